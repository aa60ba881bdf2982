// Package hessian holds the models of the Lagrangian's Hessian: the user's own, one
// by differences of the gradient, and two quasi-Newton ones.
package hessian

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const powellDamping = 0.2 // Powell (1978)

// Model gives a matrix H that stands for σ∇²f + Σyᵢ∇²cᵢ.
type Model interface {
	Pattern() Pattern
	// At returns the entries of H, which are valid until the next call. Nil means 0.
	At(at *scaled.Point, sigma float64, y []float64) ([]float64, error)
}

// QuasiNewton is a model that learns from the steps.
type QuasiNewton interface {
	Model
	// Learn takes note of a step, after which the multipliers are y.
	Learn(from, to *scaled.Point, y []float64)
	// Reset drops all that was learnt, and guesses that H is the given multiple of I.
	Reset(curvature float64)
	// State returns what was learnt, for Resume in a model of the same size.
	State() []float64
	Resume(state []float64)
}

// New returns the user's Hessian if there is one, and otherwise a [QuasiNewton] model.
// For many variables, that keeps only the given number of steps.
func New(p *scaled.Problem, memory int) Model {
	if given := p.NewHessian(); given != nil {
		return exact{given, p.N}
	}
	s := secant{make([]float64, p.N), make([]float64, p.N), make([]float64, p.N)}
	if p.N <= scaled.FewVariables {
		return newDense(s)
	}
	return newLimited(s, min(memory, p.N))
}

type exact struct {
	given *scaled.Hessian
	n     int
}

// Pattern completes each row that defines an extra variable, with −1 for that variable.
func (e exact) Pattern() Pattern {
	extra := e.given.Extra
	p := Pattern{Rows: slices.Clip(e.given.Rows), Cols: slices.Clip(e.given.Cols), Extra: 2 * extra, Negative: extra}
	for k := range extra {
		p.Rows, p.Cols, p.Constant = append(p.Rows, int32(e.n+extra+k)), append(p.Cols, int32(e.n+k)), append(p.Constant, -1)
	}
	return p
}

func (e exact) At(at *scaled.Point, sigma float64, y []float64) ([]float64, error) {
	return e.given.At(at, sigma, y), nil
}

// GaussNewton returns Gauss and Newton's matrix, in the pattern of the model of a problem that gives it.
func GaussNewton(model Model, at *scaled.Point, y []float64) []float64 {
	return model.(exact).given.GaussNewton(at, y)
}

// secant is what the quasi-Newton models share: the last step s, the change y in the
// Lagrangian's gradient over it, and Hs.
type secant struct{ s, y, hs []float64 }

// observe sets s and y, and reports whether the step was long enough to tell anything.
func (q *secant) observe(from, to *scaled.Point, multipliers []float64) bool {
	kernels.Mix(q.s, 1, to.V, -1, from.V)
	to.LagrangianGrad(q.y, 1, multipliers)
	from.LagrangianGrad(q.hs, 1, multipliers)
	kernels.AddScaled(q.y, -1, q.hs)
	return to.RelativeLength(q.s, scaled.LeastSize) >= core.Indistinct
}

// damp moves y towards Hs until sᵀy is safely positive.
func (q *secant) damp() (sy, shs float64) {
	sy, shs = kernels.Dot(q.s, q.y), kernels.Dot(q.s, q.hs)
	if sy < powellDamping*shs {
		keep := (1 - powellDamping) * shs / (shs - sy)
		kernels.Mix(q.y, keep, q.y, 1-keep, q.hs)
		sy = powellDamping * shs
	}
	return sy, shs
}

// ofF returns the entries of a quasi-Newton model, which knows nothing of the constraints alone.
func ofF(values []float64, sigma float64) ([]float64, error) {
	if sigma == 0 {
		return nil, nil
	}
	return values, nil
}
