package postgres

import (
	"context"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// undistributed finds a schema, if it is on the coordinator and there is a worker to take it.
const undistributed = ` FROM pg_namespace WHERE nspname = $1 AND oid NOT IN (SELECT schemaid FROM pg_dist_schema)
	AND EXISTS (SELECT FROM pg_dist_node WHERE isactive AND shouldhaveshards AND groupid <> 0)`

// distribute hands schemas to Citus, which places each on one worker. A commit in one partition so stays on one
// machine, with its own lock, log and foreign keys. With no Citus, or no worker yet, it does nothing.
func distribute(ctx context.Context, conn *link, stores []*Store) error {
	if !conn.citus {
		return nil
	}
	for _, store := range stores {
		if _, err := conn.Exec(ctx, "SELECT citus_schema_distribute(oid::regnamespace)"+undistributed, store.name); err != nil {
			return fmt.Errorf("the schema %s could not be distributed by Citus: %w", store.name, err)
		}
	}
	return nil
}

// Distribute hands this store's space to Citus, if the database has it and has not done so. After an error the
// space still works, on the coordinator.
func (s *Store) Distribute(ctx context.Context) error {
	if !s.citus {
		return nil
	}
	var due bool
	if err := s.query(ctx, func(row pgx.Rows) error { return row.Scan(&due) }, "SELECT true"+undistributed, s.name); err != nil || !due {
		return err
	}
	return s.alter(ctx, func(conn *link) error { return distribute(ctx, conn, s.partitions) })
}

// steady calls begin, which is to start a reader's snapshots, while no transaction spans Citus's workers.
func (s *Store) steady(ctx context.Context, begin func() error) error {
	if !s.citus {
		return begin()
	}
	return s.lend(ctx, func(conn *link) error {
		if _, err := conn.Exec(ctx, beginLong(conn)+fmt.Sprintf("SELECT pg_advisory_xact_lock(%d)", spanLock)); err != nil {
			return err
		}
		return begin()
	})
}
