package auto

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// trustRegion takes the steps of package matrixfree, for as long as there is no Hessian. They
// need the fewest gradients, but they know neither bounds nor units.
type trustRegion struct {
	stepper *matrixfree.Stepper
	then    phase
}

func (*trustRegion) name() string { return matrixfree.Phase }

func (t *trustRegion) step(p *parts) (phase, bool, error) {
	if p.system.Learner == nil {
		return t.then, false, nil
	}
	note, err := t.stepper.Step(p.trial.User, p.x.User)
	failure, failed := errors.AsType[*core.Error](err)
	switch {
	case note.Remark != "" || failed && failure.Status == core.Infeasible: // restarts do better than its jumps
		return t, false, endInfeasible
	case matrixfree.GaveUp(err) || failed && failure.Status == core.Unbounded:
		return t.then, false, nil
	case err != nil:
		return t, false, err
	}
	copy(p.trial.V, p.trial.User.X())
	finite := p.trial.Evaluate() && p.trial.Differentiate()
	if !finite {
		return t.then, false, nil
	}
	p.x.Problem.SetMultipliers(p.trial.Y, t.stepper.Lambda)
	p.trial.Mu, p.d.Beta, p.search.Alpha, p.search.Rejected = p.x.Mu, note.Beta, note.StepLength, note.Rejected
	p.trial.Measure(1)
	p.swap(1)
	return t, true, nil
}
