package auto

import (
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
	feasible := func(x *newton.Iterate) bool { return kernels.MaxAbs(x.C) <= termination.Tolerance }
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
		status, err := r.checker.Check(r.search.Tiny > 0, r.escape)
		if status == termination.Continue && err == nil {
			current, status, err = r.iterate(current)
		}
		switch {
		case status == termination.Done || err != nil:
			return err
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
		note.Mu = r.x.Mu * r.x.Problem.Units.F
	}
	r.checker.Report(r.x.User, lambda, note)
}

// iterate takes one step, in whichever phase can. If none can, the iterate gets a last check.
func (r *round) iterate(current phase) (phase, termination.Status, error) {
	err := r.monitor.check(&r.parts)
	if err == nil && r.checker.Idle == termination.IdleWhenAccurate && r.checker.CheckBest() == termination.Done {
		return current, termination.Done, nil
	}
	if err == nil {
		err = r.countIteration()
	}
	for moved := false; !moved && err == nil; {
		current, moved, err = current.step(&r.parts)
	}
	if errors.Is(err, newton.ErrNoDescent) {
		err = endNoStep
	}
	if errors.Is(err, endNoStep) || errors.Is(err, endSlow) {
		if status, failure := r.checker.CheckStalled(r.escape); status != termination.Continue || failure != nil {
			return current, status, failure
		}
	}
	return current, termination.Continue, err
}

// escape moves off a stationary point that is no minimum.
func (r *round) escape() (escaped bool, err error) {
	if r.monitor.lacksMultipliers(r.x) {
		return false, errNoMultiplier
	}
	escaped, err = escape(&r.parts, r.differences())
	if size := kernels.MaxAbs(r.x.Y); !escaped && err == nil && size > newton.OrdinaryMultiplier*max(1, kernels.MaxAbs(r.x.Grad)) {
		// Where the problem leaves the multipliers open, the barrier has made them large.
		if y, _ := r.system.LeastMultipliers(r.x, size/2); y != nil {
			r.checker.Substitute(r.x.User, r.x.Problem.UserMultipliers(y), "least-squares")
		}
	}
	return escaped, err
}
