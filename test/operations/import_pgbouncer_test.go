//go:build pgbouncer

package operations

import (
	"testing"

	"thaw/test/pgtest"
)

func TestAnImportBesideWritesWorksThroughPgBouncer(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	importBesideWrites(t, url, behindPgBouncer(t, url), true)
}
