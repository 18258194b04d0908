package graphfilter_test

import (
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

func TestArrivalChangesNoExistingOutput(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		g, h := randomGraph(rng), graphfilter.Filter(normals(rng, 5))
		x := normals(rng, g.Nodes())
		for range 10 {
			before := h.Output(g, x)
			g.Add(randomAttachment(rng, g.Nodes()))
			x = append(x, rng.NormFloat64())
			if after := h.Output(g, x)[:len(before)]; !slices.Equal(after, before) {
				t.Fatalf("outputs moved from %v to %v", before, after)
			}
		}
	})
}

func TestAttachCountsNodesAndEdges(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		var g graphfilter.Graph
		degrees, nodes, edges := map[int]int{}, 0, 0
		for range 50 {
			node, a := rng.IntN(20), randomAttachment(rng, 20)
			g.Attach(int32(node), a)
			degrees[node], nodes = len(a), max(nodes, node+1)
		}
		for _, degree := range degrees {
			edges += degree
		}
		if g.Nodes() != nodes || g.Edges() != edges {
			t.Fatalf("got %d nodes and %d edges, want %d and %d", g.Nodes(), g.Edges(), nodes, edges)
		}
	})
}

func largestEigenvalue(t *testing.T, g *graphfilter.Graph) float64 {
	t.Helper()
	var eigen mat.Eigen
	if !eigen.Factorize(denseMatrix(g), mat.EigenNone) {
		t.Fatal("no eigendecomposition")
	}
	var largest float64
	for _, value := range eigen.Values(nil) {
		largest = max(largest, cmplx.Abs(value))
	}
	return largest
}

func TestSpectralRadiusEqualsLargestEigenvalue(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		var g graphfilter.Graph
		nodes, scale := 2+rng.IntN(40), float32(logUniform(rng, 1e-4, 1e4))
		for node := range nodes {
			// The ring makes sure of a cycle.
			row := append(randomAttachment(rng, nodes), graphfilter.Edge{Node: int32((node + 1) % nodes), Weight: 0.2})
			for i := range row {
				row[i].Weight *= scale
			}
			g.Add(row)
		}
		wantClose(t, "radius over largest eigenvalue", g.SpectralRadius()/largestEigenvalue(t, &g), 1, 1e-6)
	})
}

func TestSpectralRadiusOfAwkwardGraphs(t *testing.T) {
	cases := map[string]struct {
		rows []graphfilter.Attachment
		want float64
	}{
		"empty":              {nil, 0},
		"no edges":           {[]graphfilter.Attachment{nil, nil}, 0},
		"zero weights":       {[]graphfilter.Attachment{{{Node: 1, Weight: 0}}, {{Node: 0, Weight: 0}}}, 0},
		"periodic":           {[]graphfilter.Attachment{{{Node: 1, Weight: 4}}, {{Node: 0, Weight: 1}}}, 2},
		"periodic and heavy": {[]graphfilter.Attachment{{{Node: 1, Weight: 4000}}, {{Node: 0, Weight: 1000}}}, 2000},
		"two components":     {[]graphfilter.Attachment{{{Node: 1, Weight: 1}}, {{Node: 0, Weight: 1}}, {{Node: 3, Weight: 3}}, {{Node: 2, Weight: 3}}}, 3},
		// Both 1ᵀA1 and 1ᵀA²1 equal the number of nodes, so the first two estimates agree on 1.
		"level start": {[]graphfilter.Attachment{{{Node: 0, Weight: 2}}, {{Node: 2, Weight: 2}}, nil, nil}, 2},
	}
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			var g graphfilter.Graph
			for _, row := range c.rows {
				g.Add(row)
			}
			wantClose(t, "radius", g.SpectralRadius(), c.want, 1e-6)
		})
	}
}
