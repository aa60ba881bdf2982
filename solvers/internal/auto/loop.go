package auto

import (
	"cmp"
	"errors"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// phase is a kind of iteration.
type phase interface {
	// name is for the log.
	name() string
	// step tries to move to a new iterate, and returns the phase that goes next.
	step(p *parts) (next phase, moved bool, err error)
}

// round is one round.
type round struct {
	*setup
	method  opening
	monitor monitor
}

// firstPhase returns the phase with which the round begins, and begins again after an escape.
// keep asks it to keep x.Mu for now.
func (r *round) firstPhase(keep bool) phase {
	then := &regular{newRule: r.options.Barrier, rule: r.options.Barrier(keep), filter: newFilter(r.x)}
	feasible := func(x *newton.Iterate) bool { return kernels.MaxAbs(x.C) <= smallError }
	switch {
	case r.method == byMultipliers:
		return newMultipliers(r.x)
	case r.method == byRestoration && !feasible(r.x):
		return newRestoration(&r.parts, then, feasible)
	case r.method == byTrustRegion && r.system.Learner != nil:
		stepper := matrixfree.NewStepper(r.run, r.x.User, r.options.Memory)
		r.x.Problem.SetMultipliers(r.x.Y, stepper.Lambda)
		return &trustRegion{stepper, then}
	}
	return then
}

// solve iterates until the run has ended. If the round fails first, the error is a roundEnd.
func (r *round) solve(current phase, remark string) error {
	for ; ; remark = "" {
		r.report(current, remark)
		// Restoration comes to rest after each of its barrier problems, however far from a solution.
		_, restoring := current.(*restoration)
		status, atRest, err := termination.Continue, r.search.Tiny > 0 && (!restoring || r.feasible()), error(nil)
		if r.checker.Due(distance(r.x), atRest) || r.method == bySquare && atRest {
			status, err = r.check(atRest, r.method == bySquare)
		}
		if status == termination.Continue && err == nil && !r.run.Ended() {
			current, status, err = r.iterate(current)
		}
		switch {
		case err != nil || r.run.Ended():
			return err
		case status == termination.Stuck:
			return endStuck
		case status == termination.Escaped:
			current = r.firstPhase(true)
		}
	}
}

// report shows the iterate to the run.
func (r *round) report(current phase, remark string) {
	lambda := r.x.Problem.UserMultipliers(r.x.Y)
	if kernels.MaxAbs(r.x.Grad) == 0 { // then λ = 0 is exact, where the barrier's only tends to it
		clear(lambda)
	}
	note := core.Note{Beta: r.d.Beta, StepLength: r.search.Alpha, Rejected: r.search.Rejected, Phase: current.name(), Remark: remark}
	if len(r.x.Z) > 0 {
		note.Mu, note.Z = r.x.Mu*r.x.Problem.Units.F, r.x.UserZ(r.z)
	}
	r.checker.Report(r.x.User, lambda, note)
	r.best.consider(r.x, lambda, note.Z)
}

// iterate takes one step, in whichever phase can. If none can, the iterate gets a last check.
func (r *round) iterate(current phase) (phase, termination.Status, error) {
	var err error
	if r.method != bySquare {
		err = cmp.Or(r.monitor.check(&r.parts), r.countIteration())
	}
	for moved := false; !moved && err == nil; {
		current, moved, err = current.step(&r.parts)
	}
	if errors.Is(err, newton.ErrNoDescent) {
		err = endNoStep
	}
	if end, failed := errors.AsType[roundEnd](err); failed && end != endDiverging {
		if status, failure := r.check(true, r.method == bySquare); status != termination.Continue || failure != nil {
			return current, status, failure
		}
	}
	return current, termination.Continue, err
}
