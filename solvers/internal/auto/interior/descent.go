// Package interior is auto's path for general problems: a primal-dual barrier method that
// takes the paper's step in the metric of the Lagrangian's Hessian.
//
// [Solve] runs rounds, as package restart plans them. A round is the loop in descent.go,
// whose iterations belong to one phase or another.
package interior

import (
	"cmp"
	"errors"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/search"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// phase is a kind of iteration.
type phase interface {
	// name is for the log.
	name() string
	// step tries to move to a new iterate, and returns the phase that goes next.
	step(p *parts) (next phase, moved bool, err error)
}

// descent is one round.
type descent struct {
	*setup
	method  restart.Method
	monitor monitor
}

// firstPhase returns the phase with which the round begins, and begins again after an escape.
// keep asks it to keep x.Mu for now.
func (r *descent) firstPhase(keep bool) phase {
	then := &regular{newRule: r.options.Barrier, rule: r.options.Barrier(keep), filter: search.NewFilter(r.x)}
	feasible := func(x *iterate.Iterate) bool { return kernels.MaxAbs(x.C) <= defaults.Tolerance }
	switch {
	case r.method == restart.Multipliers:
		return newMultipliers(r.x)
	case r.method == restart.Restoration && !feasible(r.x):
		return newRestoration(&r.parts, then, feasible)
	case r.method == restart.TrustRegion && r.system.Learner != nil:
		stepper := matrixfree.NewStepper(r.run, r.x.User, r.options.Memory)
		r.x.Problem.SetMultipliers(r.x.Y, stepper.Lambda)
		return &trustRegion{stepper, then}
	}
	return then
}

// descend iterates until the run is over, or the round fails with a restart.Outcome.
func (r *descent) descend(current phase, remark string) error {
	for ; ; remark = "" {
		over := r.report(current, remark)
		escaped, err := r.judge.Conclude(r.judge.Due(r.search.Tiny > 0), r.escape)
		if !escaped && err == nil && over == nil {
			current, err = r.iterate(current)
		}
		if errors.Is(err, restart.NoStep) || errors.Is(err, restart.Slow) {
			escaped, err = r.judge.Settle(err, r.escape)
		}
		if err != nil || over != nil {
			return cmp.Or(over, err)
		}
		if escaped {
			current = r.firstPhase(true)
		}
	}
}

// report shows the iterate to the judge.
func (r *descent) report(current phase, remark string) error {
	lambda := r.x.Problem.UserMultipliers(r.x.Y)
	if kernels.MaxAbs(r.x.Grad) == 0 { // then λ = 0 is exact, where the barrier's only tends to it
		clear(lambda)
	}
	note := core.Note{Beta: r.d.Beta, StepLength: r.search.Alpha, Rejected: r.search.Rejected, Phase: current.name(), Remark: remark}
	if len(r.x.Z) > 0 {
		note.Mu = r.x.Mu * r.x.Problem.Units.F
	}
	return r.judge.Report(r.x.User, lambda, note)
}

// iterate takes one step, in whichever phase can.
func (r *descent) iterate(current phase) (phase, error) {
	err := r.monitor.check(&r.parts)
	if err == nil {
		err = r.countIteration()
	}
	for moved := false; !moved && err == nil; {
		current, moved, err = current.step(&r.parts)
	}
	if errors.Is(err, newton.ErrNoDescent) {
		err = restart.NoStep
	}
	return current, err
}

// escape moves off a stationary point that is no minimum.
func (r *descent) escape() (escaped bool, err error) {
	if r.monitor.lacksMultipliers(r.x) {
		return false, errNoMultiplier
	}
	escaped, err = escape(&r.parts, r.differences())
	if size := kernels.MaxAbs(r.x.Y); !escaped && err == nil && size > defaults.OrdinaryMultiplier*max(1, kernels.MaxAbs(r.x.Grad)) {
		// Where the problem leaves the multipliers open, the barrier has made them large.
		if y, _ := r.system.LeastMultipliers(r.x, size/2); y != nil {
			r.judge.Prefer(r.x.User, r.x.Problem.UserMultipliers(y), "least-squares")
		}
	}
	return escaped, err
}
