package graphfilter_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

// leastSquares solves the ridge problem by QR on the stacked samples, with no normal equations.
func leastSquares(t *testing.T, s samples, ridge float64, prior graphfilter.Filter) []float64 {
	t.Helper()
	rows := len(s.x) + s.order
	design, target := mat.NewDense(rows, s.order, nil), mat.NewVecDense(rows, nil)
	for i, shifted := range s.shifted {
		design.SetRow(i, shifted)
		target.SetVec(i, s.x[i])
	}
	for k := range s.order {
		design.Set(len(s.x)+k, k, math.Sqrt(ridge))
	}
	for k, coefficient := range prior {
		target.SetVec(len(s.x)+k, math.Sqrt(ridge)*coefficient)
	}
	var h mat.VecDense
	if err := h.SolveVec(design, target); err != nil {
		t.Fatal(err)
	}
	return h.RawVector().Data
}

func TestBatchEqualsIndependentLeastSquares(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		s, ridge := randomSamples(rng), logUniform(rng, 1e-4, 10)
		for _, prior := range []graphfilter.Filter{nil, normals(rng, s.order)} {
			got, err := s.statistics().Batch(ridge, prior)
			if err != nil {
				t.Fatal(err)
			}
			wantAllClose(t, "batch", got, leastSquares(t, s, ridge, prior), 1e-8)
		}
	})
}

func TestRecursiveEqualsBatchAtEveryStep(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		s := randomSamples(rng)
		learner := graphfilter.Recursive{Ridge: logUniform(rng, 1e-3, 10), Prior: normals(rng, s.order)}
		h, statistics := make(graphfilter.Filter, s.order), graphfilter.NewStatistics(s.order)
		for from := 0; from < len(s.x); {
			to := min(len(s.x), from+1+rng.IntN(20))
			learner.Learn(h, &statistics, s.shifted[from:to], s.x[from:to])
			seen := samples{s.order, s.shifted[:to], s.x[:to]}
			wantAllClose(t, "filter", h, leastSquares(t, seen, learner.Ridge, learner.Prior), 1e-8)
			from = to
		}
	})
}

func TestRecursiveKeepsItsFilterWhenNoSolutionIsFinite(t *testing.T) {
	h, statistics := graphfilter.Filter{1, 2}, graphfilter.NewStatistics(2)
	graphfilter.Recursive{Ridge: 1}.Learn(h, &statistics, [][]float64{{1, 1}}, []float64{math.Inf(1)})
	wantAllClose(t, "filter", h, []float64{1, 2}, 0)
}

func TestBatchWithNoRidgeAndNoSamplesIsSingular(t *testing.T) {
	if _, err := graphfilter.NewStatistics(3).Batch(0, nil); !errors.Is(err, graphfilter.ErrSingular) {
		t.Fatalf("got %v, want ErrSingular", err)
	}
}

func TestStatisticsGiveTheSumsOverSamples(t *testing.T) {
	forSeeds(t, func(t *testing.T, rng *rand.Rand) {
		s := randomSamples(rng)
		h, mu := graphfilter.Filter(normals(rng, s.order)), rng.Float64()
		var squaredError, loss float64
		for i, shifted := range s.shifted {
			squaredError += math.Pow(h.Predict(shifted)-s.x[i], 2)
			loss += graphfilter.Loss(h, shifted, s.x[i], mu)
		}
		wantClose(t, "squared error", s.statistics().SquaredError(h), squaredError, 1e-10)
		wantClose(t, "loss", s.statistics().Loss(h, mu), loss, 1e-10)
	})
}

func TestCloneSharesNoMemory(t *testing.T) {
	original := graphfilter.NewStatistics(2)
	clone := original.Clone()
	clone.Add([]float64{1, 2}, 3)
	if slices.Max(original.Gram) != 0 || slices.Max(original.Moment) != 0 {
		t.Fatalf("adding to the clone changed the original to %+v", original)
	}
}
