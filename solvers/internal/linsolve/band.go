package linsolve

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Band is a preconditioner: the Cholesky factor of a banded approximation to JJᵀ.
type Band struct {
	layout  *BandLayout
	matrix  blas64.SymmetricBand
	factor  blas64.TriangularBand
	ordered []float64
}

// NewBand returns the workspace for the given layout.
func NewBand(layout *BandLayout) *Band {
	m, k := len(layout.position), layout.bandwidth
	return &Band{
		layout:  layout,
		matrix:  blas64.SymmetricBand{Uplo: blas.Upper, N: m, K: k, Stride: k + 1, Data: make([]float64, m*(k+1))},
		ordered: make([]float64, m),
	}
}

// Factor approximates JJᵀ + shift·I for the given entries of J, and reports
// whether the factorization succeeded.
func (b *Band) Factor(values []float64, shift float64) (ok bool) {
	data, stride := b.matrix.Data, b.matrix.Stride
	clear(data)
	for _, piece := range b.layout.pieces {
		for _, first := range piece {
			for _, second := range piece {
				if i, j := b.layout.positionOf(first), b.layout.positionOf(second); i <= j {
					data[i*stride+j-i] += values[first] * values[second]
				}
			}
		}
	}
	for k := 0; k < len(data); k += stride {
		data[k] = withRidge(data[k] + shift)
	}
	b.factor, ok = lapack64.Pbtrf(b.matrix)
	return ok
}

// Solve sets w to the solution of the banded system for rhs.
func (b *Band) Solve(w, rhs []float64) {
	for row, position := range b.layout.position {
		b.ordered[position] = rhs[row]
	}
	v := blas64.Vector{N: len(w), Inc: 1, Data: b.ordered}
	blas64.Tbsv(blas.Trans, b.factor, v)
	blas64.Tbsv(blas.NoTrans, b.factor, v)
	for row, position := range b.layout.position {
		w[row] = b.ordered[position]
	}
}
