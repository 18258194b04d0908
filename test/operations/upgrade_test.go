package operations

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/evaluate"
	"thaw/internal/recsys"
	"thaw/internal/sample"
	"thaw/test/pgtest"
	"thaw/test/thawtest"
)

// releasedNDCG is what the binary of commit 2bd0ece scores by signUpNDCG, on the same splits, just after its import.
const releasedNDCG = 0.3937

// signUpNDCG scores the lists of visitors who give five ratings each, against the rest of their ratings.
func signUpNDCG(t *testing.T, server *thawtest.Server, split evaluate.Split) float64 {
	t.Helper()
	score := evaluate.NewScore(split)
	for _, a := range split.Arrivals {
		given, hidden := a.Cut(5)
		var ratings, ids []string
		for _, r := range given {
			ratings = append(ratings, fmt.Sprintf(`{"item_id":%q,"rating":%v}`, r.ItemID, r.Value))
		}
		var list struct {
			Items []struct {
				ItemID string `json:"item_id"`
			}
		}
		reply := server.Expect(http.StatusOK, "POST", "/recommendations", `{"ratings":[`+strings.Join(ratings, ",")+`]}`)
		require.NoError(t, json.Unmarshal([]byte(reply.Body), &list))
		for _, item := range list.Items {
			ids = append(ids, item.ItemID)
		}
		score.Rank(ids, hidden)
	}
	return score.NDCG().Mean
}

// backToSchema2 takes the ranker out of a schema. The fixtures have no spaces, and are too small to measure accuracy on.
func backToSchema2(t *testing.T, url, schema string) {
	t.Helper()
	pgtest.Exec(t, url, fmt.Sprintf(`DELETE FROM %[1]s.filters WHERE name IN ('ranker', 'arrivals');
		ALTER TABLE %[1]s.filters DROP state; UPDATE %[1]s.schema_migrations SET version = 2`, schema))
}

func rankerLessons(t *testing.T, url, schema string) int64 {
	t.Helper()
	return pgtest.Value[int64](t, url, "SELECT coalesce(sum(samples), 0)::int8 FROM "+schema+".filters WHERE name = 'ranker'")
}

func TestAnUpgradeWarmsEveryPartitionOfEverySpace(t *testing.T) {
	t.Parallel()
	url := seeded(t)
	thawtest.Run(t, "space", "create", "shop", "--partitions", "2", "--from", "default", "--database-url", url)
	schemas := pgtest.Value[[]string](t, url, "SELECT array_agg(schemaname::text) FROM pg_tables WHERE tablename = 'filters'")
	require.Len(t, schemas, 3)
	for _, schema := range schemas {
		backToSchema2(t, url, schema)
	}
	serve(t, url)
	for _, schema := range schemas {
		assert.Positive(t, rankerLessons(t, url, schema), schema)
	}
}

func TestTheFirstListsAfterAnUpgradeAreAsGoodAsTheReleases(t *testing.T) {
	t.Parallel()
	const seeds = 3
	var ndcg float64
	for seed := range uint64(seeds) {
		split, err := evaluate.NewSplit(sample.Generate(sample.Options{Seed: seed, Users: 500, Items: 400, Ratings: 15_000}), seed, 1000)
		require.NoError(t, err)
		url := pgtest.URL(t)
		require.NoError(t, recsys.Import(t.Context(), pgtest.Open(t, url), split.Start, recsys.FitOptions{}))
		backToSchema2(t, url, "thaw")
		ndcg += signUpNDCG(t, serve(t, url), split) / seeds
		assert.Greater(t, rankerLessons(t, url, "thaw"), int64(1000))
	}
	t.Logf("NDCG %.4f, against %.4f", ndcg, releasedNDCG)
	assert.Greater(t, ndcg, 0.99*releasedNDCG)
}
