package evaluate_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/evaluate"
	"thaw/internal/sample"
)

func replay(t *testing.T, data *domain.Dataset) evaluate.LiveReport {
	t.Helper()
	stream, err := evaluate.NewStream(data, 0, time.Now())
	require.NoError(t, err)
	return must(stream.Run(t.Context(), 0, func(int, int) {}))
}

// The generated sample has premieres, fads and visits.
func TestBankBeatsTrendingAndASessionKNNInTimeOrder(t *testing.T) {
	t.Parallel()
	best, bank := map[string]float64{}, map[string]float64{}
	for i := range uint64(seeds) {
		rival := map[string]float64{}
		for _, row := range replay(t, sample.Generate(sample.Options{Seed: 3 + i, Users: 1200, Items: 400, Ratings: 16_000})).Results {
			t.Logf("%s items, %s: %v", row.Items, row.Method, row.NDCG)
			require.Positive(t, row.NDCG.StdErr)
			if row.Method == "bank" {
				bank[row.Items] += row.NDCG.Mean
			} else {
				rival[row.Items] = max(rival[row.Items], row.NDCG.Mean)
			}
		}
		for group, ndcg := range rival {
			best[group] += ndcg
		}
	}
	require.Len(t, bank, 4)
	var mean float64
	for group, ndcg := range bank {
		assert.Greater(t, ndcg/best[group], 0.95, group)
		mean += ndcg / best[group] / 4
	}
	assert.Greater(t, mean, 1.05)
}

func TestAReplayNeedsTimes(t *testing.T) {
	t.Parallel()
	for _, at := range []int64{domain.NoTime, 1e15} {
		data := sample.Generate(sample.Options{Users: 100, Items: 100})
		for i := range data.Ratings {
			data.Ratings[i].RatedAt = at
		}
		_, err := evaluate.NewStream(data, 0, time.Now())
		assert.ErrorContains(t, err, "--time-column")
	}
}
