// Package migrations holds the schema, as numbered steps for golang-migrate.
//
// All pending steps run in one transaction, so none may use a statement that cannot, such as
// CREATE INDEX CONCURRENTLY. A step that has been released is never edited.
package migrations

import "embed"

// Files are the steps, NNNN_name.up.sql and NNNN_name.down.sql. Those at the top make the schema of one
// partition of a space. Those in spaces/ make the list of spaces.
//
//go:embed *.sql spaces/*.sql
var Files embed.FS
