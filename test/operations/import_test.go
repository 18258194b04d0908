package operations

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// A stored file has the first of these users, and a nightly one has them all. It is too large for an ordinary commit.
const syncedUsers, nightlyUsers = 100, 2600

// nightly is a database, a file to import into it, and a ledger of what is to be stored once that is in.
type nightly struct {
	t       *testing.T
	url     string
	events  bool
	command []string
	before  map[string]profile
	after   map[string]profile
}

// rowsOf gives each user eight items, of the first so many. Of two files, some pairs are in both.
func rowsOf(t *testing.T, users, items int, value float64) (path string, profiles map[string]profile) {
	var text strings.Builder
	text.WriteString("user,item,rating\n")
	profiles = map[string]profile{}
	for user := range users {
		id := "u" + strconv.Itoa(user)
		profiles[id] = profile{}
		for i := range 8 {
			item := strconv.Itoa((user%seededItems + i*(1+items/40) + user/7%2) % items)
			profiles[id][item] = value + float64(i%2)
			fmt.Fprintf(&text, "%s,%s,%v\n", id, item, profiles[id][item])
		}
	}
	path = filepath.Join(t.TempDir(), "ratings.csv")
	require.NoError(t, os.WriteFile(path, []byte(text.String()), 0o600))
	return path, profiles
}

func newNightly(t *testing.T, url string, events bool) *nightly {
	n := &nightly{t: t, url: url, events: events}
	stored, before := rowsOf(t, syncedUsers, seededItems, 1)
	file, after := rowsOf(t, nightlyUsers, 2*seededItems, 3)
	first, second := "--scale=1:5", "--scale=1:5"
	if events {
		first, second = "--implicit", "--add"
	}
	thawtest.Run(t, "import", stored, first, "--database-url", url)
	for id, old := range before {
		for item, value := range old {
			if _, both := after[id][item]; events || !both {
				after[id][item] += value
			}
		}
	}
	n.command, n.before, n.after = []string{"import", file, second, "--database-url", url}, before, after
	return n
}

// startStalled starts the command, and returns once it has come to a table that is locked.
func (n *nightly) startStalled(table string) (process *thawtest.Process, release func()) {
	release = pgtest.Hold(n.t, n.url, "LOCK thaw."+table+" IN SHARE MODE")
	process = thawtest.Start(n.t, thawtest.Command{Args: n.command})
	thawtest.Eventually(n.t, "it comes to "+table, func() bool {
		return pgtest.Value[bool](n.t, n.url, "SELECT EXISTS (SELECT FROM pg_locks JOIN pg_database ON oid = database WHERE NOT granted AND datname = current_database() AND relation = 'thaw."+table+"'::regclass)")
	})
	return process, release
}

// contest writes to the very users and pairs that the file has, and notes each write in both ledgers.
func (n *nightly) contest(server *thawtest.Server, turn int) {
	note := func(id string, change func(profile)) {
		for _, ledger := range []map[string]profile{n.before, n.after} {
			ledger[id] = added(ledger[id], nil)
			change(ledger[id])
		}
	}
	give := func(id, item string) {
		if n.events {
			server.Expect(http.StatusOK, "POST", "/events", fmt.Sprintf(`{"events":[{"user_id":%q,"item_id":%q,"type":"view"}]}`, id, item))
			note(id, func(p profile) { p[item]++ })
			return
		}
		ratings := fmt.Sprintf(`"ratings":[{"item_id":%q,"rating":2.5}]}`, item)
		if reply := server.Do("POST", "/users", `{"id":"`+id+`",`+ratings); reply.Status != http.StatusCreated {
			require.Equal(n.t, http.StatusConflict, reply.Status, reply.Body)
			server.Expect(http.StatusOK, "POST", "/users/"+id+"/ratings", "{"+ratings)
		}
		note(id, func(p profile) { p[item] = 2.5 })
	}
	anyItem := func(p profile) string {
		for item := range p {
			return item
		}
		return ""
	}
	id, newcomer := "u"+strconv.Itoa(turn), "u"+strconv.Itoa(syncedUsers+turn)
	give(newcomer, anyItem(n.after[newcomer]))
	switch turn % 4 {
	case 0:
		give(id, anyItem(n.after[id]))
	case 1:
		item := anyItem(n.before[id])
		server.Expect(http.StatusNoContent, "DELETE", "/users/"+id+"/ratings/"+item, "")
		note(id, func(p profile) { delete(p, item) })
	case 2:
		server.Expect(http.StatusNoContent, "DELETE", "/users/"+id, "")
		delete(n.before, id)
		delete(n.after, id)
	case 3:
		visitor, item := "u-visitor", anyItem(n.after[id])
		give(visitor, item)
		server.Expect(http.StatusOK, "POST", "/users/"+id+"/merge", `{"from":"`+visitor+`"}`)
		moved := n.after[visitor][item]
		delete(n.before, visitor)
		delete(n.after, visitor)
		note(id, func(p profile) {
			if !n.events {
				p[item] = 0
			}
			p[item] += moved
		})
	}
}

// require checks the file's users against a ledger, once nothing is left of the import.
func (n *nightly) require(ledger map[string]profile) {
	n.t.Helper()
	thawtest.Eventually(n.t, "all is tidy", func() bool {
		return pgtest.Value[bool](n.t, n.url, "SELECT NOT EXISTS (SELECT FROM thaw.refit UNION ALL SELECT FROM thaw.staged_users UNION ALL SELECT FROM thaw.staged_items)")
	})
	stored := pgtest.Value[map[string]profile](n.t, n.url, `SELECT json_object_agg(id, (
		SELECT json_object_agg(items.id, value) FROM thaw.ratings JOIN thaw.items ON items.key = item_key WHERE user_key = users.key)) FROM thaw.users WHERE id LIKE 'u%'`)
	for id, want := range ledger {
		require.True(n.t, maps.Equal(want, stored[id]), "%s should have %v, and has %v", id, want, stored[id])
	}
	require.Len(n.t, stored, len(ledger))
}

// watch checks, until it is stopped, that a server never shows a part of the file's new users.
func watch(t *testing.T, server *thawtest.Server) (stop func()) {
	var watching sync.WaitGroup
	over := make(chan struct{})
	watching.Go(func() {
		for seen := false; ; {
			select {
			case <-over:
				return
			case <-time.After(10 * time.Millisecond):
			}
			for _, user := range []int{2 * syncedUsers, nightlyUsers - 1} {
				reply, err := server.Try(t.Context(), "GET", "/users/u"+strconv.Itoa(user), "")
				if assert.NoError(t, err) && (seen || reply.Status != http.StatusNotFound) {
					seen = assert.Equal(t, http.StatusOK, reply.Status, reply.Body)
				}
			}
		}
	})
	return sync.OnceFunc(func() {
		close(over)
		watching.Wait()
	})
}

// importBesideWrites runs a nightly import and then a rebuild, through two servers that reach the database by a URL.
func importBesideWrites(t *testing.T, url, through string, events bool) {
	n := newNightly(t, url, events)
	n.command[len(n.command)-1] = through
	servers, crowd := []*thawtest.Server{serve(t, through), serve(t, through)}, newCrowd(t, url, 2)
	if events {
		crowd = newShoppers(t, url, 2)
	}
	for _, cl := range crowd.clients {
		compose := cl.compose
		cl.compose = func(cl *client) *write {
			time.Sleep(30 * time.Millisecond)
			return compose(cl)
		}
	}
	defer watch(t, servers[1])()
	crowd.during(func() {
		importer, release := n.startStalled("staged_items")
		for turn := 0; turn < syncedUsers && !strings.Contains(importer.Stdout(), "Imported"); turn++ {
			if n.contest(servers[turn%2], turn); turn == 8 {
				release()
			} else if turn > 8 {
				time.Sleep(30 * time.Millisecond)
			}
		}
		require.Zero(t, importer.Wait().Status, importer.Stderr())
		assert.Contains(t, importer.Stderr(), "erased or merged while the import ran")
		if !events {
			thawtest.Run(t, "rebuild", "--model", string(domain.Paper), "--database-url", through)
		}
		crowd.await(5)
	}, servers...)
	assert.Zero(t, crowd.failures())
	crowd.retry(servers[0])
	n.require(n.after)
	for _, server := range servers {
		assert.Equal(t, 1, strings.Count(server.Stderr(), "index loaded"), "no server had to reload")
	}
	requireAgreement(t, url, servers...)
}

func TestAnImportAndARebuildFailNoWriteAndLoseNone(t *testing.T) {
	t.Parallel()
	for name, events := range map[string]bool{"ratings": false, "added events": true} {
		t.Run(name, func(t *testing.T) {
			url := pgtest.URL(t)
			importBesideWrites(t, url, url, events)
		})
	}
}

func TestAnImportThatIsKilledBesideAServerIsAllOrNothing(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	n := newNightly(t, url, true)
	server := serve(t, url)

	// The history is written in its commit. Killed there, with all of it staged, it leaves nothing.
	doomed, release := n.startStalled("history")
	require.Equal(t, nightlyUsers, pgtest.Value[int](t, url, "SELECT count(*) FROM thaw.staged_users"))
	doomed.Kill()
	release()
	for turn := range 4 {
		n.contest(server, turn)
	}
	n.require(n.before)
	server.Await("abandoned")
	requireAgreement(t, url, server)

	// Killed after its commit, with nothing unpacked and no server left, it is all there, and in a backup too.
	n = newNightly(t, pgtest.URL(t), true)
	server = serve(t, n.url)
	doomed, release = n.startStalled("items")
	server.Await("has taken over")
	server.Kill()
	doomed.Kill()
	archive := filepath.Join(t.TempDir(), "thaw.dump")
	thawtest.Run(t, "backup", archive, "--database-url", n.url)
	release()
	assert.Contains(t, thawtest.Run(t, n.command...).Stdout, "imported before")
	n.require(n.after)

	n.url = pgtest.URL(t)
	thawtest.Run(t, "restore", archive, "--database-url", n.url)
	require.Equal(t, syncedUsers, pgtest.Value[int](t, n.url, "SELECT count(*) FROM thaw.users"))
	server = serve(t, n.url)
	assert.Equal(t, nightlyUsers, thawtest.Get[stats](server, "/admin/stats").Users)
	for turn := range 4 {
		n.contest(server, turn)
	}
	n.require(n.after)
	requireAgreement(t, n.url, server)
}
