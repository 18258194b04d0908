package learn

import (
	"math/rand/v2"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/pipeline"
	"thaw/test/indextest"
)

func TestTheSoonerLikeGainsMoreUnlessThereIsNoOrder(t *testing.T) {
	h := &history{events: indextest.Log([]int32{9, 1, 2, 3, 4, 5})[0]}
	h.events[2].Value, h.events[4].Time = 2, h.events[3].Time
	h.events[5].Time += 2 * index.Visit
	liked := h.liked(domain.DefaultScale, 1, index.Ordered)
	require.Len(t, liked, 4)
	assert.Equal(t, []int32{1, 3, 4, 5}, []int32{liked[0].Node, liked[1].Node, liked[2].Node, liked[3].Node})
	assert.True(t, liked[0].Weight > liked[1].Weight && liked[1].Weight == liked[2].Weight && liked[2].Weight > 2*liked[3].Weight, "%v", liked)
	liked = h.liked(domain.DefaultScale, 1, index.Unordered)
	assert.Equal(t, liked[0].Weight, liked[3].Weight)
}

func TestEarlierEventsArePutBackOrGuessed(t *testing.T) {
	rows := indextest.Log([]int32{0, 1, 2, 3})
	for i, total := range []float32{1, 1, 1, 3} {
		rows[0][i].Value = total
	}
	first := rows[0][0].Time
	ix := index.New(indextest.Whole(domain.ImplicitScale, 4, rows), nil)
	known := wholeHistory(ix.Index, 0, func(int32) []index.Cell { return []index.Cell{{Key: 3, Value: 2, Time: first - 1}} })
	assert.Equal(t, []index.Cell{{Key: 3, Value: 1, Time: first - 1}}, known.profile(1))
	guessed := wholeHistory(ix.Index, 0, nil)
	assert.Len(t, guessed.events, 6)
	assert.Equal(t, ix.Cells(0), known.profile(5))
	assert.Equal(t, ix.Cells(0), guessed.profile(6))
}

func TestAWarmUpTeachesTheRankerAndLeavesTheRatings(t *testing.T) {
	for seed, scale := range []domain.Scale{domain.DefaultScale, domain.ImplicitScale} {
		var states [2][]float32
		for run := range states {
			ix := pipeline.Models().NewIndex(indextest.Random(rand.New(rand.NewPCG(uint64(seed), 1)), scale, 150, 60))
			before := ix.Whole().Users
			require.NoError(t, WarmRanker(t.Context(), ix, pipeline.Models(), nil, nil, func(string, int, int) {}))
			require.Equal(t, before, ix.Whole().Users)
			record := ix.Filters().At(pipeline.RankerRecord)
			assert.True(t, record.Samples > 300 && pipeline.KnowsContent(record))
			states[run] = record.State
		}
		assert.Equal(t, states[0], states[1])
	}
}
