package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/barrier"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/search"
)

// restoration lowers ‖c‖ until another phase can go on. It minimises the augmented Lagrangian
// with no weight on f, which is the method of Levenberg and Marquardt.
type restoration struct {
	// then goes on, with the same mu, from a point that has less violation than goal and that it allows.
	then     phase
	mu, goal float64
	allows   func(*iterate.Iterate) bool

	subproblem iterate.Subproblem
	merit      search.Merit
	// stuck counts the latest of the steps in a row that left ‖c‖ as it was.
	steps, stuck int
	fall         float64 // in ‖c‖², at the last step
}

func newRestoration(p *parts, then phase, allows func(*iterate.Iterate) bool) *restoration {
	x := p.x
	r := &restoration{then: then, mu: x.Mu, goal: defaults.Restored * kernels.SumAbs(x.C), allows: allows}
	r.subproblem = iterate.Subproblem{Delta: max(kernels.MaxAbs(x.C), defaults.LeastBeta), Lambda: make([]float64, len(x.C))} // y starts near 1
	x.Mu = defaults.RestorationMu * min(1, max(r.subproblem.Delta, x.Mu))
	for k, gap := range x.Gap {
		x.Z[k] = min(max(x.Z[k], defaults.RestorationMu*x.Mu/gap), 1, x.Mu/gap/defaults.RestorationMu)
	}
	clear(x.Y)
	x.Measure(0)
	p.system.Forget(defaults.FirstBeta)
	return r
}

func (*restoration) name() string { return "restoration" }

func (r *restoration) withMu(mu float64) iterate.Subproblem {
	r.subproblem.Mu = mu
	return r.subproblem
}

func (r *restoration) step(p *parts) (phase, bool, error) {
	switch {
	case r.stuck >= defaults.StuckInARow && p.feasible():
		return r, false, restart.NoStep
	case r.stuck >= defaults.StuckInARow:
		return r, false, restart.Infeasible
	case r.steps > defaults.IdleRound:
		return r, false, restart.Slow
	}
	before := kernels.NormSq(p.x.C)
	subproblem := barrier.Decrease(p.x, r.withMu, r.stuck > 0)
	subproblem.Mu = max(subproblem.Mu, min(p.x.Mu, defaults.LeastRestorationMu*before/subproblem.Delta/float64(1+len(p.x.Z))))
	moved, err := minimise(p, subproblem, &r.merit)
	if moved && kernels.SumAbs(p.x.C) <= r.goal && (r.allows(p.x) || p.judge.Feasible(p.x.User, defaults.Tolerance)) {
		return r.then, true, r.leave(p)
	}
	r.steps, r.stuck = r.steps+1, r.stuck+1
	fall := before - kernels.NormSq(p.x.C)
	gathering := r.fall > 0 && fall > 2*r.fall && fall > defaults.Indistinct*before // as when x has far to go
	r.fall = fall
	if math.Abs(fall) > defaults.Stuck*before || gathering {
		r.stuck = 0
	} else if moved && p.search.Rejected == 0 { // it may be the damping that holds the steps back
		p.system.Forget(defaults.NoDamping)
	}
	return r, moved, err
}

// leave gives the iterate multipliers for f again.
func (r *restoration) leave(p *parts) error {
	p.x.Mu = r.mu
	for k, gap := range p.x.Gap {
		p.x.Z[k] = min(r.mu/gap, defaults.GreatestFirstMultiplier)
	}
	p.system.Forget(0)
	return p.system.FitMultipliers(p.x)
}
