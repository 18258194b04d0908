package graphfilter

import "gonum.org/v1/gonum/floats"

// Filter holds the coefficients h_1..h_K.
type Filter []float64

// Predict is the output at a newcomer, Σ h_k aᵀA^(k-1)x, given its shifted signal (equation 4).
func (h Filter) Predict(shifted []float64) float64 { return floats.Dot(h, shifted) }

// Output is Σ h_k A^k x at every node (equation 2), in O(MK).
func (h Filter) Output(g *Graph, x []float64) []float64 {
	y, next := make([]float64, len(x)), make([]float64, len(x))
	shifted := append([]float64(nil), x...)
	for _, coefficient := range h {
		g.Shift(next, shifted)
		shifted, next = next, shifted
		floats.AddScaled(y, coefficient, shifted)
	}
	return y
}

// Response is the frequency response Σ h_k λ^k at an eigenvalue λ of the normalised adjacency matrix.
// Frequencies near 1 are smooth over the graph; those near -1 alternate along its edges.
func (h Filter) Response(lambda float64) float64 {
	var sum float64
	for k := len(h) - 1; k >= 0; k-- {
		sum = (sum + h[k]) * lambda
	}
	return sum
}
