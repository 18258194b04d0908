package postgres

import (
	"context"

	"github.com/jackc/pgx/v5"

	"thaw/internal/ledger"
)

// bulkRows is the size of load from which building keys afresh beats checking them row by row, by enough
// to be worth locking readers of those tables out until the commit.
const bulkRows = 10_000

// droppableKeys lists the keys and indexes of some tables that nothing else relies on, each with the
// statements that drop and restore it. These must stay:
//   - all those of a table that someone else's foreign key points to, or that this user does not own;
//   - a key that a view depends on;
//   - the key by which logical replication names a row that is updated or deleted.
const droppableKeys = `
	WITH chosen AS (SELECT unnest($1::text[])::regclass::oid AS oid),
	free AS (
		SELECT oid FROM chosen JOIN pg_class USING (oid) WHERE pg_has_role(relowner, 'USAGE') AND NOT EXISTS (
			SELECT FROM pg_constraint WHERE confrelid = chosen.oid AND conrelid NOT IN (SELECT oid FROM chosen))),
	identities AS (
		SELECT indexrelid FROM pg_index WHERE indrelid IN (SELECT oid FROM free) AND (indisreplident OR indisprimary AND (
			indrelid IN (SELECT format('%I.%I', schemaname, tablename)::regclass FROM pg_publication_tables WHERE schemaname = 'thaw')
			OR EXISTS (SELECT FROM pg_replication_slots WHERE database = current_database()))))
	SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
		format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(oid)),
		contype = 'f' AS is_foreign
	FROM pg_constraint WHERE conrelid IN (SELECT oid FROM free) AND (contype = 'f' OR contype IN ('p', 'u')
		AND conindid NOT IN (SELECT indexrelid FROM identities)
		AND NOT EXISTS (SELECT FROM pg_depend WHERE refclassid = 'pg_constraint'::regclass AND refobjid = pg_constraint.oid AND deptype = 'n'))
	UNION ALL
	SELECT format('DROP INDEX %s', indexrelid::regclass), pg_get_indexdef(indexrelid), false
	FROM pg_index WHERE indrelid IN (SELECT oid FROM free) AND NOT indisunique AND NOT indisexclusion
	ORDER BY is_foreign DESC, 1`

// loadUsers is putUsers for a load that may shut readers out. Where it makes up most of a table, it builds that
// table's keys afresh. userKeys is how many users the partition has had.
func loadUsers(ctx context.Context, conn *link, users []*ledger.UserPatch, userKeys int) error {
	// Rows are changed while their keys are still there to find them by.
	if err := inBatches(ctx, conn, users, usersPerBatch, changeRows); err != nil {
		return err
	}
	ratings, edges := countAdded(users)
	var tables []string
	if ratings >= bulkRows {
		var outnumbered bool
		if err := conn.QueryRow(ctx, "SELECT NOT EXISTS (SELECT FROM thaw.ratings OFFSET $1)", ratings/4).Scan(&outnumbered); err != nil {
			return err
		}
		if outnumbered {
			tables = append(tables, conn.turn("thaw.ratings"))
		}
	}
	if edges >= bulkRows && len(users) >= userKeys/4 {
		tables = append(tables, conn.turn("thaw.edges"))
	}
	restore, err := dropKeys(ctx, conn, tables)
	if err == nil {
		err = addRows(ctx, conn, users)
	}
	for i := len(restore) - 1; i >= 0 && err == nil; i-- {
		_, err = conn.Exec(ctx, restore[i])
	}
	return err
}

// dropKeys drops the keys and indexes of some tables, and returns the statements that put each back.
// The definitions come from the catalog, so the migrations remain the only statement of the schema.
// During a backup it drops nothing, since a slower load holds up writes for less time than waiting would.
func dropKeys(ctx context.Context, conn *link, tables []string) (restore []string, err error) {
	if len(tables) == 0 {
		return nil, nil
	}
	var alone bool
	if err := conn.QueryRow(ctx, "SELECT pg_try_advisory_xact_lock($1)", definitionsLock).Scan(&alone); err != nil || !alone {
		return nil, err
	}
	if _, err := conn.Exec(ctx, "LOCK TABLE "+dataTables+" IN ACCESS EXCLUSIVE MODE"); err != nil {
		return nil, err
	}
	rows, _ := conn.Query(ctx, droppableKeys, tables)
	keys, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct {
		Drop, Restore string
		Foreign       bool
	}])
	for i := 0; i < len(keys) && err == nil; i++ {
		_, err = conn.Exec(ctx, keys[i].Drop)
		restore = append(restore, keys[i].Restore)
	}
	return restore, err
}
