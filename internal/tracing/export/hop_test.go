package export_test

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	tracepb "go.opentelemetry.io/proto/otlp/trace/v1"
	"golang.org/x/sync/errgroup"

	"thaw/internal/domain"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// private is in every user's id and every key.
const private = "PRIVATE"

func userIn(partition int) string {
	for n := 0; ; n++ {
		if id := fmt.Sprint(private, n); domain.PartitionOf(id, 2) == partition {
			return id
		}
	}
}

func TestTwoServersMakeOneTraceThatHoldsNoIDAndNoKey(t *testing.T) {
	t.Parallel()
	database, c := pgtest.URL(t), &collector{t: t}
	thawtest.Run(t, "space", "create", "shop", "--partitions", "2", "--database-url", database)
	hold := func(name, partition string) *thawtest.Server {
		s := thawtest.Listen(t, thawtest.Command{
			Args: []string{"serve", "--database-url", database, "--hold", "shop:" + partition, "--admin-key", private + "-key-0123456789"},
			Env:  []string{c.overHTTP(), "OTEL_SERVICE_NAME=" + name},
		}).Ready()
		s.Header.Set("Authorization", "Bearer "+private+"-key-0123456789")
		for _, header := range []string{"X-Request-Id", "User-Agent", "Tracestate", "Baggage"} {
			s.Header.Set(header, "user="+private)
		}
		s.Header.Set("Thaw-Space", "shop")
		return s
	}
	a, b := hold("a", "0"), hold("b", "1")
	near, far := userIn(0), userIn(1)
	thawtest.Eventually(t, "a knows of b", func() bool { return a.Do("GET", "/users/"+far, "").Status == http.StatusNotFound })
	thawtest.Eventually(t, "b knows of a", func() bool { return b.Do("GET", "/users/"+near, "").Status == http.StatusNotFound })

	inTrace(a, 1).Expect(201, "PUT", "/items/kettle", `{"title": "Kettle"}`)
	inTrace(a, 2).Expect(201, "POST", "/users", fmt.Sprintf(`{"id": %q, "ratings": [{"item_id": "kettle", "rating": 5}]}`, far))
	inTrace(a, 3).Expect(201, "POST", "/users", fmt.Sprintf(`{"id": %q, "ratings": [{"item_id": "kettle", "rating": 4}]}`, near))
	inTrace(a, 4).Expect(200, "GET", "/users/"+far+"/recommendations?_"+private, "")
	inTrace(a, 5).Expect(200, "POST", "/users/"+near+"/merge", fmt.Sprintf(`{"from": %q}`, far))
	require.Contains(t, inTrace(a, 6).Expect(404, "GET", "/users/"+far, "").Body, private)
	inTrace(a, 7).Expect(404, "GET", "/"+private, "")
	inTrace(a, 8).Do(private, "/users/"+near, "")
	lost := inTrace(a, 9)
	lost.Header.Set("Thaw-Space", private)
	lost.Expect(404, "GET", "/users", "")
	pgtest.Exec(t, database, `DO $$ DECLARE s text; BEGIN
		CREATE FUNCTION public.fail() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE undefined_column USING MESSAGE = NEW::text; END';
		FOR s IN SELECT schemaname FROM pg_tables WHERE tablename = 'users' LOOP
			EXECUTE format('CREATE TRIGGER fail BEFORE INSERT ON %I.users FOR EACH ROW EXECUTE FUNCTION public.fail()', s);
		END LOOP; END $$`)
	inTrace(a, 10).Expect(500, "POST", "/users", fmt.Sprintf(`{"id": %q, "ratings": [{"item_id": "kettle", "rating": 5}]}`, far))
	stop(t, b)
	inTrace(a, 11).Expect(503, "GET", "/users/"+far, "")
	stop(t, a)

	const call = "b: POST /peer/1/{partition}/{call}"
	c.find(1, "a: PUT /items/{id} > a: wait for commit > a: commit > a: hop catch-up > "+call)

	const forwarded = "a: POST /users > a: hop forward"
	const waited = forwarded + " > b: POST /users > b: wait for commit"
	require.Subset(t, c.find(2, forwarded).attributes, map[string]string{
		"thaw.space": "shop", "thaw.partition": "1", "http.response.status_code": "201", "server.port": b.URL[strings.LastIndex(b.URL, ":")+1:],
	})
	wait, commit := c.find(2, waited), c.find(2, waited+" > b: commit")
	require.Equal(t, commit.SpanId, wait.Links[0].SpanId)
	require.Equal(t, wait.SpanId, commit.Links[0].SpanId)
	require.LessOrEqual(t, commit.EndTimeUnixNano, wait.EndTimeUnixNano)

	c.find(3, "a: POST /users > a: wait for commit > a: commit")
	c.find(4, "a: GET /users/{id}/recommendations > a: hop forward > b: GET /users/{id}/recommendations")
	prepared := c.find(5, "a: POST /users/{id}/merge > a: commit across partitions > a: hop prepare > "+call)
	require.Equal(t, "1", prepared.attributes["thaw.partition"])
	c.find(7, "a: GET")
	c.find(8, "a: HTTP")
	c.find(9, "a: GET /users")
	for _, failed := range []span{c.find(10, forwarded), c.find(10, waited), c.find(10, waited+" > b: commit"), c.find(11, "a: GET /users/{id}")} {
		require.Equal(t, tracepb.Status_STATUS_CODE_ERROR, failed.Status.GetCode(), failed.Name)
	}
	require.Contains(t, c.bytes(), "/users/{id}/merge", "the bytes can be searched")
	require.NotContains(t, c.bytes(), private)
}

func TestRequestsThatShareACommitEachLinkToIt(t *testing.T) {
	t.Parallel()
	database, c := pgtest.URL(t), &collector{t: t}
	s := serve(t, database, c.overHTTP())
	const writes = 32
	var group errgroup.Group
	for n := 1; n <= writes; n++ {
		group.Go(func() error {
			_, err := inTrace(s, n).Try(t.Context(), "PUT", fmt.Sprint("/items/", n), `{"title": "Kettle"}`)
			return err
		})
	}
	require.NoError(t, group.Wait())
	stop(t, s)

	served := map[string][]string{} // the waits that link to each commit
	for n := 1; n <= writes; n++ {
		wait := c.find(n, "thaw: PUT /items/{id} > thaw: wait for commit")
		require.Len(t, wait.Links, 1)
		commit := string(wait.Links[0].SpanId)
		served[commit] = append(served[commit], string(wait.SpanId))
	}
	for _, commit := range c.spans {
		if commit.Name == "commit" {
			var linked []string
			for _, link := range commit.Links {
				linked = append(linked, string(link.SpanId))
			}
			require.ElementsMatch(t, served[string(commit.SpanId)], linked)
			require.Equal(t, fmt.Sprint(len(linked)), commit.attributes["thaw.commit.writes"])
			delete(served, string(commit.SpanId))
		}
	}
	require.Empty(t, served, "every commit that is linked to was exported")
}
