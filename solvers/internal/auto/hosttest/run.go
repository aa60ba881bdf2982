package hosttest

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// Run is a [host.Run] that never ends by itself. It lacks what only package matrixfree needs.
type Run struct {
	host.Run
	Problem Problem
	// UserTolerance is whether the user has set a tolerance, and Refuse whether their
	// settings forbid the run to conclude. Concluded is whether it has.
	UserTolerance, Refuse, Concluded bool
}

// NewPoint implements [host.Run].
func (r *Run) NewPoint() host.Point { return r.Problem.At(make([]float64, len(r.Problem.Start))) }

// Interrupted implements [host.Run].
func (*Run) Interrupted() error { return nil }

// Tolerance implements [host.Run].
func (r *Run) Tolerance() (float64, bool) { return 1e-12, r.UserTolerance }

// Report implements [host.Run]. Its R² is always 1.
func (*Run) Report(host.Point, []float64, host.Note) (float64, bool) { return 1, true }

// MayConclude implements [host.Run].
func (r *Run) MayConclude() bool { return !r.Refuse }

// Conclude implements [host.Run].
func (r *Run) Conclude() { r.Concluded = true }

// Limits implements [host.Run].
func (r *Run) Limits() host.Limits {
	l := r.Problem.Limits
	if l.ConstrLower == nil {
		l.ConstrLower, l.ConstrUpper = make([]float64, len(r.Problem.C)), make([]float64, len(r.Problem.C))
	}
	return l
}

// Patterns implements [host.Run].
func (r *Run) Patterns() (p host.Patterns, _ error) {
	p.Jacobian.Rows, p.Jacobian.Cols = r.Problem.JacPattern()
	if !r.Problem.NoHessian {
		p.Hessian.Rows, p.Hessian.Cols = r.Problem.HessPattern()
	}
	return p, nil
}

// point evaluates afresh whatever it is asked for.
type point struct {
	host.Point
	problem Problem
	x       []float64
}

// At returns a point that holds a copy of x.
func (p Problem) At(x []float64) host.Point { return point{problem: p, x: slices.Clone(x)} }

func (p point) X() []float64            { return p.x }
func (p point) Edit() []float64         { return p.x }
func (p point) F() float64              { return p.problem.Func(p.x) }
func (p point) C() []float64            { return p.evaluate(len(p.problem.C), p.problem.Constr) }
func (p point) Grad() []float64         { return p.evaluate(len(p.x), p.problem.Grad) }
func (p point) GradHead() []float64     { return p.Grad() }
func (p point) JacValues(dst []float64) { p.problem.JacValues(dst, p.x) }

func (p point) evaluate(length int, function func(dst, x []float64)) []float64 {
	dst := make([]float64, length)
	function(dst, p.x)
	return dst
}

func (p point) HessValues(dst []float64, sigma float64, lambda []float64) {
	p.problem.HessValues(dst, p.x, sigma, lambda)
}

func (p point) JacVec(dst, v []float64) {
	jac := p.evaluate(len(dst)*len(v), p.problem.JacValues)
	for i := range dst {
		dst[i] = floats.Dot(jac[i*len(v):][:len(v)], v)
	}
}

func (p point) AddJacTVec(dst []float64, alpha float64, v, y []float64) {
	host.Scale(dst, alpha, v)
	for i, c := range p.problem.C {
		c.addGrad(dst, y[i], lift(p.x))
	}
}

// Scaled returns the start of the restated problem, in the given units or else in measured ones.
func (p Problem) Scaled(t *testing.T, push scaled.Push, given scaled.Factors) *scaled.Point {
	t.Helper()
	problem, err := scaled.New(&Run{Problem: p}, len(p.Start))
	check.OK(t, err)
	at := problem.NewPoint(p.Start)
	check.Equal(t, "the start is finite", at.Rescale(p.Start, push, 0, given, p.At(p.Start)), true)
	return at
}

// Iterate returns the start, in the user's units and with y = 0, and room for the next iterate.
func (p Problem) Iterate(t *testing.T, mu float64) (x, trial *iterate.Iterate) {
	t.Helper()
	ones := slices.Repeat([]float64{1}, len(p.Start)+len(p.C))
	x = iterate.New(p.Scaled(t, scaled.Push{}, scaled.Factors{F: 1, X: ones, C: ones}))
	x.Start(mu, 1)
	x.Measure(1)
	return x, iterate.New(x.Problem.NewPoint(p.Start))
}

// System returns the linear system of a subproblem, factored at x.
func System(t *testing.T, x *iterate.Iterate, p iterate.Subproblem) *newton.System {
	t.Helper()
	system, err := newton.New(x.Problem, hessian.New(x.Problem, 1), kkt.Analysis{}, ldl.Options{})
	check.OK(t, err)
	check.OK(t, system.Prepare(x, p))
	return system
}
