package index

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestAStoredStateKeepsItsRowsUnderOtherInputs(t *testing.T) {
	stored := FilterRecord{Inputs: []string{"a", "b"}, Coefficients: []float64{1, 2}, State: []float32{1, 1, 2, 2}}
	stored.Samples = 9
	got := adopt(FilterRecord{Inputs: []string{"b", "c"}, Coefficients: []float64{0, 7}, State: []float32{0, 0, 7, 7}}, stored)
	require.Equal(t, []float32{2, 2, 7, 7}, got.State)
	require.EqualValues(t, 9, got.Samples)
}

// A filter that is read under other inputs must equal one that had those inputs all along, the new ones 0.
func TestAStoredFilterKeepsWhatItLearnedUnderOtherInputs(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	someOf := func() (names []string, prior []float64) {
		for _, i := range random.Perm(8)[:1+random.IntN(7)] {
			names, prior = append(names, string(rune('a'+i))), append(prior, random.Float64())
		}
		return names, prior
	}
	for range 200 {
		oldNames, learned := someOf()
		newNames, priors := someOf()
		stored, want := NewFilter("f", oldNames, learned), NewFilter("f", newNames, priors)
		for range 5 {
			before, after := make([]float64, len(oldNames)), make([]float64, len(newNames))
			for i, name := range oldNames {
				before[i] = float64(random.IntN(9))
				if at := slices.Index(newNames, name); at >= 0 {
					after[at], want.Coefficients[at] = before[i], learned[i]
				}
			}
			stored.Add(before, 3)
			want.Add(after, 3)
		}
		require.Equal(t, want, adopt(NewFilter("f", newNames, priors), stored))
	}
}
