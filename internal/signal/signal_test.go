package signal

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"thaw/internal/bank"
	"thaw/internal/domain"
	"thaw/internal/index"
	"thaw/internal/knn"
	"thaw/internal/ranker"
	"thaw/internal/source"
	"thaw/test/indextest"
)

// describe returns the inputs of the first so many items, and the order in which those stand.
func describe(q index.Query, items int32) (x ranker.Table, c source.Candidates) {
	var sources source.Sources
	var neighbors knn.Neighbors
	neighbors.Reset(&q)
	sources.Score(&q, &neighbors, new(index.Scores), true)
	for key := range items {
		c.Items = append(c.Items, index.Scored{Node: key})
	}
	sources.Prepare(&c)
	new(Signals).Describe(&x, &sources.Evidence, c)
	return x, c
}

func TestEveryInputHasItsOwnNameIsModestAndIsUsed(t *testing.T) {
	inputs, used := Inputs(), map[string]bool{}
	for seed, scale := range []domain.Scale{domain.DefaultScale, domain.ImplicitScale} {
		ix := index.New(indextest.Random(rand.New(rand.NewPCG(uint64(seed), 1)), scale, 100, 60), bank.Model{}.Priors())
		for user := range int32(100) {
			q := ix.UserQuery(user)
			if user%3 == 0 {
				q.Timing = index.Unordered
			}
			x, _ := describe(q, 60)
			require.Equal(t, len(inputs), x.Inputs())
			for i, input := range inputs {
				for _, value := range x.Column(i) {
					require.Less(t, math.Abs(float64(value)), 30.0, input.Name)
					used[input.Name] = used[input.Name] || value != 0
				}
			}
		}
	}
	assert.Len(t, used, len(inputs))
	for _, name := range []string{"log likes", "walk rated", "trend 512", "next to last", "own last", "like the recent", "labels own lift"} {
		assert.True(t, used[name], name)
	}
}

// Two sites differ only in which item a user went on to like. A lesson cut before that must not tell them apart.
func TestNoInputGivesTheAnswerAway(t *testing.T) {
	const items = 30
	for seed := range uint64(10) {
		var tables []ranker.Table
		for _, answer := range []int32{5, 20} {
			whole := indextest.Random(rand.New(rand.NewPCG(seed, 2)), domain.DefaultScale, 30, items)
			given := indextest.Log(nil, nil, nil, []int32{1, 3})[3]
			whole.Users[0].Ratings = append(slices.Clone(given), index.Cell{Key: answer, Value: 5, Time: given[1].Time + index.Second})
			ix := index.New(whole, bank.Model{}.Priors())
			x, c := describe(ix.QueryIn(index.Situation{Timing: index.Ordered}, 0, given), 21)
			require.Equal(t, 21, c.Rated)
			tables = append(tables, x)
		}
		for i, input := range Inputs()[:tables[0].Inputs()] {
			require.InDeltaSlice(t, tables[0].Column(i), tables[1].Column(i), 1e-5, "seed %d: %s", seed, input.Name)
		}
	}
}
