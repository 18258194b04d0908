package postgres

import (
	"context"
	"strings"

	"github.com/jackc/pgx/v5"
)

// ownConstraints are those that the migrations put on the dataTables.
var ownConstraints = strings.Fields(`users_pkey users_id_key users_key_check users_id_check items_pkey items_id_key items_key_check items_id_check
	ratings_pkey ratings_value_check edges_pkey edges_check marks_pkey marks_refusal_check`)

// selectForeignRules names what an application has added that could refuse a row of a patch. A foreign key to a user
// or an item cannot, since a patch removes neither.
const selectForeignRules = `
	WITH tables AS (SELECT oid, relname FROM pg_class WHERE oid = ANY($1::text[]::regclass[]::oid[]))
	SELECT conname::text FROM pg_constraint WHERE contype <> 'n' AND (conrelid IN (SELECT oid FROM tables) AND conname <> ALL($2::text[])
		OR confrelid IN (SELECT oid FROM tables WHERE relname NOT IN ('users', 'items')))
	UNION ALL
	SELECT tgname::text FROM pg_trigger WHERE tgrelid IN (SELECT oid FROM tables) AND NOT tgisinternal AND tgenabled IN ('O', 'A')
	UNION ALL
	SELECT relname::text FROM pg_index JOIN pg_class ON oid = indexrelid
	WHERE indrelid IN (SELECT oid FROM tables) AND indisunique AND relname <> ALL($2::text[])`

// foreignRule names one such rule, if there is any. A staged row that it refused could never be unpacked, and the
// refit would have committed by then.
func (r *refit) foreignRule(ctx context.Context) (rule string, err error) {
	var tables []string
	for _, part := range r.parts {
		tables = append(tables, strings.Split(part.store.turn(dataTables), ", ")...)
	}
	err = r.store.lend(ctx, func(conn *link) error {
		rows, _ := conn.Query(ctx, selectForeignRules, tables, ownConstraints)
		defer rows.Close()
		return eachRow(func(row pgx.Rows) error { return row.Scan(&rule) })(rows)
	})
	return rule, err
}
