package scaled

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// LeastSize is the share of its typical size against which a variable near 0 is measured.
const LeastSize = 1e-2

// Point is a value of v, and the problem's functions there.
type Point struct {
	Problem *Problem
	// User is the same point as the user states it. It holds the fixed variables.
	User *core.Point
	V    []float64
	F    float64
	C    []float64
	// Grad is ∇f over the N variables, and Jac the entries of J.
	Grad, Jac []float64
}

// NewPoint returns a point whose fixed variables are those of the user's x.
func (p *Problem) NewPoint(x []float64) *Point {
	at := &Point{
		Problem: p, User: p.run.NewPoint(), V: make([]float64, p.Dim()), C: make([]float64, p.M),
		Grad: make([]float64, p.N), Jac: make([]float64, len(p.Jacobian.Rows)),
	}
	copy(at.User.Edit(), x)
	return at
}

// Place moves the user's point to V, but never outside the bounds.
func (at *Point) Place() {
	p, x := at.Problem, at.User.Edit()
	for j, column := range p.Columns {
		x[column] = at.V[j] * p.Units.X[j]
		if lower, upper := p.oracle.Range(int(column)); x[column] < lower || x[column] > upper {
			x[column] = min(max(x[column], lower), upper)
		}
	}
}

// Evaluate sets F and C at a placed point, and reports whether they are finite.
func (at *Point) Evaluate() bool {
	p, c := at.Problem, at.User.C()
	at.F = at.User.F() / p.Units.F
	for i, row := range p.Rows {
		at.C[i] = (c[row] - p.target[i]) / p.Units.C[i]
	}
	for k, i := range p.SlackRows {
		at.C[i] -= at.V[p.N+k]
	}
	return core.Finite(at.F + kernels.NormSq(at.C))
}

// Differentiate sets Grad and Jac at a placed point, and reports whether they are finite.
func (at *Point) Differentiate() bool {
	p, grad := at.Problem, at.User.Grad()
	for j, column := range p.Columns {
		at.Grad[j] = grad[column] * p.Units.X[j] / p.Units.F
	}
	switch {
	case len(at.Jac) == 0:
	case p.jacSource == nil && areOne(p.Units.X) && areOne(p.Units.C):
		at.User.JacValues(at.Jac)
	default:
		at.User.JacValues(p.rawJac)
		compact(p.rawJac, p.jacSource)
		raw, rows, cols := p.rawJac[:len(at.Jac)], p.Jacobian.Rows[:len(at.Jac)], p.Jacobian.Cols[:len(at.Jac)]
		for k, value := range raw {
			at.Jac[k] = value * p.Units.X[cols[k]] / p.Units.C[rows[k]]
		}
	}
	return core.Finite(kernels.NormSq(at.Grad) + kernels.NormSq(at.Jac))
}

// LagrangianGrad sets dst to σ∇f + Jᵀy, over the N variables or over all of v.
func (at *Point) LagrangianGrad(dst []float64, sigma float64, y []float64) {
	p := at.Problem
	kernels.Scale(dst[:p.N], sigma, at.Grad)
	rows, cols := p.Jacobian.Rows[:len(at.Jac)], p.Jacobian.Cols[:len(at.Jac)]
	for k, value := range at.Jac {
		dst[cols[k]] += value * y[rows[k]]
	}
	for k := range dst[p.N:] {
		dst[p.N+k] = -y[p.SlackRows[k]]
	}
}

// Size returns the largest of the N variables.
func (at *Point) Size() float64 { return kernels.MaxAbs(at.V[:at.Problem.N]) }

// RelativeLength returns the greatest change that a step makes in a variable, over its
// size. Near 0, that is the given share of its typical size.
func (at *Point) RelativeLength(step []float64, share float64) (length float64) {
	for j, v := range at.V[:at.Problem.N] {
		if change := math.Abs(step[j]); !(change <= length*math.Abs(v)) {
			length = max(length, change/max(math.Abs(v), share*at.Problem.Typical(j)))
		}
	}
	return length
}

// Hessian evaluates the Hessian that the user gives. Its pattern is over the N variables,
// then Extra more that stand for long sums, and then a row that defines each of those.
type Hessian struct {
	core.Pattern
	Extra int

	source        []int32
	values, units []float64
}

// NewHessian returns the user's Hessian, or nil if there is none.
func (p *Problem) NewHessian() *Hessian {
	given, extra := p.hessian, p.extra
	if given.Rows == nil {
		return nil
	}
	position := slices.Clone(p.columnOf)
	for k := range 2 * extra {
		position = append(position, int32(p.N+k))
	}
	if extra > 0 {
		given = core.Pattern{Rows: slices.Clone(given.Rows), Cols: slices.Concat(given.Cols, p.lift.Cols)}
		for _, row := range p.lift.Rows {
			given.Rows = append(given.Rows, row+int32(len(p.columnOf)+extra))
		}
	}
	h := &Hessian{Extra: extra, values: make([]float64, len(given.Rows)), units: make([]float64, p.N+2*extra)}
	h.Pattern, h.source = restrict(given, position, position)
	return h
}

// At returns the entries of σ∇²f + Σyᵢ∇²cᵢ, in shared workspace. One that is not
// finite, as at a cusp, is taken as 0.
func (h *Hessian) At(at *Point, sigma float64, y []float64) []float64 {
	at.User.LiftedValues(h.values, sigma, at.Problem.UserMultipliers(y))
	return h.inUnits(at.Problem)
}

// GaussNewton is At without the second derivatives of f's residuals. The problem must give that.
func (h *Hessian) GaussNewton(at *Point, y []float64) []float64 {
	at.User.GaussNewtonValues(h.values, 1, at.Problem.UserMultipliers(y))
	return h.inUnits(at.Problem)
}

func (h *Hessian) inUnits(p *Problem) []float64 {
	compact(h.values, h.source)
	// The units of the defining rows cancel that of f, which G does not have.
	copy(h.units, p.Units.X)
	for k := range h.Extra {
		h.units[p.N+k], h.units[p.N+h.Extra+k] = 1, p.Units.F
	}
	values, perF := h.values[:len(h.Rows)], 1/p.Units.F
	for k := range values {
		values[k] *= h.units[h.Rows[k]] * h.units[h.Cols[k]] * perF
		if !(math.Abs(values[k]) < core.Huge) {
			values[k] = 0
		}
	}
	return values
}
