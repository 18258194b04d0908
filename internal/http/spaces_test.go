package http

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/postgres"
	"thaw/internal/spaces"
	"thaw/test/pgtest"
)

func (c client) in(space string) client { return c.with(spaceHeader, space) }

func TestSpacesAreIndependentAndNeedNoRestart(t *testing.T) {
	t.Parallel()
	const odd = `x"; DROP SCHEMA thaw CASCADE; -- 'thaw' thaw.é`
	url := pgtest.URL(t)
	store := pgtest.Open(t, url)
	c := serve(t, run(t, store), Config{})
	c.in(odd).call(t, "GET /users/ann", "").wantProblem(t, 404, spaceHeader, "no space named")
	c.in("").call(t, "GET /users/ann", "").wantProblem(t, 422, spaceHeader, "1 to 100 bytes")
	assert.Zero(t, pgtest.Value[int](t, url, "SELECT count(*) FROM pg_namespace WHERE nspname LIKE 'thaw_%'"), "with no space, there is only thaw")

	_, err := pgtest.Open(t, url).CreateSpace(t.Context(), odd, 1, domain.Setup{Scale: &domain.Scale{Min: 0, Max: 100}})
	require.NoError(t, err)
	c.in(odd).onboard(t, "ann", rated(80, "tea"))
	c.call(t, "POST /users", `{"id": "ann", "ratings": `+rated(80, "tea")+`}`).wantProblem(t, 422, "ratings[0].rating", "5")
	c.onboard(t, "ann", rated(4, "jam"))
	assert.Equal(t, map[string]float64{"tea": 80}, c.in(odd).totals(t, "ann"))
	assert.Equal(t, map[string]float64{"jam": 4}, c.in("default").totals(t, "ann"))
	c.must(t, 404, "GET /items/tea", "")

	for _, name := range []string{odd, "default", "", " x", "a\nb"} {
		_, err := store.CreateSpace(t.Context(), name, 1, domain.Setup{})
		assert.Error(t, err, name)
	}
	require.Error(t, store.DropSpace(t.Context(), "default"))
	require.NoError(t, store.DropSpace(t.Context(), odd))
	eventually(t, "the space is gone", func() bool { return c.in(odd).call(t, "GET /admin/stats", "").status == 404 })
	pgtest.Space(t, url, odd, 2)
	assert.Zero(t, get[stats](t, c.in(odd), "/admin/stats").Users, "a new space of that name is empty")
	assert.Equal(t, map[string]float64{"jam": 4}, c.totals(t, "ann"))
}

func TestASpaceThatAViewReliesOnIsNotDropped(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	store := pgtest.Space(t, url, "shop", 2)
	space, err := store.FindSpace(t.Context(), "shop")
	require.NoError(t, err)
	pgtest.Exec(t, url, "CREATE VIEW public.customers AS SELECT id FROM "+space.Schema(1)+".users")
	require.ErrorContains(t, store.DropSpace(t.Context(), "shop"), "was not dropped")
	assert.Zero(t, get[stats](t, serve(t, run(t, store), Config{}).in("shop"), "/admin/stats").Users)
}

func TestABoundKeyReachesOnlyItsSpace(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	store := pgtest.Space(t, url, "shop", 2)
	pgtest.Space(t, url, "secret", 1)
	c := serve(t, run(t, store), Config{Pprof: true, AdminKeys: []string{"root"},
		SpaceAPIKeys: []string{"shop=data=="}, SpaceAdminKeys: []string{"shop=owner", "default=plain"}})
	for _, request := range guarded(t, c) {
		for _, key := range []string{"data==", "owner"} {
			for _, elsewhere := range []client{c, c.in("default"), c.in("secret"), c.in("unmade")} {
				elsewhere.withKey(key).call(t, request, "{}").wantProblem(t, 403, spaceHeader, "bound to another space")
			}
		}
		c.with(spaces.PeerHeader, "guess").must(t, http.StatusMisdirectedRequest, request, "{}")
	}
	shop := c.in("shop")
	shop.withKey("data==").onboard(t, "ann", rated(5, "tea"))
	shop.withKey("data==").must(t, 403, "GET /admin/stats", "")
	shop.withKey("owner").must(t, 200, "GET /admin/stats", "")
	shop.withKey("owner").must(t, 403, "GET /admin/debug/pprof/heap", "")
	c.withKey("root").in("shop").must(t, http.StatusMisdirectedRequest, "POST "+spaces.CallPath+"0/stats", "")

	for line := range strings.Lines(shop.withKey("owner").must(t, 200, "GET /metrics", "").body) {
		assert.True(t, line[0] == '#' || strings.Contains(line, `space="shop"`), line)
	}
	plain := c.withKey("plain").must(t, 200, "GET /metrics", "").body
	assert.Contains(t, plain, "\nthaw_ready 1\n")
	assert.NotRegexp(t, "space=|go_goroutines", plain)
	all := c.withKey("root").must(t, 200, "GET /metrics", "").body
	for _, want := range []string{"\nthaw_ready 1\n", `thaw_ready{partition="1",space="shop"} 1`, `space="secret"`, "go_goroutines"} {
		assert.Contains(t, all, want)
	}

	for _, bad := range []Config{{SpaceAPIKeys: []string{"hunter2"}}, {SpaceAPIKeys: []string{"hunter2=="}}, {APIKeys: []string{"hunter2"}, SpaceAdminKeys: []string{"shop=hunter2"}}} {
		require.Error(t, bad.Validate())
		assert.NotContains(t, bad.Validate().Error(), "hunter2")
	}
}

func TestAStuckSpaceLeavesConnectionsToTheOthers(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	space, err := pgtest.Space(t, url, "stuck", 4).FindSpace(t.Context(), "stuck")
	require.NoError(t, err)
	c := serve(t, run(t, pgtest.Open(t, url+"&pool_max_conns=5")), Config{})
	var sending sync.WaitGroup
	defer sending.Wait()
	for partition := range 4 {
		defer pgtest.Hold(t, url, "SELECT FROM "+space.Schema(partition)+".head FOR UPDATE")()
		sending.Go(func() { c.in("stuck").call(t, "POST /users", `{"id": "`+userIn(partition, 0)+`"}`) })
	}
	waiting := func() int {
		return pgtest.Value[int](t, url, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'")
	}
	eventually(t, "its writers wait", func() bool { return waiting() >= 3 })
	c.onboard(t, "ann", "[]")
	assert.LessOrEqual(t, waiting(), 3, "of the four connections that may wait for a lock")
}

func TestAStartDoesNotWaitForAnotherProcessToAlterASchema(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	pgtest.Space(t, url, "shop", 1)
	pgtest.Hold(t, url, "SELECT pg_advisory_xact_lock(x'74686177'::int)")
	ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
	defer cancel()
	store, err := postgres.Open(ctx, url)
	require.NoError(t, err)
	t.Cleanup(store.Close)
	serve(t, run(t, store), Config{}).in("shop").onboard(t, "ann", "[]")
}

func TestSpacesCostNoConnectionEach(t *testing.T) {
	t.Parallel()
	const count = 24
	url := pgtest.URL(t)
	maker := pgtest.Open(t, url)
	for i := range count {
		_, err := maker.CreateSpace(t.Context(), fmt.Sprint("shop ", i), 1, domain.Setup{})
		require.NoError(t, err)
	}
	c := serve(t, run(t, pgtest.Open(t, url+"&application_name=counted&pool_max_conns=3")), Config{})
	for i := range count {
		c.in(fmt.Sprint("shop ", i)).onboard(t, "ann", rated(5, "tea"))
	}
	assert.LessOrEqual(t, pgtest.Value[int](t, url, "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'counted'"), 3+1)
}
