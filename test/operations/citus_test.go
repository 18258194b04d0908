//go:build citus && linux

package operations

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"path/filepath"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

func TestOnCitusPartitionsAreExact(t *testing.T) {
	newHalves(t, pgtest.Citus(t).URL).writeConcurrently()
}

func TestOnCitusTheDefaultSpaceIsDistributedWhole(t *testing.T) {
	cluster := pgtest.Citus(t)
	thawtest.Run(t, "restore", "testdata/schema-1.dump", "--database-url", cluster.URL)
	cluster.WorkerOf("thaw")
	server, crowd := serve(t, cluster.URL), newCrowd(t, cluster.URL, 4)
	crowd.during(func() { crowd.await(60) }, server)
	assert.Zero(t, crowd.failures())
	crowd.settle(server)
	server.Expect(http.StatusNoContent, "DELETE", "/users/client0-0", "")
	server.Expect(http.StatusNoContent, "DELETE", "/items/1", "")
	server.Expect(http.StatusOK, "GET", "/users/client1-0/ratings", "")
	for _, lists := range []string{`"lists":1,`, `"lists":2,`} {
		server.Expect(http.StatusOK, "GET", "/trending?placement=top", "")
		assert.Contains(t, server.Expect(http.StatusOK, "GET", "/admin/results?placement=top", "").Body, lists)
	}
	requireAgreement(t, cluster.URL, server)
	assert.NotRegexp(t, "WARN|ERROR", server.Stop().Stderr)
}

func TestOnCitusKillingAServerLosesNothing(t *testing.T) {
	newHalves(t, pgtest.Citus(t).URL).killServers()
}

func TestOnCitusKillingAWorkerLosesNothingAndSparesTheRest(t *testing.T) {
	cluster := pgtest.Citus(t)
	s, rng := newHalves(t, cluster.URL), rand.New(rand.NewPCG(7, 7))
	s.servers[0].Expect(http.StatusCreated, "PUT", "/items/staple", "{}")
	var homes []*pgtest.Node
	for partition := range partitions {
		homes = append(homes, cluster.WorkerOf(s.space.Schema(partition)))
		require.Equal(t, http.StatusOK, view(s.servers[0], userIn(partition)).Status)
	}
	for kill := range scaled(2, 20) {
		doomed := cluster.Workers[kill%2]
		s.crowd.during(func() {
			s.crowd.await(20)
			time.Sleep(time.Duration(rng.IntN(50_000)) * time.Microsecond)
			doomed.Kill()
			for _, server := range s.servers {
				s.requireOnly(server, func(partition int) bool { return homes[partition] == doomed })
				for partition := range partitions { // Lists come from memory.
					server.Expect(http.StatusOK, "GET", "/users/"+userIn(partition)+"/recommendations", "")
				}
			}
			doomed.Start()
			s.crowd.await(20)
		}, s.servers...)
		s.crowd.verify()
	}
	s.settle()
}

func TestOnCitusAServerStartsWithAWorkerDown(t *testing.T) {
	cluster := pgtest.Citus(t)
	s := newHalves(t, cluster.URL)
	s.servers[0].Expect(http.StatusCreated, "PUT", "/items/staple", "{}")
	var homes []*pgtest.Node
	for partition := range partitions {
		homes = append(homes, cluster.WorkerOf(s.space.Schema(partition)))
	}
	for _, server := range s.servers {
		server.Stop()
	}
	needed, doomed := cluster.Workers[0], cluster.Workers[1]
	if cluster.WorkerOf("thaw") == doomed {
		needed, doomed = doomed, needed
	}
	doomed.Kill()
	server := serve(t, cluster.URL)
	server.Header.Set("Thaw-Space", "shop")
	s.requireOnly(server, func(partition int) bool { return homes[partition] == doomed })
	doomed.Start()
	thawtest.Eventually(t, "the rest have loaded", func() bool { return server.Do("GET", "/admin/stats", "").Status == http.StatusOK })

	needed.Kill()
	assert.Contains(t, thawtest.Listen(t, thawtest.Command{Args: []string{"--database-url", cluster.URL}}).Wait().Stderr, "start the Citus worker")
}

func TestOnCitusASchemaThatAnApplicationPointsToStaysOnTheCoordinator(t *testing.T) {
	cluster := pgtest.Citus(t)
	pgtest.Open(t, cluster.URL)
	pgtest.Exec(t, cluster.URL, "CREATE TABLE public.orders (customer text COLLATE \"C\" REFERENCES thaw.users (id))")
	server := serve(t, cluster.URL)
	server.Expect(http.StatusCreated, "POST", "/users", newUser("ann"))
	assert.Contains(t, server.Stderr(), "stays on the coordinator")
	assert.Zero(t, pgtest.Value[int](t, cluster.URL, "SELECT count(*) FROM pg_dist_schema"))
}

func TestOnCitusAPartitionMovesUnderWrites(t *testing.T) {
	cluster := pgtest.Citus(t)
	s := newHalves(t, cluster.URL)
	s.crowd.during(func() {
		s.crowd.await(50)
		added := cluster.AddWorker()
		pgtest.Exec(t, cluster.URL, fmt.Sprintf("SELECT citus_schema_move('%s', '127.0.0.1', %d)", s.space.Schema(1), added.Port))
		require.Same(t, added, cluster.WorkerOf(s.space.Schema(1)))
		s.crowd.await(50)
	}, s.servers...)
	s.settle()
}

// Each request adds one to a user on each worker, so a backup or an export that cut through one would show two totals.
func TestOnCitusBackupsAndExportsSeeWholeWrites(t *testing.T) {
	cluster := pgtest.Citus(t)
	s := newHalves(t, cluster.URL)
	require.NotSame(t, cluster.WorkerOf(s.space.Schema(0)), cluster.WorkerOf(s.space.Schema(1)))
	pair := fmt.Sprintf(`{"events":[{"user_id":%q,"item_id":"staple"},{"user_id":%q,"item_id":"staple"}]}`, userIn(0), userIn(1))
	s.servers[0].Expect(http.StatusOK, "POST", "/events", pair)
	var writing sync.WaitGroup
	var over atomic.Bool
	defer writing.Wait()
	defer over.Store(true)
	writing.Go(func() {
		for !over.Load() {
			reply, err := s.servers[0].Try(t.Context(), "POST", "/events", pair)
			assert.True(t, err == nil && reply.Status == http.StatusOK, reply.Body)
		}
	})
	totals := map[float64]bool{}
	requireWhole := func(data *domain.Dataset, err error) {
		require.NoError(t, err)
		require.Len(t, data.Ratings, 2)
		require.Equal(t, data.Ratings[0].Value, data.Ratings[1].Value)
		totals[data.Ratings[0].Value] = true
	}
	for range 100 {
		requireWhole(s.crowd.store.Export(t.Context()))
	}
	file := filepath.Join(t.TempDir(), "thaw.dump")
	for range scaled(5, 30) {
		plain := pgtest.URL(t)
		thawtest.Run(t, "backup", file, "--database-url", cluster.URL)
		thawtest.Run(t, "restore", file, "--database-url", plain)
		requireWhole(pgtest.Open(t, plain).Of(s.space)[0].Export(t.Context()))
	}
	assert.Greater(t, len(totals), 10, "writes went on meanwhile")
}

func TestOnCitusSpacesAreCopiedAndRestored(t *testing.T) {
	cluster := pgtest.Citus(t)
	copyAndRestore(t, cluster.URL)
	assert.Equal(t, 1+3+2+2, pgtest.Value[int](t, cluster.URL, "SELECT count(*) FROM pg_dist_schema"))
}
