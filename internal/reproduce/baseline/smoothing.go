package baseline

import (
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"thaw/internal/graphfilter"
)

// Kernel is a kernel on feature vectors of unit length, where each is a function of the cosine.
type Kernel struct {
	Variance float64 // σ² of the Gaussian kernel; 0 means the linear one
}

// At is the kernel between two unit vectors, whose squared distance is 2 − 2·cosine.
func (k Kernel) At(cosine float64) float64 {
	if k.Variance == 0 {
		return cosine
	}
	return math.Exp((cosine - 1) / k.Variance)
}

// Smoother gives the vector m = (K + λI)⁻¹k that takes the attachment's place in inductive transfer
// with features (IT2). K covers the nodes present at an arrival, so it is a leading block of the final
// graph's K, and its Cholesky factor is the same block of the final factor: one O(N³) factorisation
// serves every arrival.
type Smoother struct {
	kernel Kernel
	factor blas64.Triangular
}

// NewSmoother takes the cosines between the features of all nodes, in order of arrival.
func NewSmoother(cosines *mat.SymDense, kernel Kernel, lambda float64) (Smoother, error) {
	n := cosines.SymmetricDim()
	gram := blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: make([]float64, n*n)}
	for i := range n {
		for j := i; j < n; j++ {
			gram.Data[i*n+j] = kernel.At(cosines.At(i, j))
		}
		gram.Data[i*n+i] += lambda
	}
	factor, ok := lapack64.Potrf(gram)
	if !ok {
		return Smoother{}, graphfilter.ErrSingular
	}
	return Smoother{kernel, factor}, nil
}

// Vector returns m for a newcomer, from its cosine to each node already there, in O(N²).
func (s Smoother) Vector(cosines []float64) []float64 {
	m := make([]float64, len(cosines))
	for node, cosine := range cosines {
		m[node] = s.kernel.At(cosine)
	}
	present := s.factor
	present.N = len(m)
	// Trsm on one row runs gonum's assembly kernels, which Trsv does not.
	row := blas64.General{Rows: 1, Cols: len(m), Stride: len(m), Data: m}
	blas64.Trsm(blas.Right, blas.NoTrans, 1, present, row)
	blas64.Trsm(blas.Right, blas.Trans, 1, present, row)
	return m
}
