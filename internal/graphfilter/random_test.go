package graphfilter_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

// forSeeds checks a property on many seeded cases. A failure names its seed, which -run repeats.
func forSeeds(t *testing.T, property func(t *testing.T, rng *rand.Rand)) {
	t.Helper()
	for seed := range uint64(40) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) { property(t, rand.New(rand.NewPCG(seed, 0))) })
	}
}

// wantClose allows an error of tolerance, relative to values above 1. NaN is close to nothing.
func wantClose(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Fatalf("%s = %v, want %v within %v", what, got, want, tolerance)
	}
}

func wantAllClose(t *testing.T, what string, got, want []float64, tolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d entries, want %d", what, len(got), len(want))
	}
	for i := range want {
		wantClose(t, fmt.Sprintf("%s[%d]", what, i), got[i], want[i], tolerance)
	}
}

func normals(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	return x
}

// randomAttachment has up to six edges, and sometimes none.
func randomAttachment(rng *rand.Rand, nodes int) graphfilter.Attachment {
	var a graphfilter.Attachment
	for _, node := range rng.Perm(nodes)[:rng.IntN(min(nodes, 6)+1)] {
		a = append(a, graphfilter.Edge{Node: int32(node), Weight: 0.05 + rng.Float32()/2})
	}
	return a
}

func randomGraph(rng *rand.Rand) *graphfilter.Graph {
	g, nodes := new(graphfilter.Graph), 2+rng.IntN(40)
	for range nodes {
		g.Add(randomAttachment(rng, nodes))
	}
	return g
}

func denseRow(a graphfilter.Attachment, nodes int) []float64 {
	row := make([]float64, nodes)
	for _, e := range a {
		row[e.Node] += float64(e.Weight)
	}
	return row
}

func denseMatrix(g *graphfilter.Graph) *mat.Dense {
	adjacency := mat.NewDense(g.Nodes(), g.Nodes(), nil)
	for node := range g.Nodes() {
		adjacency.SetRow(node, denseRow(g.Row(int32(node)), g.Nodes()))
	}
	return adjacency
}

// samples are noisy outputs of a hidden filter.
type samples struct {
	order   int
	shifted [][]float64
	x       []float64
}

func randomSamples(rng *rand.Rand) samples {
	s := samples{order: 1 + rng.IntN(12)}
	hidden, noise := graphfilter.Filter(normals(rng, s.order)), rng.Float64()
	for range 1 + rng.IntN(200) {
		shifted := normals(rng, s.order)
		s.shifted = append(s.shifted, shifted)
		s.x = append(s.x, hidden.Predict(shifted)+noise*rng.NormFloat64())
	}
	return s
}

func (s samples) statistics() graphfilter.Statistics {
	statistics := graphfilter.NewStatistics(s.order)
	for i, shifted := range s.shifted {
		statistics.Add(shifted, s.x[i])
	}
	return statistics
}

// logUniform is spread evenly over the orders of magnitude from low to high.
func logUniform(rng *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, rng.Float64())
}
