package postgres

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"time"

	"thaw/internal/index"
	"thaw/internal/ledger"

	"github.com/jackc/pgx/v5"
)

const (
	// retention is how long a replica can be away and still catch up without reloading.
	retention = 15 * time.Minute
	// maxGap is the number of commits past which reloading is the cheaper way to catch up.
	maxGap = 100_000
	// maxStall is how long a reload waits for its next rows.
	maxStall = 30 * time.Second
)

var errStalled = errors.New("no data is arriving: a large import holds the tables, or the link is dead")

// touchedKeys is what one or more log entries name.
type touchedKeys struct {
	whole        bool
	users, items []int32
}

// Changes implements ledger.Store.
func (s *Store) Changes(ctx context.Context, after int64) (change *index.Change, err error) {
	err = s.session(ctx, func(conn *link) error {
		if after >= 0 {
			if change, err = catchUp(ctx, conn, after); !errors.Is(err, ledger.ErrBehind) {
				return err
			}
		}
		change, err = reload(ctx, conn)
		return err
	})
	return change, err
}

// reload takes as long as the data needs, but gives up once nothing is arriving.
func reload(ctx context.Context, conn *link) (*index.Change, error) {
	ctx, cancel := context.WithCancelCause(ctx)
	defer cancel(nil)
	stall := time.AfterFunc(maxStall, func() { cancel(errStalled) })
	defer stall.Stop()
	begin := beginSnapshot(conn)
	if conn.PgConn().TxStatus() != 'I' {
		begin = "ROLLBACK; " + begin
	}
	if _, err := conn.Exec(ctx, begin); err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	change, err := readWhole(ctx, conn, func() { stall.Reset(maxStall) })
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), err)
	}
	return change, nil
}

// catchUp is Changes for a follower that the log can serve. It may leave a transaction open.
func catchUp(ctx context.Context, conn *link, after int64) (*index.Change, error) {
	var position int64
	readPosition := func(batch *pgx.Batch) error {
		batch.Queue("SELECT position FROM thaw.head WHERE singleton").
			QueryRow(func(row pgx.Row) error { return row.Scan(&position) })
		return send(ctx, conn, batch, 0)
	}
	// Most polls find nothing, and need no transaction.
	if err := readPosition(&pgx.Batch{}); err != nil || position == after {
		return nil, err
	}
	var batch pgx.Batch
	batch.Queue("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
	keyedSettings(ctx, conn, &batch)
	if err := readPosition(&batch); err != nil {
		return nil, err
	}
	return readBetween(ctx, conn, after, position)
}

// readBetween returns what was touched between a position and the head's, or ErrBehind. The transaction
// must have a snapshot or the write lock.
func readBetween(ctx context.Context, conn *link, after, head int64) (*index.Change, error) {
	switch {
	case after == head:
		return nil, nil
	case after < 0 || after > head || head-after > maxGap:
		return nil, ledger.ErrBehind
	}
	var touched touchedKeys
	var entries int64
	var batch pgx.Batch
	batch.Queue("SELECT whole, user_keys, item_keys FROM thaw.changes WHERE position > $1", after).
		Query(eachRow(func(row pgx.Rows) error {
			var entry touchedKeys
			err := row.Scan(&entry.whole, &entry.users, &entry.items)
			touched = touchedKeys{touched.whole || entry.whole, append(touched.users, entry.users...), append(touched.items, entry.items...)}
			entries++
			return err
		}))
	if err := send(ctx, conn, &batch, int(head-after)); err != nil {
		return nil, err
	}
	if touched.whole || entries != head-after {
		return nil, ledger.ErrBehind
	}
	slices.Sort(touched.users)
	slices.Sort(touched.items)
	return readTouched(ctx, conn, after, slices.Compact(touched.users), slices.Compact(touched.items))
}

// Prune implements ledger.Store.
func (s *Store) Prune(ctx context.Context) error {
	return s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		batch.Queue("DELETE FROM thaw.changes WHERE committed_at < now() - $1::interval", retention)
		if err := send(ctx, conn, &batch, maxGap); err != nil {
			return err
		}
		return pruneEventIDs(ctx, conn)
	})
}
