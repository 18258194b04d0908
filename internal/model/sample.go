package model

import (
	"thaw/internal/graphfilter"
)

// Sample is one rating as a rating filter sees it. It predicts Offset + hᵀInputs, in strength.
type Sample struct {
	Filter   int // its position among the priors
	Inputs   []float64
	Offset   float64
	WKNN     float64 // the weighted mean of the nearest neighbours, for comparison, once revealed
	Strength float64 // the truth, once revealed
}

// NewSamples returns n samples whose inputs share one allocation.
func NewSamples(n, inputs int) []Sample {
	samples, memory := make([]Sample, n), make([]float64, n*inputs)
	for i := range samples {
		samples[i].Inputs = memory[i*inputs : (i+1)*inputs : (i+1)*inputs]
	}
	return samples
}

// Predict is the strength that a filter expects.
func (s Sample) Predict(h graphfilter.Filter) float64 { return s.Offset + h.Predict(s.Inputs) }
