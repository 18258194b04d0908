//go:build unix

package operations

import (
	"fmt"
	"net/url"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/recsys"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// disguise puts in a folder a script that claims to be a version of one of Postgres's programs. For any
// other request it runs the body, in which $real is the true program.
func disguise(t *testing.T, dir, name string, major int, body string) {
	t.Helper()
	script := fmt.Sprintf("#!/bin/sh\nreal='%s'\n[ \"$1\" = --version ] && exec echo '%s (PostgreSQL) %d.1'\n%s\n", pgtest.Program(t, name), name, major, body)
	syscall.ForkLock.RLock() // A fork while the file is open for writing would leave it too busy to run.
	defer syscall.ForkLock.RUnlock()
	require.NoError(t, os.WriteFile(filepath.Join(dir, name), []byte(script), 0o755))
}

const unchanged = `exec "$real" "$@"`

func serverMajor(t *testing.T, url string) int {
	t.Helper()
	return pgtest.Value[int](t, url, "SELECT current_setting('server_version_num')::int / 10000")
}

func TestTheServersOwnVersionOfTheToolsIsPreferred(t *testing.T) {
	t.Parallel()
	url, bin, archive := seeded(t), t.TempDir(), filepath.Join(t.TempDir(), "thaw.dump")
	major := serverMajor(t, url)
	for _, name := range []string{"pg_dump", "pg_restore"} {
		disguise(t, bin, name, major+2, "exit 1")
	}
	for _, args := range [][]string{{"backup", archive, "--database-url", url}, {"restore", archive, "--database-url", pgtest.URL(t)}} {
		result := thawtest.Start(t, thawtest.Command{Args: args, Env: []string{"THAW_POSTGRES_BIN=", "PATH=" + bin}}).Wait()
		assert.Zero(t, result.Status)
		assert.Empty(t, result.Stderr)
	}
	disguise(t, bin, "pg_dump", major+2, unchanged)
	assert.Contains(t, thawtest.Run(t, "backup", archive, "--database-url", url, "--postgres-bin", bin).Stderr, fmt.Sprint("postgresql-client-", major))
	disguise(t, bin, "pg_dump", major-1, "exit 1")
	assert.Contains(t, refusal(t, "backup", archive, "--database-url", url, "--postgres-bin", bin), "install")
}

func TestNewToolsRestoreToAnOldServer(t *testing.T) {
	t.Parallel()
	url, bin, cut := pgtest.URL(t), t.TempDir(), filepath.Join(t.TempDir(), "cut.dump")
	// From 17 on, pg_restore begins with a setting that earlier servers refuse.
	body := `case "$1" in --list) ;; --file=-) echo 'SET transaction_timeout = 0;' ;; *) export PGOPTIONS='-c transaction_timeout=0' ;; esac; `
	disguise(t, bin, "pg_restore", 18, body+unchanged)
	disguise(t, bin, "psql", 18, unchanged)
	whole, err := os.ReadFile(firstFixture)
	require.NoError(t, err)
	require.NoError(t, os.WriteFile(cut, whole[:len(whole)-2000], 0o600))
	assert.Contains(t, refusal(t, "restore", cut, "--database-url", url, "--postgres-bin", bin), "nothing was restored: pg_restore")
	thawtest.Run(t, "restore", firstFixture, "--database-url", url, "--postgres-bin", bin)
	requireFirstFixture(t, url)
}

// requireFirstFixture checks that a database holds what restoring the first fixture gives.
func requireFirstFixture(t *testing.T, url string) {
	t.Helper()
	plain := pgtest.URL(t)
	thawtest.Run(t, "restore", firstFixture, "--database-url", plain)
	assert.Equal(t, contents(t, plain), contents(t, url))
}

func TestTheToolsTakeAnyURLAndNeverShowItsPassword(t *testing.T) {
	t.Parallel()
	bin, archive := t.TempDir(), filepath.Join(t.TempDir(), "thaw.dump")
	from, to := seeded(t), pgtest.URL(t)
	for name, step := range map[string]string{"pg_dump": "backup", "pg_restore": "restore"} {
		disguise(t, bin, name, serverMajor(t, from), `echo "$@" > "$0.`+step+`"; `+unchanged)
	}
	for i, step := range []string{"backup", "restore"} {
		config, err := pgconn.ParseConfig([]string{from, to}[i])
		require.NoError(t, err)
		awkward := "postgres://thaw:hunter2@" + url.PathEscape(config.Host) + "/" + config.Database +
			"?statement_timeout=60000&search_path=a,%20b&standard_conforming_strings=off&keepalives=1&gssencmode=disable&sslpassword=hunter2"
		thawtest.Run(t, step, archive, "--database-url", awkward, "--postgres-bin", bin)
	}
	assert.Equal(t, contents(t, from), contents(t, to))
	for _, record := range []string{"pg_dump.backup", "pg_restore.restore"} {
		arguments, err := os.ReadFile(filepath.Join(bin, record))
		require.NoError(t, err)
		assert.Contains(t, string(arguments), "--dbname=")
		assert.NotContains(t, string(arguments), "hunter2")
	}
}

func TestDataInAnotherEncodingHasAWayOut(t *testing.T) {
	t.Parallel()
	for _, encoding := range []string{"LATIN1", "SQL_ASCII"} {
		t.Run(encoding, func(t *testing.T) {
			t.Parallel()
			old, moved, archive := pgtest.EncodedURL(t, encoding), pgtest.URL(t), filepath.Join(t.TempDir(), "thaw.dump")
			assert.Contains(t, refusal(t, "restore", firstFixture, "--database-url", old), "needs UTF-8")
			output, err := exec.Command(pgtest.Program(t, "pg_restore"), "--no-owner", "--dbname="+old, firstFixture).CombinedOutput()
			require.NoError(t, err, "%s", output)
			if encoding == "LATIN1" {
				assert.Contains(t, refusal(t, "serve", "--database-url", old), "`thaw backup FILE`")
				assert.Equal(t, 1, pgtest.Value[int](t, old+"&client_encoding=UTF8", "SELECT version FROM thaw.schema_migrations"))
			} else {
				assert.Contains(t, serve(t, old).Expect(200, "GET", "/items/hidden", "").Body, "Épuisé")
			}
			thawtest.Run(t, "backup", archive, "--database-url", old)
			thawtest.Run(t, "restore", archive, "--database-url", moved)
			if encoding == "LATIN1" {
				requireFirstFixture(t, moved)
				return
			}
			// Serving has taught the filters, so the copy is held to a database that was served too.
			plain := pgtest.URL(t)
			thawtest.Run(t, "restore", firstFixture, "--database-url", plain)
			serve(t, plain).Expect(200, "GET", "/items/hidden", "")
			assert.Equal(t, contents(t, plain), contents(t, moved))
		})
	}
}

func TestABackupAndARebuildMayOverlap(t *testing.T) {
	t.Parallel()
	url, bin, archive := pgtest.URL(t), t.TempDir(), filepath.Join(t.TempDir(), "thaw.dump")
	store := pgtest.Open(t, url)

	// The backup begins while the import has the keys to itself. The history is written last of all.
	release, imported := pgtest.Hold(t, url, "LOCK thaw.history IN SHARE MODE"), make(chan error, 1)
	go func() { imported <- recsys.Import(t.Context(), store, bulk(), recsys.FitOptions{}) }()
	awaitBlocked(t, url)
	backup := thawtest.Start(t, thawtest.Command{Args: []string{"backup", archive, "--database-url", url}})
	backup.Await("waiting for an import")
	release()
	require.NoError(t, <-imported)
	result := backup.Wait()
	require.Zero(t, result.Status, result.Stderr)
	assert.Contains(t, result.Stderr, "waiting for an import")
	restored := pgtest.URL(t)
	thawtest.Run(t, "restore", archive, "--database-url", restored)
	assert.Equal(t, contents(t, url), contents(t, restored))

	// The rebuild begins during the backup, and neither waits for it nor drops a key.
	const indexes = "SELECT array_agg(indexrelid ORDER BY indexrelid)::text FROM pg_index"
	before := pgtest.Value[string](t, url, indexes)
	disguise(t, bin, "pg_dump", serverMajor(t, url), `touch "$0.began"; until [ -e "$0.go" ] || [ ! -e "$0" ]; do sleep 0.1; done; `+unchanged)
	backup = thawtest.Start(t, thawtest.Command{Args: []string{"backup", archive, "--database-url", url, "--postgres-bin", bin}})
	thawtest.Eventually(t, "pg_dump has begun", func() bool {
		_, err := os.Stat(filepath.Join(bin, "pg_dump.began"))
		return err == nil
	})
	require.NoError(t, recsys.Rebuild(t.Context(), store, recsys.FitOptions{}))
	require.Greater(t, pgtest.Value[int](t, url, "SELECT count(*) FROM thaw.edges"), 10_000, "too few for keys to be dropped anyway")
	assert.Equal(t, before, pgtest.Value[string](t, url, indexes))
	require.NoError(t, os.WriteFile(filepath.Join(bin, "pg_dump.go"), nil, 0o600))
	assert.Zero(t, backup.Wait().Status)
}

func TestTheEmbeddedDatabaseIgnoresPostgresVariables(t *testing.T) {
	t.Parallel()
	env := append(strings.Fields(`PGSERVICE=none PGCHANNELBINDING=require PGREQUIREAUTH=password PGHOSTADDR=127.0.0.1 PGPORT=1 PGDATA=/none
		PGTARGETSESSIONATTRS=standby PGSSLCERTMODE= PGCONNECT_TIMEOUT=soon PGTZ=Nowhere PGCLIENTENCODING=LATIN1`), "PGOPTIONS=-c default_transaction_read_only=on")
	folder := shortDir(t)
	for _, args := range [][]string{{"restore", firstFixture}, {"backup", filepath.Join(folder, "thaw.dump")}} {
		result := thawtest.Start(t, thawtest.Command{Args: append(args, "--data-dir", folder), Env: env}).Wait()
		require.Zero(t, result.Status, result.Stderr)
	}
}
