package graphfilter_test

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
)

func TestGradientEqualsFiniteDifferences(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		order := 1 + rng.IntN(12)
		h, shifted, x, mu := normals(rng, order), normals(rng, order), rng.NormFloat64(), rng.Float64()
		loss := func(h []float64) float64 { return graphfilter.Loss(h, shifted, x, mu) }
		got := make([]float64, order)
		graphfilter.Gradient(got, h, shifted, x, mu)
		wantAllClose(t, "gradient", got, fd.Gradient(nil, loss, h, &fd.Settings{Formula: fd.Central}), 1e-7)
	})
}

func TestShortStepFollowsTheGradientGuardedOrNot(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		order := 1 + rng.IntN(12)
		start, shifted, x, mu := normals(rng, order), normals(rng, order), rng.NormFloat64(), rng.Float64()
		step := rng.Float64() / (floats.Dot(shifted, shifted) + 2*mu)
		want := make([]float64, order)
		graphfilter.Gradient(want, start, shifted, x, mu)
		floats.AddScaledTo(want, start, -step, want)
		for _, guarded := range []bool{false, true} {
			h := slices.Clone(start)
			graphfilter.Descent{Step: step, Mu: mu, Guarded: guarded}.Learn(h, shifted, x)
			wantAllClose(t, "filter", h, want, 1e-12)
		}
	})
}

// A step no longer than the inverse curvature adds at most ηx² to ‖h‖², whatever the shifted signal.
func TestGuardedDescentNeverDiverges(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		guarded := graphfilter.Descent{Step: logUniform(rng, 1e-4, 10), Mu: float64(rng.IntN(2)) * rng.Float64(), Guarded: true}
		plain := graphfilter.Descent{Step: guarded.Step, Mu: guarded.Mu}
		h, unguarded := make(graphfilter.Filter, 5), make(graphfilter.Filter, 5)
		var bound float64
		for step := range 500 {
			shifted, x := normals(rng, 5), rng.NormFloat64()*logUniform(rng, 1e-3, 1e9)
			floats.Scale(float64(rng.IntN(8))*logUniform(rng, 1e-9, 1e9), shifted)
			guarded.Learn(h, shifted, x)
			plain.Learn(unguarded, shifted, x)
			bound += guarded.Step * x * x
			if size := floats.Dot(h, h); !(size <= bound*(1+1e-9)) {
				t.Fatalf("step %d: ‖h‖² = %g, over the bound of %g", step, size, bound)
			}
		}
		if floats.Dot(unguarded, unguarded) <= bound {
			t.Fatal("the stream is too mild: descent with no guard survives it too")
		}
	})
}
