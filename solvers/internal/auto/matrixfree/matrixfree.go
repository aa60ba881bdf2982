// Package matrixfree is auto's path for equality constraints, by products with J.
//
// It takes the step of NR-LALM+SOC, and differs in four ways.
//
//   - λ is the least-squares multiplier.
//   - β is the curvature of the Lagrangian along the last step. Once that one number
//     proves too crude, a limited-memory BFGS matrix reshapes the gradient.
//   - β/ρ is as small as a trust radius allows, so that near a solution the step
//     is Newton's for c = 0.
//   - The correction is repeated.
//
// A trial must lower the augmented Lagrangian.
package matrixfree

import (
	"errors"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	longCurvatureProducts = 5    // for vectors too long for the cache, whose whole run may take 20
	productStep           = 1e-5 // relative; for a product with the Hessian by differences
)

// Solver is one run.
type Solver struct {
	// X is the iterate that was last reported, and Lambda its multiplier.
	X *core.Point
	*Stepper

	next    *core.Point
	checker *termination.Checker
}

// ErrUnfinished means that the steps given to [Solver.Solve] have been taken.
var ErrUnfinished = errors.New("more steps are needed")

// GaveUp reports whether err is a failure to get any further, which another kind of step might overcome.
func GaveUp(err error) bool {
	failure, ok := errors.AsType[*core.Error](err)
	return ok && (failure.Status == core.Stalled || failure.Status == core.Infeasible)
}

// New begins a run at x, with at most memory BFGS pairs.
func New(run core.Privileged, x *core.Point, memory int) *Solver {
	s := &Solver{X: x, Stepper: NewStepper(run, x, memory), next: run.NewPoint(), checker: termination.NewChecker(run, x)}
	s.checker.Report(x, s.Lambda, core.Note{Phase: Phase})
	return s
}

// Solve iterates for as long as the run allows, but for no more than the given number
// of steps, unless that is negative. After ErrUnfinished it can be called again.
func (s *Solver) Solve(steps int) error {
	for ; steps != 0; steps-- {
		note := core.Note{Phase: Phase}
		status, err := s.checker.Check(false, s.escape)
		if status == termination.Continue && err == nil {
			note, status, err = s.iterate()
		}
		switch {
		case status == termination.Done || err != nil:
			return err
		case status == termination.Escaped:
			s.restart(s.next)
		}
		s.X, s.next = s.next, s.X
		s.checker.Report(s.X, s.Lambda, note)
	}
	if s.run.Ended() {
		return nil
	}
	return ErrUnfinished
}

// iterate takes one step, to s.next. If there is none, the iterate gets a last check.
func (s *Solver) iterate() (core.Note, termination.Status, error) {
	note, err := s.Step(s.next, s.X)
	if GaveUp(err) {
		if status, failure := s.checker.CheckStalled(s.escape); status != termination.Continue || failure != nil {
			return note, status, failure
		}
	}
	if errors.Is(err, errNoStep) {
		err = s.checker.Stalled("no step makes progress")
	}
	return note, termination.Continue, err
}

// escape looks for a lower point near a stationary one, and leaves it in s.next.
func (s *Solver) escape() (bool, error) {
	n, products := len(s.X.X()), termination.CurvatureProducts
	if n > CachedLength {
		products = longCurvatureProducts
	}
	size := max(kernels.Norm(s.X.X()), scaled.LeastSize*s.unit)
	return termination.Escape(surface{s, size}, n, min(n-len(s.Lambda), products), s.checker.Margin()) > 0, nil
}

// surface is the Lagrangian along the constraints, for the search for a way down.
type surface struct {
	*Solver
	size float64
}

func (s surface) Project(dst, r []float64) bool {
	kernels.Scale(dst, 1/s.curvature.beta, r)
	return s.curvature.project(s.X, dst) == nil
}

func (s surface) Times(dst, d []float64) bool {
	step := productStep * s.size / kernels.Norm(d)
	s.X.AddJacTVec(dst, 1, s.X.Grad(), s.Lambda)
	kernels.Mix(s.next.Edit(), 1, s.X.X(), step, d)
	kernels.Mix(dst, 1, s.next.Grad(), -1, dst)
	s.next.AddJacTVec(dst, 1, dst, s.Lambda)
	kernels.Scale(dst, 1/step, dst)
	return core.Finite(kernels.NormSq(dst))
}

func (s surface) Length(d []float64) float64 { return kernels.Norm(d) / s.size }

func (s surface) Gain(d []float64, step, _ float64) float64 {
	kernels.Mix(s.next.Edit(), 1, s.X.X(), step, d)
	if gain := s.X.Lagrangian(s.Lambda, 0) - s.next.Lagrangian(s.Lambda, 0); core.Finite(gain) {
		return gain
	}
	return 0
}
