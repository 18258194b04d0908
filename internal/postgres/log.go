package postgres

import (
	"cmp"
	"context"
	"errors"
	"math"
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
	// maxKeysLocked is the most users and items that a writer reads under the lock. More are left to the follower.
	maxKeysLocked = 20_000
	// maxStall is how long a reload waits for its next rows.
	maxStall = 30 * time.Second
)

var errStalled = errors.New("no data is arriving: a large import holds the tables, or the link is dead")

// touchedKeys is what one or more log entries name.
type touchedKeys struct {
	whole        bool
	users, items []int32
	previewed    bool // the refit that is being previewed has committed
}

func (t *touchedKeys) sort() {
	slices.Sort(t.users)
	slices.Sort(t.items)
	t.users, t.items = slices.Compact(t.users), slices.Compact(t.items)
}

// readLog gathers and counts the entries after a position. The keys in those of a staged refit are for its previews
// only, to which its commit is not whole. Other readers give a preview of 0.
func readLog(batch *pgx.Batch, after, preview int64, touched *touchedKeys, entries *int64) {
	batch.Queue("SELECT whole, user_keys, item_keys, coalesce(refit, 0) FROM thaw.changes WHERE position > $1", after).
		Query(eachRow(func(row pgx.Rows) error {
			var entry touchedKeys
			var refit int64
			err := row.Scan(&entry.whole, &entry.users, &entry.items, &refit)
			if *entries++; refit == 0 || refit == preview {
				touched.users, touched.items = append(touched.users, entry.users...), append(touched.items, entry.items...)
			}
			if refit != 0 && refit == preview {
				touched.previewed = touched.previewed || entry.whole
			} else {
				touched.whole = touched.whole || entry.whole
			}
			return err
		}))
}

// Changes implements ledger.Store.
func (s *Store) Changes(ctx context.Context, after int64) (change *index.Change, err error) {
	err = s.session(ctx, func(conn *link) error {
		if after >= 0 {
			if change, err = catchUp(ctx, conn, after); !errors.Is(err, ledger.ErrBehind) {
				return err
			}
		}
		change, err = loading(ctx, conn, func(ctx context.Context, progress func()) (*index.Change, error) {
			return readWhole(ctx, conn, false, progress)
		})
		return err
	})
	return change, err
}

// Follow implements ledger.Store.
func (s *Store) Follow(ctx context.Context, after int64) (change *index.Change, err error) {
	err = s.session(ctx, func(conn *link) error {
		change, err = catchUp(ctx, conn, after)
		return err
	})
	return change, err
}

// loading calls read in a snapshot. It allows as long as the data needs, but gives up once nothing is arriving.
func loading(ctx context.Context, conn *link, read func(ctx context.Context, progress func()) (*index.Change, error)) (*index.Change, error) {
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
	change, err := read(ctx, func() { stall.Reset(maxStall) })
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
	return readBetween(ctx, conn, after, position, math.MaxInt)
}

// readBetween returns what was touched between a position and the head's, or ErrBehind if that is everything,
// or too many keys. The transaction must have a snapshot or the write lock.
func readBetween(ctx context.Context, conn *link, after, head int64, maxKeys int) (*index.Change, error) {
	switch {
	case after == head:
		return nil, nil
	case after < 0 || after > head || head-after > maxGap:
		return nil, ledger.ErrBehind
	}
	var touched touchedKeys
	var entries int64
	var batch pgx.Batch
	readLog(&batch, after, 0, &touched, &entries)
	if err := send(ctx, conn, &batch, int(head-after)); err != nil {
		return nil, err
	}
	if touched.sort(); touched.whole || entries != head-after || len(touched.users)+len(touched.items) > maxKeys {
		return nil, ledger.ErrBehind
	}
	return readTouched(ctx, conn, after, touched.users, touched.items)
}

// Prune implements ledger.Store. A refit needs the log from its start, however long it takes.
func (s *Store) Prune(ctx context.Context) error {
	return s.session(ctx, func(conn *link) error {
		var batch pgx.Batch
		batch.Queue("DELETE FROM thaw.changes WHERE committed_at < now() - $1::interval AND NOT EXISTS (SELECT FROM thaw.refit)", retention)
		if err := send(ctx, conn, &batch, maxGap); err != nil {
			return err
		}
		return pruneEventIDs(ctx, conn)
	})
}
