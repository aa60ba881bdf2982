// Package interior is auto's path for general problems: a primal-dual barrier method
// that takes the paper's step in the metric of the Lagrangian's Hessian.
//
// The loop is solver.descend, in this file. Its parts are:
//
//	barrier.go, pace.go     the bounds, and the fall of μ
//	direction.go            the step, from packages hessian and kkt
//	search.go, trial.go     an iteration judged by package filter
//	trust.go                an iteration of package matrixfree
//	penalty.go              an iteration judged by the augmented Lagrangian
//	restore.go              the way back to feasibility
//	conclude.go             the test of success, by relative.go's errors
//	escape.go               the test of curvature
//	watch.go                the signs of a setback
//	rounds.go, endings.go   what follows one
package interior

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/filter"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/kkt"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// solver is one run. All of it is in the units of its problem.
type solver struct {
	run     host.Run
	problem *scaled.Problem

	x, next *scaled.Point // the iterate, and a trial
	spare   host.Point
	y       []float64 // the multipliers of the constraints
	dual    []float64 // σ∇f + Jᵀy at x, over all of v
	barrier barrier
	pace    pace

	memory           int
	model            hessian.Model
	differencer      *hessian.Differencer // made when first needed
	triedDifferences bool
	system           *kkt.System
	step, other      direction
	rhs, rowWork     []float64
	// damping is the least β of the next step. It rises when steps prove too long.
	damping float64

	filter               filter.Filter
	penalty, restoration penalty

	test     test
	progress host.Progress
	foothold foothold
	surge    surge
	trouble  trouble
	// more is whether the run allows another iteration.
	more                bool
	iterations, escapes int
	startF              float64 // in the user's units
}

// errOver means that the run has ended, and knows why.
var errOver = errors.New("the run is over")

// descend takes steps from x until the run is over, or there is a setback.
func (s *solver) descend(step func() error) error {
	for {
		s.problem.LagrangianGrad(s.dual, s.x, 1, s.y)
		s.report()
		s.notePeaks()
		s.foothold.consider(s.x)
		s.surge.observe(host.MaxAbs(s.y), host.MaxAbs(s.x.C))
		s.progress.Observe(s.run, s.x.User)
		if limit, due := s.testLimit(); due {
			if escaped, err := s.concludeOrEscape(limit); err != nil {
				return err
			} else if escaped {
				continue
			}
		}
		if !s.more {
			return errOver
		}
		if err := s.watch(); err != nil {
			return err
		}
		if err := step(); err != nil {
			return err
		}
	}
}

// report gives the iterate to the run.
func (s *solver) report() {
	s.iterations++
	y := s.y
	if s.isFlat() { // then y = 0 is exact, where the barrier's y only tends to it
		y = s.other.y
		clear(y)
	}
	s.more = s.run.Continue(s.x.User, s.problem.UserMultipliers(y))
}

func (s *solver) isFlat() bool { return len(s.y) > 0 && s.x.Grad[0] == 0 && host.MaxAbs(s.x.Grad) == 0 }
