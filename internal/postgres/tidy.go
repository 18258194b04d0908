package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

const (
	// A writer who wants a row that is being unpacked waits for that transaction, so each is kept short.
	unpackedAtOnce = 500
	unpackedBytes  = 256 << 10
	// discardedAtOnce likewise bounds the wait of an erasure.
	discardedAtOnce = 10_000
)

// Tidy implements ledger.Store. Any number of processes may do so at once.
func (s *Store) Tidy(ctx context.Context) error { return s.tidy(ctx, func(string, int, int) {}) }

func (s *Store) tidy(ctx context.Context, progress func(stage string, done, total int)) error {
	var id int64
	var phase string
	err := s.lend(ctx, func(conn *link) error {
		var batch pgx.Batch
		readRefit(&batch, &id, &phase)
		return send(ctx, conn, &batch, 0)
	})
	if err != nil || phase != committed && phase != ended {
		return err
	}
	if phase == committed {
		if err := s.unpackAll(ctx, id, progress); err != nil {
			return err
		}
	}
	for _, table := range []struct{ name, key, condition string }{
		{"thaw.staged_users", "key", "true"}, {"thaw.staged_items", "key", "true"},
		{"thaw.shortfalls", "user_key", "refit <> ALL(ARRAY(SELECT shortfalls FROM thaw.imports WHERE shortfalls IS NOT NULL))"},
	} {
		if err := s.discard(ctx, id, table.name, table.key, table.condition); err != nil {
			return err
		}
	}
	return s.transact(ctx, func(conn *link) error {
		var batch pgx.Batch
		batch.Queue("DELETE FROM thaw.followers WHERE EXISTS (SELECT FROM thaw.refit WHERE id = $1)", id)
		batch.Queue("DELETE FROM thaw.refit WHERE id = $1", id)
		return conn.SendBatch(ctx, &batch).Close()
	})
}

// stagedTable is where rows wait to be unpacked.
type stagedTable struct {
	name   string
	size   string // of a row, as SQL
	unpack func(ctx context.Context, conn *link, condition string, keys []int32) error
}

// Items go first, so that a rating's item is there before it.
var stagedTables = []stagedTable{
	{"thaw.staged_items", "octet_length(description)", unpackItems},
	{"thaw.staged_users", "octet_length(patch)", unpackUsers},
}

// unpackAll ends a refit that has committed.
func (s *Store) unpackAll(ctx context.Context, id int64, progress func(string, int, int)) error {
	for done, left := 0, true; ; {
		for _, table := range stagedTables {
			for keys := []int32{-1}; len(keys) > 0; done += len(keys) {
				progress("unpacking", done, 0)
				var err error
				if keys, err = s.unpackNext(ctx, table, keys[len(keys)-1]); err != nil {
					return err
				}
			}
		}
		if err := s.transact(ctx, func(conn *link) error { return endUnpacking(ctx, conn, s, id, &left) }); err != nil {
			return err
		}
		if !left {
			s.analyze(ctx)
			return nil
		}
		if err := pause(ctx); err != nil {
			return err
		}
	}
}

// unpackNext unpacks a few rows after a key, and returns their keys. It gives way to writers, well before Postgres
// would take the two for deadlocked, and leaves those rows to the next pass.
func (s *Store) unpackNext(ctx context.Context, table stagedTable, after int32) (keys []int32, err error) {
	err = s.transact(ctx, func(conn *link) (err error) {
		if keys, err = nextStaged(ctx, conn, table, after); err != nil || len(keys) == 0 {
			return err
		}
		if _, err := conn.Exec(ctx, "SET LOCAL lock_timeout = '200ms'"); err != nil {
			return err
		}
		return table.unpack(ctx, conn, "key = ANY(ARRAY(SELECT key FROM "+table.name+" WHERE key = ANY($1) FOR UPDATE SKIP LOCKED))", keys)
	})
	if hasState(err, lockNotAvailable) {
		err = nil
	}
	return keys, err
}

// nextStaged returns the next few keys after one, in order.
func nextStaged(ctx context.Context, conn *link, table stagedTable, after int32) (keys []int32, err error) {
	rows, _ := conn.Query(ctx, fmt.Sprintf("SELECT key, %s FROM %s WHERE key > $1%s ORDER BY key LIMIT %d", table.size, table.name, isPacked, unpackedAtOnce), after)
	defer rows.Close()
	var bytes int32
	err = eachRawRow(func(f [][]byte) {
		if bytes < unpackedBytes {
			keys, bytes = append(keys, int4(f[0])), bytes+int4(f[1])
		}
	})(rows)
	return keys, err
}

// endUnpacking tells the writers that nothing is packed, unless something is left.
func endUnpacking(ctx context.Context, conn *link, s *Store, id int64, left *bool) error {
	const unended = "EXISTS (SELECT FROM thaw.refit WHERE id = $1 AND phase = 'committed')"
	err := conn.QueryRow(ctx, "SELECT "+unended+" AND (EXISTS (SELECT FROM thaw.staged_users) OR EXISTS (SELECT FROM thaw.staged_items))", id).Scan(left)
	if err != nil || *left {
		return err
	}
	var batch pgx.Batch
	lockHeads(conn, &batch, []*Store{s})
	batch.Queue("UPDATE thaw.head SET packed = false WHERE "+unended, id)
	batch.Queue("UPDATE thaw.refit SET phase = $1 WHERE id = $2", ended, id)
	return conn.SendBatch(ctx, &batch).Close()
}

// discard deletes the rows that meet a condition, a few at a time, for as long as a refit is there and has ended.
func (s *Store) discard(ctx context.Context, id int64, table, key, condition string) error {
	condition += " AND EXISTS (SELECT FROM thaw.refit WHERE id = $1 AND phase = 'ended') AND " + key + " > $2"
	for after := int32(-1); ; {
		err := s.transact(ctx, func(conn *link) error {
			from := after
			err := conn.QueryRow(ctx, fmt.Sprintf("SELECT coalesce(max(%[2]s), -1) FROM (SELECT %[2]s FROM %[1]s WHERE %[3]s ORDER BY %[2]s LIMIT %[4]d) AS next",
				table, key, condition, discardedAtOnce), id, from).Scan(&after)
			if err == nil && after >= 0 {
				_, err = conn.Exec(ctx, fmt.Sprintf("DELETE FROM %s WHERE %s AND %s <= $3", table, condition, key), id, from, after)
			}
			return err
		})
		if err != nil || after < 0 {
			return err
		}
	}
}
