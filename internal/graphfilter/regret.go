package graphfilter

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Regret is Σ l_t(h_t) − l_t(u) (equation 8): onlineLoss, the sum of Loss before each step, less the
// same loss of the fixed filter u over the same samples.
func Regret(onlineLoss float64, t Statistics, u Filter, mu float64) float64 {
	return onlineLoss - t.Loss(u, mu)
}

// Hindsight is the fixed filter with the least total online loss. That loss halves the error and counts
// μ once a sample, so the matching ridge is 2μT.
func Hindsight(t Statistics, mu float64) (Filter, error) {
	return t.Batch(2*mu*float64(t.Samples), nil)
}

// RegretBound is Proposition 1, ‖u‖²/2η + ηL²T/2, for descent from h = 0 with gradients no longer than L.
func RegretBound(u Filter, step, lipschitz float64, samples int64) float64 {
	return floats.Dot(u, u)/(2*step) + step/2*lipschitz*lipschitz*float64(samples)
}

// RNMSE is √(Σ(x̂ − x)² / Σx²) (equation 11), from the two sums. It is NaN or infinite for no energy.
func RNMSE(squaredError, energy float64) float64 { return math.Sqrt(squaredError / energy) }
