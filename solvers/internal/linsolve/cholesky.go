// Package linsolve solves the symmetric positive-definite systems in JJᵀ. After
// its first use, none of its solvers allocates.
package linsolve

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// withRidge returns a diagonal element raised just enough to make a singular
// Gram matrix definite. The rise is relative, so the scale of a row is no matter.
func withRidge(diagonal float64) float64 {
	if diagonal == 0 {
		return 1 // a zero row of J: any positive value leaves Jᵀw the same
	}
	return diagonal * (1 + 1e-12)
}

// Cholesky is a dense factorization. Unlike mat.Cholesky, it does not estimate
// the condition number, which costs more than a small solve.
type Cholesky struct{ factor blas64.Symmetric }

// NewCholesky returns the workspace for matrices of order m.
func NewCholesky(m int) *Cholesky {
	return &Cholesky{blas64.Symmetric{Uplo: blas.Upper, N: m, Stride: m, Data: make([]float64, m*m)}}
}

// Factor factors a + shift·I, with a ridge if asked, and reports whether that
// matrix is positive definite. a is upper, with no padding.
func (c *Cholesky) Factor(a blas64.Symmetric, shift float64, ridge bool) bool {
	data := c.factor.Data
	copy(data, a.Data)
	for k := 0; k < len(data); k += a.N + 1 {
		data[k] += shift
		if ridge {
			data[k] = withRidge(data[k])
		}
	}
	_, ok := lapack64.Potrf(c.factor)
	return ok
}

// Solve sets w to the solution for rhs.
func (c *Cholesky) Solve(w, rhs []float64) {
	copy(w, rhs)
	u := blas64.Triangular{Uplo: blas.Upper, Diag: blas.NonUnit, N: len(w), Stride: len(w), Data: c.factor.Data}
	v := blas64.Vector{N: len(w), Inc: 1, Data: w}
	blas64.Trsv(blas.Trans, u, v)
	blas64.Trsv(blas.NoTrans, u, v)
}
