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
	"cmp"
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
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
	s := &Solver{X: x, Stepper: NewStepper(run, x, memory), next: run.NewPoint(), checker: termination.NewChecker(run)}
	s.checker.Report(x, s.Lambda, core.Note{Phase: Phase})
	return s
}

// Solve iterates for as long as the run allows, but for no more than the given number
// of steps, unless that is negative. After ErrUnfinished it can be called again.
func (s *Solver) Solve(steps int) error {
	for ; steps != 0; steps-- {
		note := core.Note{Phase: Phase}
		status, err := termination.Continue, error(nil)
		if s.checker.Due(s.distance(), false) {
			status, err = s.check(false)
		}
		if status == termination.Continue && err == nil && !s.run.Ended() {
			note, status, err = s.iterate()
		}
		switch {
		case err != nil || s.run.Ended():
			return err
		case status == termination.Stuck:
			return s.checker.Stalled("f is flat", s.checker.Reason)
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
		if status, failure := s.check(true); status != termination.Continue || failure != nil {
			return note, status, failure
		}
	}
	if errors.Is(err, errNoStep) {
		err = s.checker.Stalled("no step makes progress", "")
	}
	return note, termination.Continue, err
}

// distance returns how far the iterate is from a solution, relative to the start.
func (s *Solver) distance() float64 {
	slope := math.Sqrt(s.X.Slope(s.Lambda).NormSq()) / s.curvature.beta
	return max(slope, s.normal.length) / s.unit
}

// check applies the test of termination. After an escape, s.next is the lower point.
func (s *Solver) check(atRest bool) (termination.Status, error) {
	size := cmp.Or(kernels.Norm(s.X.X()), scaled.LeastSize*s.unit) / math.Sqrt(float64(len(s.X.X())))
	status, err := s.checker.Check(termination.Method{
		Growth: kernels.Norm(s.X.X()) / s.unit, System: &system{beta: s.curvature.beta}, Sizes: func(int) float64 { return size }, RowSizes: func(int) float64 { return math.Inf(1) },
	}, termination.Candidate{X: s.X.X(), Lambda: s.Lambda}, atRest)
	if status == termination.Escaped {
		copy(s.next.Edit(), s.checker.Lower.X)
	}
	return status, err
}
