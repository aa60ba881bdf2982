// Package interior is auto's path for general problems: a primal-dual barrier method that
// takes the paper's step in the metric of the Lagrangian's Hessian.
//
// [Solve] runs rounds, as package restart plans them. A round is the loop in descent.go,
// whose iterations belong to one phase or another.
package interior

import (
	"cmp"
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/optimality"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/search"
)

// phase is a kind of iteration.
type phase interface {
	// name is for the log.
	name() string
	// step tries to move to a new iterate, and returns the phase that goes next.
	step(p *parts) (next phase, moved bool, err error)
}

// parts is what the phases work with. Each part keeps its own state.
type parts struct {
	// x is the iterate. trial is room for the next, and holds the last one until then.
	x, trial *iterate.Iterate
	d        *iterate.Step
	system   *newton.System
	search   *search.Search
	judge    *optimality.Judge
}

// advance searches along the step, and makes the point that the test accepts the iterate.
// As in the paper, β rises after rejected trials, and falls otherwise.
func (p *parts) advance(test search.Acceptance) (moved bool, err error) {
	err = p.search.Run(p.trial, p.x, p.d, p.system, test)
	switch {
	case errors.Is(err, search.ErrNoStep):
		p.system.Damp(defaults.FailureDamping)
		return false, nil
	case err != nil:
		return false, err
	case p.search.Rejected >= defaults.RejectionsToDamp:
		p.system.Damp(min(math.Exp2(float64(p.search.Rejected)), defaults.FailureDamping))
	default:
		p.system.Relax()
	}
	p.swap(p.d.Sigma)
	return true, nil
}

// swap makes the trial the iterate, after a step with the weight sigma on f.
func (p *parts) swap(sigma float64) {
	p.x, p.trial = p.trial, p.x
	if p.system.Learner != nil && sigma > 0 {
		p.system.Learner.Learn(p.trial.Point, p.x.Point, p.x.Y)
	}
}

// stalled reports whether the last steps were too small to get further with this subproblem.
func (p *parts) stalled() bool { return p.search.Tiny >= defaults.TinyInARow }

func (p *parts) feasible() bool { return p.judge.Feasible(p.x.User, defaults.LooseTolerance) }

// descent is one round.
type descent struct {
	*parts
	monitor monitor
	// begin returns the round's first phase. keep asks it to keep x.Mu for now.
	begin       func(keep bool) phase
	differencer func() *hessian.Differencer
	// observe is called at each iterate from which a step will be taken.
	observe func() error
}

// run iterates until the run is over, or the round fails with a restart.Outcome.
func (r *descent) run(current phase, remark string) error {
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
			current = r.begin(true)
		}
	}
}

// report shows the iterate to the judge.
func (r *descent) report(current phase, remark string) error {
	lambda := r.x.Problem.UserMultipliers(r.x.Y)
	if host.MaxAbs(r.x.Grad) == 0 { // then λ = 0 is exact, where the barrier's only tends to it
		clear(lambda)
	}
	note := host.Note{Beta: r.d.Beta, StepLength: r.search.Alpha, Rejected: r.search.Rejected, Phase: current.name(), Remark: remark}
	if len(r.x.Z) > 0 {
		note.Mu = r.x.Mu * r.x.Problem.Units.F
	}
	return r.judge.Report(r.x.User, lambda, note)
}

// iterate takes one step, in whichever phase can.
func (r *descent) iterate(current phase) (phase, error) {
	err := r.monitor.check(r.parts)
	if err == nil {
		err = r.observe()
	}
	for moved := false; !moved && err == nil; {
		current, moved, err = current.step(r.parts)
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
	escaped, err = escape(r.parts, r.differencer())
	if size := host.MaxAbs(r.x.Y); !escaped && err == nil && size > defaults.OrdinaryMultiplier*max(1, host.MaxAbs(r.x.Grad)) {
		// Where the problem leaves the multipliers open, the barrier has made them large.
		y, _ := r.system.LeastMultipliers(r.x)
		if y != nil && host.MaxAbs(y) < size/2 {
			r.judge.Prefer(r.x.User, r.x.Problem.UserMultipliers(y), "least-squares")
		}
	}
	return escaped, err
}
