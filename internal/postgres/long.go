package postgres

import (
	"context"
	"time"

	"github.com/jackc/pgx/v5"
)

// These are for work that no request is waiting on, and that has no time limit.

// snapshot calls read in a transaction that sees one state of the partition, and may take any time.
func (s *Store) snapshot(ctx context.Context, read func(conn *link) error) error {
	return s.lend(ctx, func(conn *link) error {
		if _, err := conn.Exec(ctx, beginSnapshot(conn)+"; SET LOCAL plan_cache_mode = force_custom_plan"); err != nil {
			return err
		}
		return read(conn)
	})
}

// transact commits what f writes, however long it takes. Each statement is planned as lookups by key, since a
// table's statistics may be far behind a load.
func (s *Store) transact(ctx context.Context, f func(conn *link) error) error {
	return s.lend(ctx, func(conn *link) error {
		begin := beginLong(conn)
		if s.citus {
			begin += "SET LOCAL citus.propagate_set_commands = 'local';" + noTimeouts(conn)
		}
		_, err := conn.Exec(ctx, begin+`SET LOCAL jit = off; SET LOCAL plan_cache_mode = force_custom_plan; SET LOCAL maintenance_work_mem = '512MB';
			SET LOCAL enable_seqscan = off; SET LOCAL enable_hashjoin = off; SET LOCAL enable_mergejoin = off`)
		if err == nil {
			err = f(conn)
		}
		if err == nil {
			_, err = conn.Exec(ctx, "COMMIT")
		}
		return err
	})
}

// analyze refreshes the planner's statistics after a load. Should it fail, autovacuum does so a little later.
func (s *Store) analyze(ctx context.Context) { _ = s.execLong(ctx, "ANALYZE "+dataTables) }

// apart gives f a connection of its own, for work so long that the pool would miss one.
func (s *Store) apart(ctx context.Context, f func(conn *link) error) error {
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return err
	}
	defer func() {
		ending, cancel := context.WithTimeout(context.WithoutCancel(ctx), pingTimeout)
		defer cancel()
		_, _ = conn.Exec(ending, "ROLLBACK") // so that its locks are free by the time this returns
		_ = conn.Close(ending)
	}()
	return f(&link{conn, s.schema, s.citus})
}

// pause waits between two looks at what others are doing.
func pause(ctx context.Context) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(100 * time.Millisecond):
		return nil
	}
}
