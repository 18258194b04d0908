package graphfilter

import "gonum.org/v1/gonum/floats"

// Loss is ½(hᵀs − x)² + μ‖h‖² for the shifted signal s and the true value x (equation 5).
func Loss(h Filter, shifted []float64, x, mu float64) float64 {
	miss := h.Predict(shifted) - x
	return miss*miss/2 + mu*floats.Dot(h, h)
}

// Gradient writes the gradient of Loss, (hᵀs − x)s + 2μh, to dst (equation 7).
func Gradient(dst []float64, h Filter, shifted []float64, x, mu float64) {
	miss := h.Predict(shifted) - x
	for k, s := range shifted {
		dst[k] = miss*s + 2*mu*h[k]
	}
}

// Descent is the paper's learner, online gradient descent.
type Descent struct {
	Step float64 // η
	Mu   float64 // μ
	// Guarded shortens a step that would overshoot its own sample, to 1/(‖s‖² + 2μ). No sample can then
	// make the coefficients diverge; every other step is the paper's.
	Guarded bool
}

// Learn takes one step on h, in place (equation 6), in O(K).
func (d Descent) Learn(h Filter, shifted []float64, x float64) {
	step := d.Step
	if d.Guarded {
		step = min(step, 1/(floats.Dot(shifted, shifted)+2*d.Mu))
	}
	var buffer [8]float64
	gradient := append(buffer[:0], h...)
	Gradient(gradient, h, shifted, x, d.Mu)
	for k, slope := range gradient {
		h[k] -= step * slope
	}
}
