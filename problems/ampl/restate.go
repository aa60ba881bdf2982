package ampl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers"
)

// Reverse restates the model as if its file had the other sense: a minimum for a
// maximum, or a maximum for a minimum. Problems that were made earlier do not change.
func (m *Model) Reverse() {
	m.Maximize, m.reversed = !m.Maximize, !m.reversed
	m.Lambda, m.LowerMult, m.UpperMult = scaled(-1, m.Lambda), scaled(-1, m.LowerMult), scaled(-1, m.UpperMult)
}

// SetInfinity restates the model without the lower bounds and limits that are at most
// lower, and the upper ones that are at least upper. Equalities stay.
func (m *Model) SetInfinity(lower, upper float64) {
	open := func(lo, hi float64) (float64, float64) {
		if lo <= lower {
			lo = math.Inf(-1)
		}
		if hi >= upper {
			hi = math.Inf(1)
		}
		return lo, hi
	}
	editRanges(m.lower, m.upper, open)
	editRanges(m.rowLower, m.rowUpper, open)
}

// Relax restates the model with each bound moved outward by ofBounds·max(1, |bound|), but no
// more than most, and each limit of a constraint likewise by ofLimits. Equalities stay.
func (m *Model) Relax(ofBounds, ofLimits, most float64) {
	by := func(share float64) func(lo, hi float64) (float64, float64) {
		shift := func(bound float64) float64 { return min(most, share*min(max(1, math.Abs(bound)), math.MaxFloat64)) }
		return func(lo, hi float64) (float64, float64) { return lo - shift(lo), hi + shift(hi) }
	}
	editRanges(m.lower, m.upper, by(ofBounds))
	editRanges(m.rowLower, m.rowUpper, by(ofLimits))
}

func editRanges(lower, upper []float64, edit func(lo, hi float64) (float64, float64)) {
	for i := range lower {
		if lower[i] != upper[i] {
			lower[i], upper[i] = edit(lower[i], upper[i])
		}
	}
}

// negated returns the problem with −f for f.
func negated(p solvers.Problem) solvers.Problem {
	q := p
	q.Func = func(x []float64) float64 { return -p.Func(x) }
	if p.Grad != nil {
		q.Grad = func(grad, x []float64) {
			p.Grad(grad, x)
			for j := range grad {
				grad[j] = -grad[j]
			}
		}
	}
	if p.Hessian != nil {
		hessian := solvers.SparseHessian{Pattern: p.Hessian.Pattern}
		hessian.Values = func(dst, x []float64, sigma float64, lambda []float64) { p.Hessian.Values(dst, x, -sigma, lambda) }
		q.Hessian = &hessian
	}
	if p.Lifted != nil {
		lifted := *p.Lifted
		lifted.Values = func(w, g, x []float64, sigma float64, lambda []float64) { p.Lifted.Values(w, g, x, -sigma, lambda) }
		q.Lifted = &lifted
	}
	return q
}
