package runner

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Variant is a way to restate a problem that leaves its solutions alone.
type Variant string

const (
	original   Variant = "original"
	otherUnits Variant = "units"
	movedStart Variant = "start"
	otherOrder Variant = "order"
)

const (
	unitDecades = 2   // each unit changes by up to so many powers of ten
	startSpread = 0.1 // see [Moved]
)

var variants = []Variant{otherUnits, movedStart, otherOrder}

// restatement is a problem in other units and another order, and from another start.
type restatement struct {
	// F multiplies the objective.
	F float64
	// X has the new unit of each variable, and C the factor of each constraint.
	X, C axis
	// Start is in the original variables.
	Start []float64
}

// axis gives item i a positive Scale[i], and the new Place[i].
type axis struct {
	Scale []float64
	Place []int
}

// uniform returns the axis that keeps the order of n items, and gives all one scale.
func uniform(n int, scale float64) axis {
	a := axis{slices.Repeat([]float64{scale}, n), make([]int, n)}
	for i := range a.Place {
		a.Place[i] = i
	}
	return a
}

// Moved returns a start with each xᵢ moved by spread·max(1, |xᵢ|) times a Gaussian number.
func Moved(start []float64, spread float64, rng *rand.Rand) []float64 {
	moved := slices.Clone(start)
	for i, x := range start {
		moved[i] += spread * max(1, math.Abs(x)) * rng.NormFloat64()
	}
	return moved
}

// draw returns a random restatement of a problem.
func (v Variant) draw(p solvers.Problem, start []float64, rng *rand.Rand) *restatement {
	r := &restatement{1, uniform(len(start), 1), uniform(p.NumConstr, 1), start}
	unit := func() float64 { return math.Pow(10, unitDecades*(2*rng.Float64()-1)) }
	switch v {
	case otherUnits:
		r.F = unit()
		for _, scale := range [][]float64{r.X.Scale, r.C.Scale} {
			for i := range scale {
				scale[i] = unit()
			}
		}
	case movedStart:
		r.Start = Moved(start, startSpread, rng)
		for j, lower := range p.Lower {
			r.Start[j] = max(r.Start[j], lower)
		}
		for j, upper := range p.Upper {
			r.Start[j] = min(r.Start[j], upper)
		}
	case otherOrder:
		r.X.Place, r.C.Place = rng.Perm(len(start)), rng.Perm(p.NumConstr)
	case original:
	}
	return r
}

// An item goes to its new place, or comes back from there, times or over its scale.
func times(value, scale float64) float64 { return value * scale }
func over(value, scale float64) float64  { return value / scale }

// forth fills dst with factor·values, restated. It makes a dst that is nil, unless the values are.
func (a axis) forth(dst, values []float64, factor float64, by func(value, scale float64) float64) []float64 {
	if dst == nil {
		dst = slices.Clone(values)
	}
	for i, value := range values {
		dst[a.Place[i]] = by(factor*value, a.Scale[i])
	}
	return dst
}

// back is forth in the other direction.
func (a axis) back(dst, values []float64, factor float64, by func(value, scale float64) float64) []float64 {
	if dst == nil {
		dst = slices.Clone(values)
	}
	for i := range values {
		dst[i] = by(factor*values[a.Place[i]], a.Scale[i])
	}
	return dst
}

// pattern returns the new places of a matrix's rows or columns, and multiplies the scale of each
// entry by theirs. An index past the axis is that of an extra variable, which stays as it is.
func (a axis) pattern(indices []int32, scales []float64) []int32 {
	places := slices.Clone(indices)
	for k, i := range indices {
		if int(i) < len(a.Place) {
			places[k], scales[k] = int32(a.Place[i]), scales[k]*a.Scale[i]
		}
	}
	return places
}

// restore maps an answer back to the original problem.
func (r *restatement) restore(s ampl.Solution) ampl.Solution {
	s.X, s.Lambda = r.X.back(nil, s.X, 1, times), r.C.back(nil, s.Lambda, 1/r.F, times)
	s.LowerMult, s.UpperMult = r.X.back(nil, s.LowerMult, 1/r.F, over), r.X.back(nil, s.UpperMult, 1/r.F, over)
	return s
}

// problem returns the restated problem and its start. It has the derivatives that p has.
func (r *restatement) problem(p solvers.Problem) (q solvers.Problem, start []float64) {
	n, m := len(r.Start), p.NumConstr
	x, ofN, ofM := make([]float64, n), make([]float64, n), make([]float64, m)
	at := func(y []float64) []float64 { return r.X.back(x, y, 1, times) }
	q = solvers.Problem{
		Dim: p.Dim, NumConstr: m, Prepare: p.Prepare, ExactDerivatives: p.ExactDerivatives,
		Lower: r.X.forth(nil, p.Lower, 1, over), Upper: r.X.forth(nil, p.Upper, 1, over),
		ConstrLower: r.C.forth(nil, p.ConstrLower, 1, times), ConstrUpper: r.C.forth(nil, p.ConstrUpper, 1, times),
		Func: func(y []float64) float64 { return r.F * p.Func(at(y)) },
	}
	q.VariableName = func(j int) string { return p.NameVariables([]int{slices.Index(r.X.Place, j)}) }
	if p.Grad != nil {
		q.Grad = func(grad, y []float64) {
			clear(ofN)
			p.Grad(ofN, at(y))
			r.X.forth(grad, ofN, r.F, times)
		}
	}
	if p.Constr != nil {
		q.Constr = func(c, y []float64) {
			p.Constr(ofM, at(y))
			r.C.forth(c, ofM, 1, times)
		}
	}
	r.jacobian(&q, p, at)
	r.hessian(&q, p, at)
	return q, r.X.forth(nil, r.Start, 1, over)
}

func (r *restatement) jacobian(q *solvers.Problem, p solvers.Problem, at func([]float64) []float64) {
	n, m := len(r.Start), p.NumConstr
	if p.Jac != nil {
		given := mat.NewDense(m, n, nil)
		q.Jac = func(jac *mat.Dense, y []float64) {
			given.Zero()
			p.Jac(given, at(y))
			for i, place := range r.C.Place {
				r.X.forth(jac.RawRowView(place), given.RawRowView(i), r.C.Scale[i], times)
			}
		}
	}
	if p.SparseJac != nil {
		entries := sync.OnceValue(func() sparse {
			rows, cols := p.SparseJac.Pattern()
			return newSparse(r.C, r.X, rows, cols)
		})
		q.SparseJac = &solvers.SparseJacobian{
			Pattern: func() (rows, cols []int32) { return entries().rows, entries().cols },
			Values: func(dst, y []float64) {
				scales := entries().scales
				p.SparseJac.Values(dst, at(y))
				floats.Mul(dst, scales)
			},
		}
	}
	ofN, ofM := make([]float64, n), make([]float64, m)
	if p.JacVec == nil && p.Sweep != nil {
		zeros, unused := make([]float64, max(n, m)), make([]float64, m)
		p.JacVec = func(dst, x, v []float64) { p.Sweep(solvers.Sweep{JU: dst, X: x, V: v, Alpha: 1, Y: zeros[:m]}) }
		p.JacTVec = func(dst, x, y []float64) { p.Sweep(solvers.Sweep{Dst: dst, JU: unused, X: x, V: zeros[:n], Y: y}) }
	}
	if p.JacVec != nil {
		q.JacVec = func(dst, y, v []float64) {
			p.JacVec(ofM, at(y), r.X.back(ofN, v, 1, times))
			r.C.forth(dst, ofM, 1, times)
		}
		q.JacTVec = func(dst, y, v []float64) {
			p.JacTVec(ofN, at(y), r.C.back(ofM, v, 1, times))
			r.X.forth(dst, ofN, 1, times)
		}
	}
}

func (r *restatement) hessian(q *solvers.Problem, p solvers.Problem, at func([]float64) []float64) {
	lambda := make([]float64, p.NumConstr)
	if p.Hessian != nil {
		entries := sync.OnceValue(func() sparse { return r.X.lowerTriangle(p.Hessian.Pattern()) })
		q.Hessian = &solvers.SparseHessian{
			Pattern: func() (rows, cols []int32) { return entries().rows, entries().cols },
			Values: func(dst, y []float64, sigma float64, mu []float64) {
				scales := entries().scales
				p.Hessian.Values(dst, at(y), sigma*r.F, r.C.back(lambda, mu, 1, times))
				floats.Mul(dst, scales)
			},
		}
	}
	if p.Lifted != nil {
		entries := sync.OnceValues(func() (w, g sparse) {
			wRows, wCols, gRows, gCols := p.Lifted.Pattern()
			return r.X.lowerTriangle(wRows, wCols), newSparse(axis{}, r.X, gRows, gCols)
		})
		q.Lifted = &solvers.LiftedHessian{
			Extra: p.Lifted.Extra,
			Pattern: func() (wRows, wCols, gRows, gCols []int32) {
				w, g := entries()
				return w.rows, w.cols, g.rows, g.cols
			},
			Values: func(w, g, y []float64, sigma float64, mu []float64) {
				ofW, ofG := entries()
				p.Lifted.Values(w, g, at(y), sigma*r.F, r.C.back(lambda, mu, 1, times))
				floats.Mul(w, ofW.scales)
				floats.Mul(g, ofG.scales)
			},
		}
	}
}

// sparse has the new place of each entry of a matrix, and the factor of its value.
type sparse struct {
	rows, cols []int32
	scales     []float64
}

func newSparse(down, across axis, rows, cols []int32) sparse {
	scales := slices.Repeat([]float64{1}, len(rows))
	return sparse{down.pattern(rows, scales), across.pattern(cols, scales), scales}
}

// lowerTriangle is newSparse for a symmetric matrix.
func (a axis) lowerTriangle(rows, cols []int32) sparse {
	s := newSparse(a, a, rows, cols)
	for k, row := range s.rows {
		s.rows[k], s.cols[k] = max(row, s.cols[k]), min(row, s.cols[k])
	}
	return s
}
