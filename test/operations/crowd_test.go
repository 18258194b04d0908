package operations

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"thaw/internal/postgres"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

const (
	firstRatings  = 6 // half of which are learned from
	laterRatings  = 3
	writesPerUser = 4
)

// crowd is a set of clients who write concurrently, retry until they are acknowledged, and remember what was.
type crowd struct {
	t            *testing.T
	url          string
	store        *postgres.Store
	clients      []*client
	samples      int // in the database at the start
	acknowledged atomic.Int64
	// unanswered counts the writes that verify found stored although no acknowledgement had come.
	unanswered int
}

type profile map[string]float64

type client struct {
	name     string
	rng      *rand.Rand
	hangsUp  bool
	compose  func(*client) *write
	users    map[string]profile // as acknowledged
	items    []int              // those that the present user has not rated
	writes   int
	pending  *write
	learned  int
	failures int
}

type write struct {
	path, body string
	leaves     map[string]profile // all of the client's users, once it is stored
	teaches    int
}

func newCrowd(t *testing.T, url string, clients int) *crowd {
	c := &crowd{t: t, url: url, store: pgtest.Open(t, url)}
	c.samples = c.storedSamples()
	for i := range clients {
		c.clients = append(c.clients, &client{name: "client" + strconv.Itoa(i), rng: rand.New(rand.NewPCG(6, uint64(i))), users: map[string]profile{},
			compose: (*client).rate})
	}
	return c
}

func (c *crowd) storedSamples() (samples int) {
	for _, partition := range c.store.Partitions() {
		head, err := partition.Head(c.t.Context())
		require.NoError(c.t, err)
		samples += int(head.Tally.Samples)
	}
	return samples
}

// during has the clients write, each time to any of the servers, for as long as f runs.
func (c *crowd) during(f func(), servers ...*thawtest.Server) {
	var running sync.WaitGroup
	var over atomic.Bool
	defer running.Wait()
	defer over.Store(true)
	for _, cl := range c.clients {
		running.Go(func() {
			for !over.Load() {
				if cl.send(c.t.Context(), servers[cl.rng.IntN(len(servers))]) {
					c.acknowledged.Add(1)
				} else {
					time.Sleep(5 * time.Millisecond)
				}
			}
		})
	}
	f()
}

// await returns once so many more writes have been acknowledged.
func (c *crowd) await(writes int) {
	c.t.Helper()
	goal := c.acknowledged.Load() + int64(writes)
	thawtest.Eventually(c.t, "more writes are acknowledged", func() bool { return c.acknowledged.Load() >= goal })
}

// verify checks that every acknowledged write is stored, and that any other is there whole or not at all.
func (c *crowd) verify() {
	c.t.Helper()
	data, err := c.store.Export(c.t.Context())
	require.NoError(c.t, err)
	stored := map[string]profile{}
	for _, id := range data.Users {
		stored[id] = profile{}
	}
	for _, r := range data.Ratings {
		stored[data.Users[r.User]][data.Items[r.Item].ID] = r.Value
	}
	for _, cl := range c.clients {
		got := maps.Clone(stored)
		maps.DeleteFunc(got, func(id string, _ profile) bool { return !strings.HasPrefix(id, cl.name+"-") })
		if cl.pending != nil && maps.EqualFunc(got, cl.pending.leaves, maps.Equal) {
			c.unanswered++
		} else {
			require.Equal(c.t, cl.users, got)
		}
	}
}

// settle retries what is pending, and checks that every write is stored and was learned from exactly once.
func (c *crowd) settle(server *thawtest.Server) {
	c.t.Helper()
	learned := c.retry(server)
	require.Positive(c.t, learned)
	require.Equal(c.t, learned, c.storedSamples()-c.samples, "ratings learned from")
}

// retry sends what is pending, checks that every write is stored, and returns how many ratings they could teach.
func (c *crowd) retry(server *thawtest.Server) (learned int) {
	c.t.Helper()
	for _, cl := range c.clients {
		cl.hangsUp = false
		thawtest.Eventually(c.t, "the retry succeeds", func() bool { return cl.pending == nil || cl.send(c.t.Context(), server) })
		learned += cl.learned
	}
	c.verify()
	return learned
}

func (c *crowd) failures() (total int) {
	for _, cl := range c.clients {
		if !cl.hangsUp {
			total += cl.failures
		}
	}
	return total
}

// send sends the pending write or a new one, and reports whether it was acknowledged.
func (cl *client) send(ctx context.Context, server *thawtest.Server) bool {
	if cl.pending == nil {
		cl.pending = cl.compose(cl)
	}
	if cl.hangsUp {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, time.Duration(cl.rng.ExpFloat64()*float64(5*time.Millisecond)))
		defer cancel()
	}
	w := cl.pending
	reply, err := server.Try(ctx, "POST", w.path, w.body)
	if err != nil || reply.Status != http.StatusOK && reply.Status != http.StatusCreated {
		cl.failures++
		return false
	}
	cl.users = w.leaves
	cl.pending, cl.writes, cl.learned = nil, cl.writes+1, cl.learned+w.teaches
	return true
}

// rate onboards a user, or adds to their ratings.
func (cl *client) rate() *write {
	user, rated := fmt.Sprintf("%s-%d", cl.name, cl.writes/writesPerUser), profile{}
	w := &write{leaves: maps.Clone(cl.users), teaches: laterRatings}
	count, opening := laterRatings, ""
	w.path = "/users/" + user + "/ratings"
	if cl.writes%writesPerUser == 0 {
		cl.items = cl.rng.Perm(2 * seededItems) // Half are new, so that clients race to create them.
		count, opening, w.path, w.teaches = firstRatings, `"id":"`+user+`",`, "/users", firstRatings/2
	}
	var ratings []string
	for _, item := range cl.items[:count] {
		id, value := strconv.Itoa(item+1), float64(1+cl.rng.IntN(5))
		rated[id] = value
		ratings = append(ratings, fmt.Sprintf(`{"item_id":%q,"rating":%v}`, id, value))
	}
	cl.items, w.leaves[user] = cl.items[count:], added(cl.users[user], rated)
	w.body = "{" + opening + `"ratings":[` + strings.Join(ratings, ",") + "]}"
	return w
}

func added(a, b profile) profile {
	both := profile{}
	maps.Copy(both, a)
	for item, value := range b {
		both[item] += value
	}
	return both
}
