package graphfilter_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"thaw/internal/graphfilter"
)

// drawChoice picks one of 20 random candidates with the probabilities that truth gives them.
func drawChoice(random *rand.Rand, truth graphfilter.Filter) graphfilter.Choice {
	c := graphfilter.Choice{Inputs: make([][]float64, 20), Gains: make([]float64, 20)}
	winner, best := 0, math.Inf(-1)
	for i := range c.Inputs {
		for range truth {
			c.Inputs[i] = append(c.Inputs[i], random.NormFloat64())
		}
		if utility := floats.Dot(truth, c.Inputs[i]) - math.Log(random.ExpFloat64()); utility > best { // Gumbel noise
			winner, best = i, utility
		}
	}
	c.Gains[winner] = 1
	return c
}

func TestNewtonFindsTheFilterBehindTheChoices(t *testing.T) {
	for seed := range uint64(5) {
		random := rand.New(rand.NewPCG(seed, 0))
		truth := graphfilter.Filter{random.NormFloat64(), random.NormFloat64(), random.NormFloat64()}
		h, stats := make(graphfilter.Filter, 3), graphfilter.NewStatistics(3)
		for range 2000 {
			graphfilter.Newton{Ridge: 1, Memory: 5000, Reach: 0.5}.Learn(h, &stats, drawChoice(random, truth))
		}
		if distance := floats.Distance(h, truth, 2); distance > 0.2 {
			t.Errorf("seed %d: learned %v, which is %.2f from %v", seed, h, distance, truth)
		}
	}
}

func TestOneChoiceMovesTheFilterNoFurtherThanItsReach(t *testing.T) {
	h, stats := graphfilter.Filter{-5, 0}, graphfilter.NewStatistics(2)
	wild := graphfilter.Choice{Inputs: [][]float64{{1e6, 3}, {0, 0}}, Gains: []float64{1, 0}}
	graphfilter.Newton{Ridge: 1, Memory: 100, Reach: 0.5}.Learn(h, &stats, wild)
	if moved := floats.Distance(h, []float64{-5, 0}, 2); !(math.Abs(moved-0.5) < 1e-9) {
		t.Errorf("moved by %v, want the reach of 0.5", moved)
	}
}

func TestSharesSurviveScoresThatWouldOverflow(t *testing.T) {
	shares := make([]float64, 2)
	graphfilter.Filter{1}.Shares(shares, [][]float64{{5000}, {5000 + math.Log(3)}})
	if !floats.EqualApprox(shares, []float64{0.25, 0.75}, 1e-9) {
		t.Errorf("shares are %v, want 1:3", shares)
	}
}
