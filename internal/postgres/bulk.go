package postgres

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"strings"

	"thaw/internal/domain"

	"github.com/jackc/pgx/v5"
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

// dropKeys drops the keys and indexes of some tables, and notes how to put them back before the commit.
// The definitions come from the catalog, so the migrations remain the only statement of the schema.
// During a backup it drops nothing, since a slower load holds up writes for less time than waiting would.
func (r *refit) dropKeys(ctx context.Context, tables ...string) error {
	var alone bool
	if err := r.conn.QueryRow(ctx, "SELECT pg_try_advisory_xact_lock($1)", definitionsLock).Scan(&alone); err != nil || !alone {
		return err
	}
	if _, err := r.conn.Exec(ctx, "LOCK TABLE "+dataTables+" IN ACCESS EXCLUSIVE MODE"); err != nil {
		return err
	}
	rows, _ := r.conn.Query(ctx, droppableKeys, strings.Split(r.conn.turn(strings.Join(tables, ",")), ","))
	keys, err := pgx.CollectRows(rows, pgx.RowToStructByPos[struct {
		Drop, Restore string
		Foreign       bool
	}])
	if err != nil {
		return err
	}
	for _, key := range keys {
		if _, err := r.conn.Exec(ctx, key.Drop); err != nil {
			return err
		}
		r.restoreKeys = append([]string{key.Restore}, r.restoreKeys...)
	}
	return nil
}

// copyIn sends rows to a table by binary COPY. It calls fill for each in turn.
func (r *refit) copyIn(ctx context.Context, target string, rows int, fill func(i int, row *copyRow)) error {
	source := &copyEncoder{rows: rows, fill: fill}
	source.row.bytes = append([]byte("PGCOPY\n\xff\r\n\x00"), make([]byte, 8)...)
	_, err := r.conn.PgConn().CopyFrom(ctx, source, "COPY "+r.conn.turn(target)+" FROM STDIN (FORMAT binary)")
	return err
}

// copyEncoder encodes rows as they are read. The format's trailer is optional.
type copyEncoder struct {
	next, rows int
	fill       func(i int, row *copyRow)
	row        copyRow
}

func (e *copyEncoder) Read(p []byte) (int, error) {
	row := &e.row
	for ; e.next < e.rows && len(row.bytes) < len(p); e.next++ {
		start := len(row.bytes)
		row.bytes, row.fields = append(row.bytes, 0, 0), 0
		e.fill(e.next, row)
		binary.BigEndian.PutUint16(row.bytes[start:], row.fields)
	}
	if len(row.bytes) == 0 {
		return 0, io.EOF
	}
	n := copy(p, row.bytes)
	row.bytes = row.bytes[:copy(row.bytes, row.bytes[n:])]
	return n, nil
}

// copyRow takes the fields of one row, in order.
type copyRow struct {
	bytes  []byte
	fields uint16
}

func (r *copyRow) field(size int32) []byte {
	r.fields++
	return binary.BigEndian.AppendUint32(r.bytes, uint32(size))
}

func (r *copyRow) int4(value int32) *copyRow {
	r.bytes = binary.BigEndian.AppendUint32(r.field(4), uint32(value))
	return r
}

func (r *copyRow) float4(value float32) {
	r.bytes = binary.BigEndian.AppendUint32(r.field(4), math.Float32bits(value))
}

func (r *copyRow) float8(value float64) *copyRow {
	r.bytes = binary.BigEndian.AppendUint64(r.field(8), math.Float64bits(value))
	return r
}

func (r *copyRow) text(value string) { r.bytes = append(r.field(int32(len(value))), value...) }

func (r *copyRow) timestamp(unixMicros int64) {
	if unixMicros == domain.NoTime {
		r.bytes = r.field(-1)
		return
	}
	r.bytes = binary.BigEndian.AppendUint64(r.field(8), uint64(unixMicros-postgresEpoch))
}
