package postgres

import (
	"context"

	"thaw/internal/index"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5"
)

// Ratings implements ledger.Store.
func (s *Store) Ratings(ctx context.Context, user, after int32, limit int) ([]ledger.StoredRating, error) {
	if err := s.unpackUser(ctx, user); err != nil {
		return nil, err
	}
	var ratings []ledger.StoredRating
	err := s.query(ctx, func(row pgx.Rows) error {
		f := row.RawValues()
		ratings = append(ratings, ledger.StoredRating{User: user, Item: int4(f[0]), ItemID: string(f[1]), Value: float8(f[2]), RatedAt: unixMicros(f[3])})
		return nil
	}, `SELECT item_key, id, value, rated_at FROM thaw.items JOIN thaw.ratings ON key = item_key
		WHERE user_key = $1 AND item_key > $2 ORDER BY item_key LIMIT $3`, user, after, limit)
	return ratings, err
}

// Receipt implements ledger.Store.
func (s *Store) Receipt(ctx context.Context, user int32) (*ledger.Receipt, error) {
	var receipt *ledger.Receipt
	err := s.query(ctx, func(row pgx.Rows) error {
		receipt = &ledger.Receipt{}
		return row.Scan(&receipt.Digest, &receipt.Predicted)
	}, "SELECT digest, predicted FROM thaw.users WHERE key = $1 AND digest IS NOT NULL", user)
	return receipt, err
}

// RatedAt implements ledger.Store.
func (s *Store) RatedAt(ctx context.Context, user int32, items []int32) (map[int32]int64, error) {
	if err := s.unpackUser(ctx, user); err != nil {
		return nil, err
	}
	times := map[int32]int64{}
	err := s.query(ctx, func(row pgx.Rows) error {
		f := row.RawValues()
		times[int4(f[0])] = unixMicros(f[1])
		return nil
	}, "SELECT item_key, rated_at FROM thaw.ratings WHERE user_key = $1 AND item_key = ANY($2)", user, items)
	return times, err
}

// Head implements ledger.Store.
func (s *Store) Head(ctx context.Context) (head index.Head, err error) {
	err = s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		readHead(&batch, &head)
		return send(ctx, conn, &batch, 0)
	})
	return head, err
}
