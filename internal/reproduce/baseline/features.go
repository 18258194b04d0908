package baseline

import (
	"math"
	"math/rand/v2"

	"thaw/internal/graphfilter"
)

// RandomFeatures is the map behind online kernel learning (OKL), after Shen, Leus and Giannakis:
//
//	z(a) = [sin v₁ᵀa, cos v₁ᵀa, …, sin v_Dᵀa, cos v_Dᵀa] / √D,  v ~ N(0, I/σ²)
//
// so that z(a)ᵀz(b) estimates the Gaussian kernel exp(−‖a − b‖²/2σ²). OKL is graphfilter.Descent on
// z(a), which sees the attachment and never the signal.
type RandomFeatures struct {
	directions [][]float64
}

// NewRandomFeatures draws D directions for attachments to at most the given number of nodes.
func NewRandomFeatures(rng *rand.Rand, directions, nodes int) RandomFeatures {
	f := RandomFeatures{make([][]float64, directions)}
	for d := range f.directions {
		f.directions[d] = make([]float64, nodes)
		for node := range nodes {
			f.directions[d][node] = rng.NormFloat64()
		}
	}
	return f
}

// Of returns z(a), of length 2D, for the kernel of variance σ².
func (f RandomFeatures) Of(a graphfilter.Attachment, variance float64) []float64 {
	z := make([]float64, 0, 2*len(f.directions))
	norm := math.Sqrt(float64(len(f.directions)))
	for _, v := range f.directions {
		sin, cos := math.Sincos(a.Dot(v) / math.Sqrt(variance))
		z = append(z, sin/norm, cos/norm)
	}
	return z
}
