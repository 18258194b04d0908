package baseline_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
	"thaw/internal/reproduce/baseline"
)

func TestWKNN(t *testing.T) {
	x := []float64{1, 9, 5}
	if got := baseline.WKNN(graphfilter.Attachment{{Node: 0, Weight: 3}, {Node: 2, Weight: 1}}, x); got != 2 {
		t.Errorf("got %v, want 2", got)
	}
	if got := baseline.WKNN(nil, x); got != 0 {
		t.Errorf("with no neighbours got %v, want 0", got)
	}
}

func TestRandomFeaturesEstimateTheGaussianKernel(t *testing.T) {
	features := baseline.NewRandomFeatures(rand.New(rand.NewPCG(1, 0)), 20_000, 3)
	a := graphfilter.Attachment{{Node: 0, Weight: 1}, {Node: 1, Weight: 1}}
	b := graphfilter.Attachment{{Node: 1, Weight: 1}, {Node: 2, Weight: 1}}
	for _, variance := range []float64{1, 10} {
		got, want := floats.Dot(features.Of(a, variance), features.Of(b, variance)), math.Exp(-2/(2*variance))
		if math.Abs(got-want) > 0.02 {
			t.Errorf("σ² = %v: got %v, want %v", variance, got, want)
		}
	}
}

func TestTransferHidesANodeFromItself(t *testing.T) {
	var g graphfilter.Graph
	g.Add(graphfilter.Attachment{{Node: 1, Weight: 1}})
	g.Add(graphfilter.Attachment{{Node: 0, Weight: 1}})
	training := graphfilter.NewStatistics(2)
	baseline.NewTransfer(&g, 2).Fit(&training, 0, []float64{2, 3})
	if want := []float64{2 * 3, 0}; !floats.Equal(training.Moment, want) {
		t.Errorf("the moment is %v, want %v", training.Moment, want)
	}
}

func TestSmootherEqualsADirectSolveAtEachArrival(t *testing.T) {
	const nodes, lambda = 12, 0.1
	rng := rand.New(rand.NewPCG(1, 0))
	features := mat.NewDense(nodes, 6, nil)
	features.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, features)
	for node := range nodes {
		floats.Scale(1/floats.Norm(features.RawRowView(node), 2), features.RawRowView(node))
	}
	var cosines mat.SymDense
	cosines.SymOuterK(1, features)

	for _, variance := range []float64{0, 5} {
		kernel := func(i, j int) float64 {
			a, b := features.RawRowView(i), features.RawRowView(j)
			if variance == 0 {
				return floats.Dot(a, b)
			}
			return math.Exp(-math.Pow(floats.Distance(a, b, 2), 2) / (2 * variance))
		}
		smoother, err := baseline.NewSmoother(&cosines, baseline.Kernel{Variance: variance}, lambda)
		if err != nil {
			t.Fatal(err)
		}
		for arrival := 1; arrival < nodes; arrival++ {
			gram, k := mat.NewDense(arrival, arrival, nil), mat.NewVecDense(arrival, nil)
			gram.Apply(func(i, j int, _ float64) float64 { return kernel(i, j) }, gram)
			for i := range arrival {
				gram.Set(i, i, gram.At(i, i)+lambda)
				k.SetVec(i, kernel(i, arrival))
			}
			var want mat.VecDense
			if err := want.SolveVec(gram, k); err != nil {
				t.Fatal(err)
			}
			if got := smoother.Vector(mat.Row(nil, arrival, &cosines)[:arrival]); !floats.EqualApprox(got, want.RawVector().Data, 1e-9) {
				t.Fatalf("σ² = %v, arrival %d: got %v, want %v", variance, arrival, got, want.RawVector().Data)
			}
		}
	}
}
