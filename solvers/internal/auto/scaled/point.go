package scaled

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// Point is a value of v, and the problem's functions there.
type Point struct {
	// User is the same point as the user states it. It holds the fixed variables.
	User host.Point
	V    []float64
	F    float64
	C    []float64
	// Grad is ∇f over the N variables, and Jac the entries of J.
	Grad, Jac []float64
}

// NewPoint returns a point that evaluates the problem through user.
func (p *Problem) NewPoint(user host.Point) *Point {
	return &Point{
		User: user, V: make([]float64, p.Dim()), C: make([]float64, p.M),
		Grad: make([]float64, p.N), Jac: make([]float64, len(p.JacRows)),
	}
}

// Place moves the user's point to at.V, but never outside the bounds.
func (p *Problem) Place(at *Point) {
	x, lower, upper := at.User.Edit(), p.shape.Lower, p.shape.Upper
	for j, column := range p.columns {
		if x[column] = at.V[j] * p.xUnit[j]; x[column] < lower[column] {
			x[column] = lower[column]
		} else if x[column] > upper[column] {
			x[column] = upper[column]
		}
	}
}

// Adopt takes up a user's point that has been moved, in a plain problem. It reports
// whether all is finite there.
func (p *Problem) Adopt(at *Point) bool {
	copy(at.V, at.User.X())
	return p.Evaluate(at) && p.Differentiate(at)
}

// Evaluate sets F and C at a placed point, and reports whether they are finite.
func (p *Problem) Evaluate(at *Point) bool {
	at.F = at.User.F() / p.FUnit
	c := at.User.C()
	for i, row := range p.rows {
		at.C[i] = (c[row] - p.target[i]) / p.cUnit[i]
	}
	for k, i := range p.SlackRows {
		at.C[i] -= at.V[p.N+k]
	}
	return host.Finite(at.F + kernels.NormSq(at.C))
}

// Differentiate sets Grad and Jac at a placed point, and reports whether they are finite.
func (p *Problem) Differentiate(at *Point) bool {
	grad, perF := at.User.Grad(), 1/p.FUnit
	for j, column := range p.columns {
		at.Grad[j] = grad[column] * p.xUnit[j] * perF
	}
	if len(at.Jac) > 0 {
		at.User.JacValues(p.rawJac)
		compact(p.rawJac, p.jacSource)
		for k, i := range p.JacRows {
			at.Jac[k] = p.rawJac[k] * p.xUnit[p.JacCols[k]] / p.cUnit[i]
		}
	}
	return host.Finite(kernels.NormSq(at.Grad) + kernels.NormSq(at.Jac))
}

// Size returns the magnitude of a variable, against which its changes are judged. Near
// 0, that is a small share of its typical size.
func (p *Problem) Size(at *Point, j int) float64 { return max(math.Abs(at.V[j]), p.Typical[j]/100) }

// Estimated reports whether a first derivative comes from differences.
func (p *Problem) Estimated() bool { return p.shape.Units != nil }

// GradError returns the error of at.Grad[j], just after it was estimated by
// differences. It is 0 if the gradient is given.
func (p *Problem) GradError(j int) float64 {
	if p.shape.GradError == nil {
		return 0
	}
	return p.shape.GradError[p.columns[j]] * p.xUnit[j] / p.FUnit
}

// LagrangianGrad sets dst to σ∇f + Jᵀy, over the N variables or over all of v.
func (p *Problem) LagrangianGrad(dst []float64, at *Point, sigma float64, y []float64) {
	kernels.Mix(dst[:p.N], sigma, at.Grad, 0, at.Grad)
	rows, cols := p.JacRows[:len(at.Jac)], p.JacCols[:len(at.Jac)]
	for k, value := range at.Jac {
		dst[cols[k]] += value * y[rows[k]]
	}
	for k := range dst[p.N:] {
		dst[p.N+k] = -y[p.SlackRows[k]]
	}
}

// Hessian evaluates the Hessian that the user gives.
type Hessian struct {
	// Rows and Cols are its pattern over the N variables.
	Rows, Cols []int32

	problem *Problem
	source  []int32
	values  []float64
}

// NewHessian returns the user's Hessian, or nil if there is none.
func (p *Problem) NewHessian() *Hessian {
	if p.shape.HessRows == nil {
		return nil
	}
	h := &Hessian{problem: p, values: make([]float64, len(p.shape.HessRows))}
	h.Rows, h.Cols, h.source = restrict(p.shape.HessRows, p.shape.HessCols, p.columnOf, p.columnOf)
	return h
}

// At returns the entries of σ∇²f + Σyᵢ∇²cᵢ, in shared workspace. One that is not
// finite, as at a cusp, is taken as 0.
func (h *Hessian) At(at *Point, sigma float64, y []float64) []float64 {
	p := h.problem
	at.User.HessValues(h.values, sigma, p.UserMultipliers(y))
	compact(h.values, h.source)
	values, perF := h.values[:len(h.Rows)], 1/p.FUnit
	for k, value := range values {
		if value *= p.xUnit[h.Rows[k]] * p.xUnit[h.Cols[k]] * perF; !(math.Abs(value) < 1e100) {
			value = 0
		}
		values[k] = value
	}
	return values
}
