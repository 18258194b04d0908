package operations

import (
	"fmt"
	"math/rand/v2"
	"net/http"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

const partitions = 4

// halves is a space of four partitions that takes events, with two servers that each hold half.
type halves struct {
	t       *testing.T
	url     string
	space   domain.Space
	servers []*thawtest.Server
	// crowd's first clients send events and merges, which span partitions. The others onboard and rate.
	crowd *crowd
}

func newHalves(t *testing.T, url string) *halves {
	t.Helper()
	thawtest.Run(t, "space", "create", "shop", "--partitions", strconv.Itoa(partitions), "--implicit", "--database-url", url)
	s := &halves{t: t, url: url, crowd: newCrowd(t, url, 6)}
	var err error
	s.space, err = s.crowd.store.FindSpace(t.Context(), "shop")
	require.NoError(t, err)
	s.crowd.store = s.crowd.store.Of(s.space)[0]
	for _, cl := range s.crowd.clients[:4] {
		cl.compose = (*client).shop
	}
	s.servers = []*thawtest.Server{s.serveHalf(0), s.serveHalf(1)}
	return s
}

func (s *halves) serveHalf(half int) *thawtest.Server {
	return serve(s.t, s.url, "--space", "shop", "--hold", fmt.Sprintf("%d-%d", 2*half, 2*half+1))
}

// userIn returns an id that falls in a partition.
func userIn(partition int) string {
	for i := 0; ; i++ {
		if id := "probe" + strconv.Itoa(i); domain.PartitionOf(id, partitions) == partition {
			return id
		}
	}
}

// view sends one event for each user, of an item that the catalogue has.
func view(server *thawtest.Server, users ...string) thawtest.Reply {
	var events []string
	for _, user := range users {
		events = append(events, `{"user_id":"`+user+`","item_id":"staple"}`)
	}
	return server.Do("POST", "/events", `{"events":[`+strings.Join(events, ",")+"]}")
}

// requireOnly checks that a server refuses the users of some partitions, as a client should be, and serves the rest.
func (s *halves) requireOnly(server *thawtest.Server, refused func(partition int) bool) {
	s.t.Helper()
	var served []string
	for partition := range partitions {
		user := userIn(partition)
		reply := view(server, user)
		if refused(partition) {
			require.Equal(s.t, http.StatusServiceUnavailable, reply.Status, reply.Body)
			require.NotEmpty(s.t, reply.Header.Get("Retry-After"))
			continue
		}
		require.Equal(s.t, http.StatusOK, reply.Status, "partition %d: %s", partition, reply.Body)
		server.Expect(http.StatusOK, "GET", "/users/"+user+"/recommendations", "")
		served = append(served, user)
	}
	require.Len(s.t, served, partitions/2)
	require.Equal(s.t, http.StatusOK, view(server, served...).Status)
}

// settle checks the ledger, and that each server says what one newly loaded with every partition does.
func (s *halves) settle() {
	s.t.Helper()
	s.crowd.settleEvents(s.servers[0])
	data, err := s.crowd.store.Export(s.t.Context())
	require.NoError(s.t, err)
	fresh := serve(s.t, s.url, "--space", "shop")
	users := data.Users[:min(60, len(data.Users))]
	want := outlookOf(fresh, users)
	fresh.Stop()
	require.Equal(s.t, []int{len(data.Users), len(data.Items), len(data.Ratings)}, []int{want.Stats.Users, want.Stats.Items, want.Stats.Ratings})
	for _, server := range s.servers {
		server.Header.Set("Thaw-Position", "0")
		thawtest.Eventually(s.t, "it has caught up", func() bool { return server.Do("GET", "/admin/stats", "").Status == http.StatusOK })
		server.Header.Del("Thaw-Position")
		assert.Equal(s.t, want, outlookOf(server, users))
	}
	catalogues := map[string]bool{}
	for partition := range partitions {
		catalogues[pgtest.Value[string](s.t, s.url, "SELECT md5(string_agg(key || id, ',' ORDER BY key)) FROM "+s.space.Schema(partition)+".items")] = true
	}
	assert.Len(s.t, catalogues, 1, "every partition has the same items under the same keys")
	s.t.Logf("%d writes acknowledged, %d tries refused, %d found stored with the reply lost", s.crowd.acknowledged.Load(), s.crowd.failures(), s.crowd.unanswered)
}

func (s *halves) writeConcurrently() {
	s.crowd.during(func() { s.crowd.await(scaled(200, 5000)) }, s.servers...)
	assert.Zero(s.t, s.crowd.failures())
	s.settle()
}

func (s *halves) killServers() {
	s.servers[0].Expect(http.StatusCreated, "PUT", "/items/staple", "{}")
	rng := rand.New(rand.NewPCG(5, 5))
	for kill := range scaled(2, 30) {
		doomed, survivor := kill%2, s.servers[1-kill%2]
		s.crowd.during(func() {
			s.crowd.await(20)
			time.Sleep(time.Duration(rng.IntN(50_000)) * time.Microsecond)
			s.servers[doomed].Kill()
			s.requireOnly(survivor, func(partition int) bool { return partition/2 == doomed })
		}, s.servers...)
		for partition := range partitions { // Waits for its transactions to end.
			pgtest.Exec(s.t, s.url, "SELECT FROM "+s.space.Schema(partition)+".head FOR UPDATE")
		}
		s.crowd.verify()
		s.servers[doomed] = s.serveHalf(doomed)
	}
	s.settle()
}

func TestPartitionsOnTwoServersAreExact(t *testing.T) {
	t.Parallel()
	newHalves(t, pgtest.URL(t)).writeConcurrently()
}

func TestKillingAHolderLosesNothingAndSparesTheRest(t *testing.T) {
	t.Parallel()
	newHalves(t, pgtest.URL(t)).killServers()
}
