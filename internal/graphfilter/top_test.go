package graphfilter_test

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"thaw/internal/graphfilter"
)

// heaviest is what Top must do, by a plain sort.
func heaviest(edges []graphfilter.Edge, n int) []graphfilter.Edge {
	return slices.SortedFunc(slices.Values(edges), func(a, b graphfilter.Edge) int {
		return cmp.Or(cmp.Compare(b.Weight, a.Weight), cmp.Compare(a.Node, b.Node))
	})[:min(n, len(edges))]
}

// tiedEdges mixes distinct weights of both signs with many ties and the extremes of float32.
func tiedEdges(rng *rand.Rand) []graphfilter.Edge {
	ties := []float32{0, 1, -1, math.SmallestNonzeroFloat32, math.MaxFloat32, float32(math.Inf(1)), float32(math.Inf(-1))}
	var edges []graphfilter.Edge
	for _, node := range rng.Perm(int(logUniform(rng, 1, 2000))) {
		weight := float32(rng.NormFloat64())
		if rng.IntN(2) == 0 {
			weight = ties[rng.IntN(len(ties))]
		}
		edges = append(edges, graphfilter.Edge{Node: int32(node), Weight: weight})
	}
	return edges
}

func TestTopEqualsASort(t *testing.T) {
	var top graphfilter.Top
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		edges := tiedEdges(rng)
		for _, n := range []int{0, 1, 15, rng.IntN(len(edges)), len(edges) - 1, len(edges), len(edges) + 1} {
			want := heaviest(edges, n)
			if got := top.Sorted(slices.Clone(edges), n); !slices.Equal(got, want) {
				t.Fatalf("Sorted(%d) = %v, want %v", n, got, want)
			}
			inOrder := slices.DeleteFunc(slices.Clone(edges), func(e graphfilter.Edge) bool { return !slices.Contains(want, e) })
			if got := top.Keep(slices.Clone(edges), n); !slices.Equal(got, inOrder) {
				t.Fatalf("Keep(%d) = %v, want %v", n, got, inOrder)
			}
		}
	})
}
