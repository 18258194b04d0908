package graphfilter

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Symmetric is the upper triangle of a symmetric matrix, packed row by row.
type Symmetric []float64

// NewSymmetric returns the n × n zero matrix.
func NewSymmetric(n int) Symmetric { return make(Symmetric, n*(n+1)/2) }

func (m Symmetric) packed(n int) blas64.SymmetricPacked {
	return blas64.SymmetricPacked{N: n, Uplo: blas.Upper, Data: m}
}

func vector(x []float64) blas64.Vector { return blas64.Vector{N: len(x), Inc: 1, Data: x} }

// AddOuter adds weight·xxᵀ.
func (m Symmetric) AddOuter(weight float64, x []float64) {
	for ; len(x) > 0; m, x = m[len(x):], x[1:] { // row by row, which gonum vectorises, and its Spr does not
		if x[0] != 0 {
			floats.AddScaled(m[:len(x)], weight*x[0], x)
		}
	}
}

// Quadratic is xᵀMx.
func (m Symmetric) Quadratic(x []float64) float64 {
	y := make([]float64, len(x))
	blas64.Spmv(1, m.packed(len(x)), vector(x), 0, vector(y))
	return floats.Dot(x, y)
}

// Solve returns (M + ridge·I)⁻¹b by Cholesky factorisation, or ErrSingular.
func (m Symmetric) Solve(ridge float64, b []float64) ([]float64, error) {
	n := len(b)
	full := make([]float64, n*n)
	for i := range n {
		m = m[copy(full[i*n+i:(i+1)*n], m):]
		full[i*n+i] += ridge
	}
	factor, ok := lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Upper, Data: full})
	if !ok {
		return nil, ErrSingular
	}
	x := slices.Clone(b)
	blas64.Trsv(blas.Trans, factor, vector(x))
	blas64.Trsv(blas.NoTrans, factor, vector(x))
	if sum := floats.Sum(x); math.IsNaN(sum) || math.IsInf(sum, 0) {
		return nil, ErrSingular
	}
	return x, nil
}
