package http

import (
	"fmt"
	"math/rand/v2"
	"net/http/httptest"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/recsys"
	"thaw/internal/spaces"
	"thaw/test/pgtest"
)

// holder serves some partitions, on a store of its own as another process would. Its client asks for the space "shop".
func holder(t *testing.T, url string, partitions ...string) (c client, stop func()) {
	t.Helper()
	holding, err := spaces.ParseHolding(partitions)
	require.NoError(t, err)
	listening := httptest.NewUnstartedServer(nil)
	server, err := NewServer(runWith(t, pgtest.Open(t, url), spaces.Options{Holding: holding, URL: "http://" + listening.Listener.Addr().String()}), Config{})
	require.NoError(t, err)
	listening.Config.Handler = server
	listening.Start()
	t.Cleanup(listening.Close)
	time.Sleep(110 * time.Millisecond) // An earlier holder looks for others at most ten times a second, and may just have.
	return client{server: server, url: listening.URL, header: map[string][]string{spaceHeader: {"shop"}}}, listening.Close
}

// eventShop returns a database whose default space, and "shop" of four partitions, both take events.
func eventShop(t *testing.T) (url string) {
	t.Helper()
	url = pgtest.URL(t)
	require.NoError(t, recsys.Configure(t.Context(), pgtest.Open(t, url), "", &domain.ImplicitScale))
	_, err := pgtest.Open(t, url).CreateSpace(t.Context(), "shop", 4, domain.Setup{Scale: &domain.ImplicitScale})
	require.NoError(t, err)
	return url
}

// userIn returns the nth id that falls in a partition of four.
func userIn(partition, nth int) string {
	for i := 0; ; i++ {
		if id := fmt.Sprint("u", i); domain.PartitionOf(id, 4) == partition {
			if nth--; nth < 0 {
				return id
			}
		}
	}
}

func allUsers(t *testing.T, c client, limit int) (ids []string) {
	t.Helper()
	for cursor := new(""); cursor != nil; {
		page := get[userPage](t, c, fmt.Sprintf("/users?limit=%d&cursor=%s", limit, *cursor))
		cursor = page.NextCursor
		require.True(t, len(page.Users) == limit || cursor == nil && len(page.Users) > 0, "only the last page is short, and none is empty")
		for _, u := range page.Users {
			ids = append(ids, u.ID)
		}
	}
	return ids
}

// randomWrite draws from few users and items, so that they meet often.
func randomWrite(rng *rand.Rand) (request, body string) {
	user, item := func() string { return fmt.Sprint("u", rng.IntN(30)) }, func() string { return fmt.Sprint("i", rng.IntN(25)) }
	switch rng.IntN(14) {
	case 0:
		return "POST /users", fmt.Sprintf(`{"id": %q, "ratings": %s, "attributes": {"n": %d}}`, user(), rated(2, item()), rng.IntN(2))
	case 1:
		return "POST /users/" + user() + "/ratings", `{"ratings": ` + rated(float64(1+rng.IntN(9)), item()) + `}`
	case 2:
		return "DELETE /users/" + user(), ""
	case 3, 4:
		return "POST /users/" + user() + "/merge", fmt.Sprintf(`{"from": %q}`, user())
	case 5:
		return "DELETE /items/" + item(), ""
	case 6:
		return "PATCH /items/" + item(), fmt.Sprintf(`{"hidden": %t}`, rng.IntN(2) == 0)
	case 7:
		return "POST /items", fmt.Sprintf(`{"items": [{"item_id": %q, "title": "T%d"}, {"item_id": %q, "attributes": {"price": 0}}]}`, item(), rng.Int(), item())
	}
	var lines []string
	for range 1 + rng.IntN(8) {
		line := user() + " " + item() + " " + []string{"view", "cart", "purchase", "refund", "dismiss"}[rng.IntN(5)]
		lines = append(lines, fmt.Sprintf(`%s "event_id": %q`, line, fmt.Sprint(line, rng.IntN(3))))
	}
	return "POST /events", eventsOf(append(lines, lines[0])...)
}

func TestAPartitionedSpaceAnswersAsAWholeOneDoes(t *testing.T) {
	t.Parallel()
	url := eventShop(t)
	first, _ := holder(t, url, "0", "3")
	second, _ := holder(t, url, "shop:1-2")
	neither, _ := holder(t, url, "none")
	servers, whole := []client{first, second, neither}, first.in("default")
	rng := rand.New(rand.NewPCG(1, 2))
	for range 250 {
		request, body := randomWrite(rng)
		want, got := whole.call(t, request, body), servers[rng.IntN(3)].call(t, request, body)
		require.Equal(t, want.status, got.status, "%s: %s", got.request, got.body)
		if request == "POST /events" || strings.Contains(request, "/items") && got.status == 200 {
			require.Equal(t, want.body, got.body, got.request)
		}
		id := fmt.Sprint("/items/i", rng.IntN(25)) // Every server shows a write at once.
		want, got = whole.call(t, "GET "+id, ""), servers[rng.IntN(3)].call(t, "GET "+id, "")
		require.True(t, want.status == got.status && (want.status == 404 || want.body == got.body), "after %s: %s, not %s", request, got.body, want.body)
	}

	restarted, _ := holder(t, url)
	ids, want := sorted(allUsers(t, whole, 100)), get[stats](t, whole, "/admin/stats")
	require.Greater(t, len(ids), 15)
	everyList := fmt.Sprintf(`{"user_ids": ["%s"], "repeat": "always", "explain": true}`, strings.Join(ids, `", "`))
	for limit, c := range append(servers, restarted) {
		assert.Equal(t, ids, sorted(allUsers(t, c, limit+1)))
		got := get[stats](t, c, "/admin/stats")
		assert.Equal(t, []int{want.Users, want.Items, want.Ratings, 4}, []int{got.Users, got.Items, got.Ratings, got.Partitions})
		assert.InDelta(t, *want.MeanRating, *got.MeanRating, 1e-6)
		for _, id := range ids {
			assert.Equal(t, whole.totals(t, id), c.totals(t, id), id)
		}
		assert.Equal(t, restarted.must(t, 200, "POST /lists", everyList).sansListID(), c.must(t, 200, "POST /lists", everyList).sansListID())
		assert.Empty(t, post[recommendationLists](t, c, "/lists", `{"user_ids": ["u1", "u2", "u3"], "among": []}`).Lists[1].Items)
		assert.Equal(t, restarted.must(t, 200, "GET /admin/compare", "").body, c.must(t, 200, "GET /admin/compare", "").body)
	}
	first.call(t, "GET /users?cursor=4.0", "").wantProblem(t, 422, "cursor", "next_cursor")
	first.call(t, "POST /events", eventsOf("a i1 view", "b i1 view", `c i1 view "count": -1`)).wantProblem(t, 422, "events[2].count", "")
}

func TestTheHopKeepsIDsTimesAndPages(t *testing.T) {
	t.Parallel()
	url := eventShop(t)
	first, _ := holder(t, url, "0-1")
	second, _ := holder(t, url, "2-3")
	for _, id := range []string{"t/a|b", "..", "50%", "é ?#", "a%2Fb"} {
		sloppy := strings.NewReplacer("%7C", "|").Replace(escapeID(id))
		for _, c := range []client{first, second} {
			post[eventReceipt](t, c, "/events", fmt.Sprintf(`{"events": [{"user_id": %q, "item_id": "tea", "at": "2020-01-01T00:00:00-00:01"}]}`, id))
			request, reply := httptest.NewRequest("GET", "http://localhost/users/"+sloppy, nil), httptest.NewRecorder()
			request.Header = c.header
			c.server.ServeHTTP(reply, request)
			assert.Contains(t, reply.Body.String(), fmt.Sprintf(`"id":%q`, id))
		}
	}
	var ids []string
	for i := range 6 { // The two servers' first partitions rank them in opposite orders.
		ids = append(ids, fmt.Sprint("hat", i))
		first.must(t, 201, "PUT /items/"+ids[i], `{"title": "A hat"}`)
		for nth := range 6 {
			first.record(t, userIn(2*min(1, nth/(i+1)), nth)+" "+ids[i]+" view")
		}
	}
	start := get[itemPage](t, first, "/items?q=hat&limit=3")
	rest := get[itemPage](t, second, "/items?q=hat&limit=3&cursor="+*start.NextCursor)
	assert.Equal(t, ids, sorted(itemIDs(append(start.Items, rest.Items...))))
}

func TestAWriteOverPartitionsIsAllOrNothing(t *testing.T) {
	t.Parallel()
	url := eventShop(t)
	c, _ := holder(t, url, "0-1")
	holder(t, url, "2-3")
	space, err := pgtest.Open(t, url).FindSpace(t.Context(), "shop")
	require.NoError(t, err)
	here, there := userIn(0, 0), userIn(3, 0)
	c.record(t, here+" tea view")
	pgtest.Exec(t, url, "ALTER TABLE "+space.Schema(3)+".users ADD CHECK (false); ALTER TABLE "+space.Schema(2)+".items ADD CHECK (id <> 'jam')")

	c.call(t, "POST /events", eventsOf(here+" tea view", there+" tea view")).wantProblem(t, 409, "", "a rule in the database")
	c.call(t, "POST /users/"+there+"/merge", `{"from": "`+here+`"}`).wantProblem(t, 409, "", "a rule in the database")
	c.must(t, 409, "PUT /items/jam", "{}")
	c.must(t, 409, "POST /users/"+here+"/ratings", `{"ratings": `+rated(1, "jam")+`}`)
	restarted, _ := holder(t, url)
	for _, c := range []client{c, restarted} {
		assert.Equal(t, map[string]float64{"tea": 1}, c.totals(t, here))
		c.must(t, 404, "GET /users/"+there, "")
		c.must(t, 404, "GET /items/jam", "")
	}
}

func TestAPartitionThatCannotBeLockedFailsOnlyWritesThatNeedIt(t *testing.T) {
	t.Parallel()
	url := eventShop(t)
	c, _ := holder(t, url)
	space, err := pgtest.Open(t, url).FindSpace(t.Context(), "shop")
	require.NoError(t, err)
	c.record(t, userIn(0, 0)+" tea view")
	pgtest.Hold(t, url, "SELECT FROM "+space.Schema(3)+".head FOR UPDATE")
	release := pgtest.Hold(t, url, "SELECT FROM "+space.Schema(0)+".head FOR UPDATE") // so that the two share a batch
	var sending sync.WaitGroup
	defer sending.Wait()
	for item, status := range map[string]int{"tea": 200, "novelty": 503} {
		sending.Go(func() {
			assert.Equal(t, status, c.call(t, "POST /events", eventsOf(userIn(0, 0)+" "+item+" view")).status, item)
		})
	}
	shop, err := c.server.host.Find(t.Context(), "shop")
	require.NoError(t, err)
	eventually(t, "both are queued", func() bool { return shop.Held()[0].Health().QueuedWrites == 2 })
	release()
}

func TestOnlyTheUsersOfAPartitionWithNoHolderAreRefused(t *testing.T) {
	t.Parallel()
	url := eventShop(t)
	c, _ := holder(t, url, "0-2")
	other, stop := holder(t, url, "3")
	here, there := userIn(0, 0), userIn(3, 0)
	c.record(t, here+" tea view", there+" tea view", there+" jam view")
	clicked := other.list(t, here, "placement=home").ListID
	c.list(t, there, "placement=home")
	c.record(t, here+" jam shown", there+` tea click "list_id": "`+clicked+`"`)
	require.Regexp(t, `"lists":2,.*"clicks":1,`, other.must(t, 200, "GET /admin/results", "").body)
	stop()

	for request, body := range map[string]string{
		"GET /users/" + there + "/recommendations": "", "DELETE /users/" + there: "", "POST /users": `{"id": "` + userIn(3, 1) + `"}`,
		"POST /events": eventsOf(here+" tea view", there+" tea view"), "POST /users/" + here + "/merge": `{"from": "` + there + `"}`,
		"POST /lists": `{"user_ids": ["` + there + `"]}`, "GET /admin/stats": "", "GET /admin/compare": "", "GET /users": "",
	} {
		c.call(t, request, body).wantRetry(t, 503, "partition 3")
	}
	assert.Equal(t, map[string]float64{"tea": 1}, c.totals(t, here))
	c.record(t, here+" new view", userIn(1, 0)+" tea view")
	c.must(t, 204, "DELETE /items/jam", "")
	c.must(t, 200, "GET /trending", "")
	c.must(t, 200, "GET /admin/results", "")
	for range 12 {
		c.must(t, 201, "POST /users", "{}")
	}

	holder(t, url, "3")
	eventually(t, "the new holder is found", func() bool { return c.call(t, "GET /users/"+there, "").status == 200 })
	assert.Equal(t, map[string]float64{"tea": 2}, c.totals(t, there))
	assert.Contains(t, listedIDs(c.list(t, there, "").Items), "new", "the catalogue reached the partition while no one held it")
}
