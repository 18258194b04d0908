package graphfilter_test

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

func TestOutputEqualsDenseMatrixPolynomial(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		g, h := randomGraph(rng), graphfilter.Filter(normals(rng, 1+rng.IntN(6)))
		x, want := normals(rng, g.Nodes()), make([]float64, g.Nodes())
		for k, coefficient := range h {
			var power mat.Dense
			var shifted mat.VecDense
			power.Pow(denseMatrix(g), k+1)
			shifted.MulVec(&power, mat.NewVecDense(len(x), x))
			floats.AddScaled(want, coefficient, shifted.RawVector().Data)
		}
		wantAllClose(t, "output", h.Output(g, x), want, 1e-10)
	})
}

func TestResponseIsTheGainOnAnEigenvector(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		// Two nodes that listen to each other with weight w have the eigenvalues w and -w.
		var g graphfilter.Graph
		h, w := graphfilter.Filter(normals(rng, 5)), rng.Float32()
		g.Add(graphfilter.Attachment{{Node: 1, Weight: w}})
		g.Add(graphfilter.Attachment{{Node: 0, Weight: w}})
		wantClose(t, "smooth gain", h.Response(float64(w)), h.Output(&g, []float64{1, 1})[0], 1e-12)
		wantClose(t, "alternating gain", h.Response(-float64(w)), h.Output(&g, []float64{1, -1})[0], 1e-12)
	})
}
