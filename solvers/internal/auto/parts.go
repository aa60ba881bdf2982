package auto

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

const (
	rejectionsToDamp = 2     // a step that is halved so often was far too long
	failureDamping   = 100.0 // on β, after a failed search
	tinyInARow       = 2     // after so many, the subproblem counts as solved (IPOPT)
)

// parts is what the phases work with. Each part keeps its own state.
type parts struct {
	// x is the iterate. trial is room for the next, and holds the last one until then.
	x, trial *newton.Iterate
	d        *newton.Step
	system   *newton.System
	search   *lineSearch
	checker  *termination.Checker
}

// advance searches along the step, and makes the point that the test accepts the iterate.
// As in the paper, β rises after rejected trials, and falls otherwise.
func (p *parts) advance(test acceptance) (moved bool, err error) {
	err = p.search.Run(p.trial, p.x, p.d, p.system, test)
	switch {
	case errors.Is(err, errRejected):
		p.system.Damp(failureDamping)
		return false, nil
	case err != nil:
		return false, err
	case p.search.Rejected >= rejectionsToDamp:
		p.system.Damp(min(math.Exp2(float64(p.search.Rejected)), failureDamping))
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
func (p *parts) stalled() bool { return p.search.Tiny >= tinyInARow }

func (p *parts) feasible() bool { return p.checker.Feasible(p.x.User, termination.LooseTolerance) }
