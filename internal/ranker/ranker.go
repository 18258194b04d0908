// Package ranker orders candidates by their inputs, and learns online which order people choose. It knows numbers only.
//
// With x for a candidate's inputs, its score is a linear part plus one hidden layer,
//
//	w₀ᵀx + Σ ±relu(wₖᵀx),  k = 1..30
//
// and its share is the softmax of the scores. The signs are fixed, so all the weights are one matrix with a row for
// each input. The hidden units start in equal pairs of opposite sign. A ranker with no lessons is thus its priors.
package ranker

import (
	"slices"

	"thaw/internal/f32"
	"thaw/internal/scratch"
	"thaw/internal/tuning"
)

const (
	linearLanes = 2  // their sum is w₀; two leave an even number for the pairs
	widestGap   = 50 // between two scores, so that no share is 0
)

// Table holds the inputs of some candidates: a column for each input, end to end. The first input is the constant 1.
type Table struct {
	Candidates int
	Values     []float32
}

// Reset makes it a table of zeros, but for the constant.
func (t *Table) Reset(inputs, candidates int) {
	t.Candidates, t.Values = candidates, scratch.Zeroed(t.Values, inputs*candidates)
	for c := range candidates {
		t.Values[c] = 1
	}
}

// Inputs is the number of columns. Any later input is 0 for every candidate.
func (t *Table) Inputs() int { return len(t.Values) / t.Candidates }

// Column returns one input of every candidate.
func (t *Table) Column(input int) []float32 { return t.Values[input*t.Candidates:][:t.Candidates] }

// Weights are the matrix, for inputs as they come.
type Weights []f32.Lanes

// Score sets each candidate's score.
//
// Cost: 32 multiply-adds for each input of each candidate.
func (w Weights) Score(scores []float32, x *Table) {
	var z f32.Lanes
	w = w[:x.Inputs()]
	for c := range scores {
		f32.Combine(&z, x.Values[c:], x.Candidates, w)
		scores[c] = output(&z)
	}
}

func output(z *f32.Lanes) float32 {
	var plus, minus float32
	for k := linearLanes; k < f32.Width; k += 2 {
		plus, minus = plus+f32.Positive(z[k]), minus+f32.Positive(z[k+1])
	}
	return z[0] + z[1] + tuning.HiddenGain*(plus-minus)
}

// Softmax turns scores into shares that sum to a total, in place.
func Softmax(scores []float32, total float32) {
	if len(scores) == 0 {
		return
	}
	top, sum := slices.Max(scores), float32(0)
	for c, score := range scores {
		scores[c] = f32.Exp(max(score-top, -widestGap))
		sum += scores[c]
	}
	for c := range scores {
		scores[c] *= total / sum
	}
}
