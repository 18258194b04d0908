package graphfilter_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

// singlePrecision is the tolerance for anything that passed through an edge's float32 weight.
const singlePrecision = 1e-5

func TestHopsEqualDenseMatrixPowers(t *testing.T) {
	var shifter graphfilter.Shifter // shared, so that one case's leftovers would spoil the next
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		g := randomGraph(rng)
		a := randomAttachment(rng, g.Nodes())
		walk := graphfilter.Walk{Order: 1 + rng.IntN(6), Gain: 0.2 + rng.Float64(), Without: graphfilter.NoNode}
		adjacency, first := denseMatrix(g), mat.NewDense(1, g.Nodes(), denseRow(a, g.Nodes()))
		adjacency.Scale(walk.Gain, adjacency)
		first.Scale(walk.Gain, first)
		if rng.IntN(2) == 0 {
			absent := rng.IntN(g.Nodes())
			walk.Without = int32(absent)
			adjacency.SetCol(absent, make([]float64, g.Nodes()))
			first.Set(0, absent, 0)
		}

		hops := shifter.Hops(g, a, walk)
		if len(hops) != walk.Order {
			t.Fatalf("got %d hops, want %d", len(hops), walk.Order)
		}
		for k, hop := range hops {
			var power, want mat.Dense
			power.Pow(adjacency, k)
			want.Mul(first, &power)
			wantAllClose(t, "hop", denseRow(hop, g.Nodes()), want.RawRowView(0), singlePrecision)
		}
	})
}

func TestNarrowHopsKeepTheHeaviestNodes(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		var narrow, exact graphfilter.Shifter
		g, width := randomGraph(rng), 1+rng.IntN(8)
		a := randomAttachment(rng, g.Nodes())
		hops := narrow.Hops(g, a, graphfilter.Walk{Order: 4, Width: width, Gain: 1, Without: graphfilter.NoNode})
		for k := 1; k < len(hops); k++ {
			next := exact.Hops(g, hops[k-1], graphfilter.Walk{Order: 2, Gain: 1, Without: graphfilter.NoNode})[1]
			wantAllClose(t, "hop", denseRow(hops[k], g.Nodes()), denseRow(heaviest(next, width), g.Nodes()), 0)
		}
	})
}

func TestPredictionEqualsOutputAtTheNewNode(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		var shifter graphfilter.Shifter
		g, h := randomGraph(rng), graphfilter.Filter(normals(rng, 5))
		a, x := randomAttachment(rng, g.Nodes()), normals(rng, g.Nodes()+1)
		hops := shifter.Hops(g, a, graphfilter.Walk{Order: len(h), Gain: 1, Without: graphfilter.NoNode})
		predicted := h.Predict(graphfilter.Shifted(hops, x))
		node := g.Add(a)
		wantClose(t, "prediction", predicted, h.Output(g, x)[node], singlePrecision)
	})
}
