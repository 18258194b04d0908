package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"thaw/internal/domain"
)

// peerSilence is how long a server may fail to announce itself before the others stop sending to it.
const peerSilence = 15 * time.Second

// Announce says what a server holds, and returns the other servers. There must be a named space.
func (s *Store) Announce(ctx context.Context, self domain.Peer) (others []domain.Peer, err error) {
	err = s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		batch.Queue(`INSERT INTO thaw_spaces.servers (token, url, holds) VALUES ($1, $2, $3)
			ON CONFLICT (token) DO UPDATE SET (holds, seen_at) = (excluded.holds, now())`, self.Token, self.URL, array(self.Holds))
		batch.Queue(`DELETE FROM thaw_spaces.servers WHERE token IN (
			SELECT token FROM thaw_spaces.servers WHERE seen_at < now() - $1::interval FOR UPDATE SKIP LOCKED)`, peerSilence)
		batch.Queue("SELECT token, url, holds FROM thaw_spaces.servers WHERE token <> $1", self.Token).Query(func(rows pgx.Rows) (err error) {
			others, err = pgx.CollectRows(rows, pgx.RowToStructByPos[domain.Peer])
			return err
		})
		return send(ctx, conn, &batch, 0)
	})
	return others, err
}

// Withdraw says that a server is stopping.
func (s *Store) Withdraw(ctx context.Context, token string) error {
	return s.query(ctx, nil, "DELETE FROM thaw_spaces.servers WHERE token = $1", token)
}
