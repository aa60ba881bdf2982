package interior

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/optimality"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/search"
)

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
