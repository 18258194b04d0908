package operations

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// exported is every line of a space's export, in no order.
func exported(t *testing.T, url, space string) (lines []string) {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "export")
	thawtest.Run(t, "export", dir, "--space", space, "--database-url", url)
	files, err := os.ReadDir(dir)
	require.NoError(t, err)
	for _, file := range files {
		text, err := os.ReadFile(filepath.Join(dir, file.Name()))
		require.NoError(t, err)
		lines = slices.AppendSeq(lines, strings.Lines(string(text)))
	}
	return slices.Sorted(slices.Values(lines))
}

// copyAndRestore takes the default space to three partitions and then to two, and restores the last under a new name.
// It leaves the spaces "three", "two" and "again".
func copyAndRestore(t *testing.T, url string) {
	thaw := func(args ...string) thawtest.Result {
		return thawtest.Start(t, thawtest.Command{Args: args, Env: []string{"DATABASE_URL=" + url}}).Wait()
	}
	must := func(args ...string) string {
		result := thaw(args...)
		require.Zero(t, result.Status, result.Stderr)
		return result.Stdout
	}
	const order = `{"events":[{"user_id":"ann","item_id":"1","type":"purchase","event_id":"order-1"},{"user_id":"bob","item_id":"2","type":"dismiss","event_id":"no"}]}`
	history := csvOf(t, seed())
	must("import", history, "--add", "--event-weights", "purchase=7")
	server := serve(t, url)
	server.Expect(http.StatusOK, "POST", "/events", order)
	server.Expect(http.StatusOK, "PATCH", "/users/ann", `{"attributes":{"town":"Oslo"}}`)
	server.Expect(http.StatusNoContent, "DELETE", "/items/9", "")
	server.Expect(http.StatusNoContent, "DELETE", "/users/3", "")
	onboarded := server.Expect(http.StatusCreated, "POST", "/users", newUser("cay")).Body
	server.Stop()
	want := exported(t, url, "default")
	require.Greater(t, len(want), 500)

	assert.Contains(t, must("space", "create", "three", "--partitions", "3", "--from", "default"), "users: 42")
	must("space", "create", "two", "--partitions", "2", "--from", "three")
	file := filepath.Join(t.TempDir(), "two.dump")
	must("backup", file, "--space", "two")
	assert.Contains(t, thaw("restore", file).Stderr, "--space")
	assert.Contains(t, thaw("restore", file, "--space", "again").Stderr, `the space "two", which is still in this database`)
	must("space", "drop", "two")
	must("restore", file, "--space", "again")
	must("restore", file, "--space", "two")
	assert.Regexp(t, `(?s)default +1 .*again +2 .*three +3 .*two +2 `, must("space", "list"))

	server = serve(t, url)
	predictions := regexp.MustCompile(`"predictions":\[.+?\]`)
	for _, space := range []string{"three", "again"} {
		assert.Contains(t, must("import", history, "--add", "--json", "--space", space), `"already_imported":true`)
		server.Header.Set("Thaw-Space", space)
		assert.JSONEq(t, `{"accepted":0,"repeated":2}`, server.Expect(http.StatusOK, "POST", "/events", order).Body)
		assert.Contains(t, server.Expect(http.StatusOK, "GET", "/admin/results", "").Body, `"lists":1,`)
		assert.Contains(t, server.Expect(http.StatusOK, "POST", "/users", newUser("cay")).Body, cmp.Or(predictions.FindString(onboarded), "none"))
		assert.Contains(t, server.Expect(http.StatusOK, "GET", "/admin/stats", "").Body, "purchase=7")
		assert.Positive(t, thawtest.Get[stats](server, "/admin/stats").Edges)
		assert.Equal(t, want, exported(t, url, space))
		assert.Equal(t, 1+42*2, strings.Count(must("recommend", "--limit", "2", "--space", space), "\n"))
	}
	assert.Equal(t, want, exported(t, url, "default"))

	for _, space := range []string{"default", "three"} {
		must("space", "empty", space)
		server.Header.Set("Thaw-Space", space)
		thawtest.Eventually(t, "the server has let go of it", func() bool { return thawtest.Get[stats](server, "/admin/stats") == stats{Model: "bank"} })
		assert.JSONEq(t, `{"accepted":2,"repeated":0}`, server.Expect(http.StatusOK, "POST", "/events", order).Body)
		assert.Contains(t, server.Expect(http.StatusOK, "GET", "/users/ann/ratings", "").Body, `"rating":7`)
	}
}

func TestASpaceIsCopiedToPartitionsAndBackedUpWhole(t *testing.T) {
	t.Parallel()
	url, whole, one := pgtest.URL(t), pgtest.URL(t), pgtest.URL(t)
	copyAndRestore(t, url)
	file := filepath.Join(t.TempDir(), "all.dump")
	thawtest.Run(t, "backup", file, "--database-url", url)
	thawtest.Run(t, "restore", file, "--database-url", whole)
	thawtest.Run(t, "restore", file, "--space", "again", "--database-url", one)
	list := func(url string) string {
		return thawtest.Run(t, "space", "list", "--json", "--database-url", url).Stdout
	}
	assert.Equal(t, list(url), list(whole))
	assert.Equal(t, 2, strings.Count(list(one), `"name"`))
	want := exported(t, url, "again")
	assert.Equal(t, want, exported(t, whole, "again"))
	assert.Equal(t, want, exported(t, one, "again"))
	assert.Zero(t, pgtest.Value[int](t, whole, "SELECT count(*) FROM thaw_spaces.servers"), "a backup holds no server's token")

	for args, cause := range map[string]string{
		"export " + t.TempDir() + " --space nope":  `no space named "nope"`,
		"restore " + file + " --space nope":        `holds no space named "nope"`,
		"restore " + file + " --space again":       `already a space named "again"`,
		"space create x --partitions 0":            "from 1 to 64",
		"space create x --from default --implicit": "leave those flags out",
		"space drop nope":                          `no space named "nope"`,
		"serve --hold 3-1":                         `"3-1" is not a partition`,
	} {
		result := thawtest.Start(t, thawtest.Command{Args: strings.Fields(fmt.Sprint(args, " --database-url ", one))}).Wait()
		assert.Equal(t, 1, result.Status, args)
		assert.Contains(t, result.Stderr, cause)
	}
}
