package auto

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	rejectionsToDamp = 2     // a step that is halved so often was far too long
	failureDamping   = 100.0 // on β, after a failed search
	smallError       = 1e-8  // a violation or a slope that the steps need not mind
	looseError       = 1e-6  // one that they mind only if they can mend it
	tinyInARow       = 2     // after so many, the subproblem counts as solved (IPOPT)
)

// parts is what the phases work with. Each part keeps its own state.
type parts struct {
	// x is the iterate. trial is room for the next, and holds the last one until then.
	x, trial *newton.Iterate
	spare    *scaled.Point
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

func (p *parts) feasible() bool { return holds(p.x, looseError) }

// feasibleByItsTerms is a stricter feasible, which units that no longer suit x cannot deceive.
func (p *parts) feasibleByItsTerms() bool {
	return p.feasible() && (termination.Feasible(p.x.User) || termination.Feasible(p.x.Problem.Zeroed(p.x.User.X(), p.spare.User)))
}

// holds reports whether the constraints hold to a tolerance, or to the rounding of a large x.
func holds(x *newton.Iterate, tolerance float64) bool {
	_, violation := x.Problem.Violation(x.User)
	return violation <= tolerance+core.Roundings*core.Epsilon*x.Size()
}
