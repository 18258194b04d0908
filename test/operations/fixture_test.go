package operations

import (
	"flag"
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

const firstFixture = "testdata/schema-1.dump"

var writeFixture = flag.Bool("write-fixture", false, "write the dump of the present schema to testdata")

// storedFilters are the filters as a dump holds them, before any server has added those of a later version.
type storedFilters struct {
	digest string
	inputs []string // as /admin/compare names them
}

// rankingFacts are the coefficients of ranking filters in the facts of the first two schemas. The ranker has taken their
// place in /admin/compare. The digest still shows that their rows are whole.
var rankingFacts = regexp.MustCompile(`(?m)^(coefficients \[[^]]*\]) \[[^]]+\]$`)

func filtersIn(t *testing.T, url string) storedFilters {
	t.Helper()
	return storedFilters{
		pgtest.Value[string](t, url, "SELECT md5(string_agg(concat(name, coefficients, moment, gram), ',' ORDER BY name)) FROM thaw.filters"),
		pgtest.Value[[]string](t, url, "SELECT array_agg(name || ': ' || input) FROM thaw.filters, unnest(inputs) AS input"),
	}
}

// only returns the coefficients of the inputs that were stored.
func (f storedFilters) only(inputs []string, coefficients []float64) (kept []float64) {
	for i, input := range inputs {
		if slices.Contains(f.inputs, input) {
			kept = append(kept, coefficients[i])
		}
	}
	return kept
}

// fixtureFacts are what was stored and learned, which a later version must still hold. It may rank otherwise.
func fixtureFacts(t *testing.T, url string, stored storedFilters, server *thawtest.Server) string {
	t.Helper()
	s, c := thawtest.Get[stats](server, "/admin/stats"), thawtest.Get[comparison](server, "/admin/compare")
	var text strings.Builder
	fmt.Fprintf(&text, "%+v\nsamples %d\ncoefficients %v %v\n", s, c.Samples,
		stored.only(c.Inputs, c.Online.Coefficients), stored.only(c.RankingInputs, c.RankingCoefficients))
	fmt.Fprintln(&text, "ratings", pgtest.Value[string](t, url, `SELECT md5(string_agg(concat_ws(' ', users.id, items.id, value), ',' ORDER BY users.id, items.id))
		FROM thaw.ratings JOIN thaw.users ON users.key = user_key JOIN thaw.items ON items.key = item_key`))
	fmt.Fprintln(&text, "filters", stored.digest)
	for _, id := range []string{"1", "2", "newcomer"} {
		fmt.Fprintf(&text, "user %s\n%v\n%v\n", id,
			thawtest.Get[struct {
				Ratings []struct {
					ItemID  string `json:"item_id"`
					Rating  float64
					RatedAt string `json:"rated_at"`
				}
			}](server, "/users/"+id+"/ratings"),
			thawtest.Get[struct {
				Neighbors []struct {
					UserID string `json:"user_id"`
					Weight float32
				}
			}](server, "/users/"+id+"/neighbors"))
	}
	fmt.Fprintf(&text, "%+v\n", thawtest.Get[struct {
		Title      string
		Categories []string
		Hidden     bool
	}](server, "/items/hidden"))
	if server.Do("GET", "/items/described", "").Status == http.StatusOK { // from schema 2 on
		fmt.Fprintln(&text, pgtest.Value[string](t, url, "SELECT concat_ws(' ', description, attributes, embedding) FROM thaw.items WHERE id = 'described'"))
		fmt.Fprintln(&text, pgtest.Value[string](t, url, "SELECT attributes::text FROM thaw.users WHERE id = '4'"))
		fmt.Fprintln(&text, pgtest.Value[string](t, url, "SELECT string_agg(concat_ws(' ', user_key, item_key, purchases, refusal), ',' ORDER BY item_key) FROM thaw.marks"))
	}
	return text.String()
}

// A released fixture is never written again. After adding a migration, add one for it with
//
//	go test ./test/operations -run TestEveryFixtureOpensWhole -write-fixture
func TestEveryFixtureOpensWhole(t *testing.T) {
	if *writeFixture {
		url := seeded(t)
		server := serve(t, url)
		server.Expect(http.StatusCreated, "POST", "/users", newUser("newcomer"))
		server.Expect(http.StatusCreated, "PUT", "/items/hidden", `{"title":"Épuisé","categories":["Drama"],"hidden":true}`)
		server.Expect(http.StatusCreated, "PUT", "/items/described", `{"description":"緑茶","attributes":{"price":4.5,"tags":["a"]},"embedding":[0.5,-1]}`)
		server.Expect(http.StatusOK, "PATCH", "/users/4", `{"attributes":{"country":"NO"}}`)
		server.Expect(http.StatusOK, "POST", "/events", `{"events":[{"user_id":"4","item_id":"described","type":"purchase"},{"user_id":"4","item_id":"hidden","type":"dislike"}]}`)
		server.Expect(http.StatusNoContent, "DELETE", "/users/3", "")
		name := "testdata/schema-" + pgtest.Value[string](t, url, "SELECT version::text FROM thaw.schema_migrations")
		thawtest.Run(t, "backup", name+".dump", "--database-url", url)
		require.NoError(t, os.WriteFile(name+".txt", []byte(fixtureFacts(t, url, filtersIn(t, url), server)), 0o644))
	}
	fixtures, err := filepath.Glob("testdata/schema-*.dump")
	require.NoError(t, err)
	require.Contains(t, fixtures, firstFixture)
	for _, fixture := range fixtures {
		url := pgtest.URL(t)
		thawtest.Run(t, "restore", fixture, "--database-url", url)
		stored := filtersIn(t, url)
		server := serve(t, url)
		facts, err := os.ReadFile(strings.TrimSuffix(fixture, ".dump") + ".txt")
		require.NoError(t, err)
		if !slices.Contains(stored.inputs, "ranker: constant") {
			facts = rankingFacts.ReplaceAll(facts, []byte("$1 []"))
		}
		assert.Equal(t, string(facts), fixtureFacts(t, url, stored, server), fixture)
		assert.Len(t, thawtest.Get[struct{ Items []struct{} }](server, "/users/newcomer/recommendations").Items, 10)
		server.Expect(http.StatusOK, "POST", "/users", newUser("newcomer"))
		server.Expect(http.StatusCreated, "POST", "/users", newUser("later"))
	}
}

func TestTheFirstReleasesTimesAreLearnedFromOnce(t *testing.T) {
	t.Parallel()
	url := pgtest.URL(t)
	thawtest.Run(t, "restore", firstFixture, "--database-url", url)
	require.Zero(t, rankerLessons(t, url, "thaw"))
	first := outlookOf(serve(t, url), []string{"1", "newcomer"})
	learned := rankerLessons(t, url, "thaw")
	assert.Greater(t, learned, int64(20))
	assert.Equal(t, first, outlookOf(serve(t, url), []string{"1", "newcomer"}))
	assert.Equal(t, learned, rankerLessons(t, url, "thaw"))
}
