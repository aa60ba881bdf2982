package linsolve

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// SparseGram is a preconditioner for JJᵀ + shift·I with a sparse J. It factors
//
//	[ I    Jᵀ      ]
//	[ J   −shift·I ]
//
// which a dense column of J does not fill, as it does JJᵀ. If even that would cost far
// more than conjugate gradients do, it uses only the diagonal.
type SparseGram struct {
	n      int
	rows   []int32
	factor *ldl.Factor // nil for the diagonal
	// values holds the diagonal and then J, whose rows scale brings to length 1.
	values, scale, work []float64
}

// NewSparseGram analyses the m × n pattern with entries at (rows[k], cols[k]).
func NewSparseGram(m, n int, rows, cols []int32, interrupted func() error) (*SparseGram, error) {
	g := &SparseGram{n: n, rows: rows, scale: make([]float64, m)}
	diagonal := make([]int32, n+m)
	for i := range diagonal {
		diagonal[i] = int32(i)
	}
	allRows := slices.Concat(diagonal, rows)
	for k := range rows {
		allRows[n+m+k] += int32(n)
	}
	factor, err := ldl.Analyze(n+m, allRows, slices.Concat(diagonal, cols), ldl.Options{Interrupted: interrupted, Threads: 1})
	const flopsPerEntry = 1e5
	if errors.Is(err, ldl.ErrTooLarge) || err == nil && factor.Flops() > flopsPerEntry*float64(len(allRows)) {
		return g, nil
	}
	g.factor, g.values, g.work = factor, slices.Repeat([]float64{1}, len(allRows)), make([]float64, n+m)
	return g, err
}

// Factor takes the entries of J. A ridge lets it lack rank.
func (g *SparseGram) Factor(values []float64, shift float64) error {
	clear(g.scale)
	for k, value := range values {
		g.scale[g.rows[k]] += value * value
	}
	for i, lengthSq := range g.scale {
		diagonal := withRidge(lengthSq + shift)
		if g.scale[i] = 1 / math.Sqrt(diagonal); g.factor != nil {
			g.values[g.n+i] = lengthSq/diagonal - 1
		}
	}
	if g.factor == nil {
		return nil
	}
	scaled := g.values[len(g.work):]
	for k, value := range values {
		scaled[k] = value * g.scale[g.rows[k]]
	}
	const pivotThreshold = 1e-4
	_, err := g.factor.Factorize(g.values, pivotThreshold)
	return err
}

// Solve sets w to about the solution for rhs.
func (g *SparseGram) Solve(w, rhs []float64) {
	for i, scale := range g.scale {
		w[i] = scale * rhs[i]
	}
	if g.factor != nil {
		clear(g.work[:g.n])
		for i, v := range w {
			g.work[g.n+i] = -v
		}
		g.factor.Solve(g.work)
		copy(w, g.work[g.n:])
	}
	for i, scale := range g.scale {
		w[i] *= scale
	}
}
