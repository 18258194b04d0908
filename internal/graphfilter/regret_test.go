package graphfilter_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
)

// Proposition 1 holds against any fixed filter, and for every prefix of the stream.
func TestRegretStaysWithinTheBound(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		s := randomSamples(rng)
		descent := graphfilter.Descent{Step: logUniform(rng, 1e-5, 0.2), Mu: logUniform(rng, 1e-6, 1)}
		h, gradient := make(graphfilter.Filter, s.order), make([]float64, s.order)
		seen := graphfilter.NewStatistics(s.order)
		var loss, lipschitz float64
		for i, shifted := range s.shifted {
			loss += graphfilter.Loss(h, shifted, s.x[i], descent.Mu)
			graphfilter.Gradient(gradient, h, shifted, s.x[i], descent.Mu)
			lipschitz = max(lipschitz, floats.Norm(gradient, 2))
			descent.Learn(h, shifted, s.x[i])
			seen.Add(shifted, s.x[i])

			best, err := graphfilter.Hindsight(seen, descent.Mu)
			if err != nil {
				t.Fatal(err)
			}
			for _, u := range []graphfilter.Filter{best, normals(rng, s.order)} {
				regret := graphfilter.Regret(loss, seen, u, descent.Mu)
				if bound := graphfilter.RegretBound(u, descent.Step, lipschitz, seen.Samples); !(regret <= bound) {
					t.Fatalf("after %d samples the regret is %v, over the bound of %v", seen.Samples, regret, bound)
				}
			}
		}
	})
}

func TestRegretBoundIsLeastAtThePapersStep(t *testing.T) {
	u, lipschitz, samples := graphfilter.Filter{3, 4}, 2.0, int64(100)
	step := 5 / (lipschitz * 10) // ‖u‖/(L√T)
	wantClose(t, "bound", graphfilter.RegretBound(u, step, lipschitz, samples), 5*lipschitz*10, 1e-12)
}

func TestHindsightZeroesTheTotalGradient(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		s, mu := randomSamples(rng), logUniform(rng, 1e-4, 1)
		best, err := graphfilter.Hindsight(s.statistics(), mu)
		if err != nil {
			t.Fatal(err)
		}
		total, gradient := make([]float64, s.order), make([]float64, s.order)
		for i, shifted := range s.shifted {
			graphfilter.Gradient(gradient, best, shifted, s.x[i], mu)
			floats.Add(total, gradient)
		}
		wantClose(t, "gradient's length", floats.Norm(total, 2), 0, 1e-9)
	})
}

func TestRNMSE(t *testing.T) {
	wantClose(t, "rNMSE", graphfilter.RNMSE(1, 4), 0.5, 0)
	if got := graphfilter.RNMSE(0, 0); !math.IsNaN(got) {
		t.Fatalf("rNMSE of no samples = %v, want NaN", got)
	}
}
