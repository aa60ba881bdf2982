package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	restoredShare      = 0.1  // of the violation, at which restoration may end
	restorationMu      = 1e-3 // of the violation, so that the barrier barely resists
	leastRestorationMu = 1e-8 // of ‖c‖²/δ per bound; any less only jams the steps
	stuckChange        = 1e-4 // a smaller relative change in ‖c‖² is none
	stuckInARow        = 6    // steps at a stationary point of ‖c‖, for that to be believed
)

// restoration lowers ‖c‖ until another phase can go on. It minimises the augmented Lagrangian
// with no weight on f, which is the method of Levenberg and Marquardt.
type restoration struct {
	// then goes on, with the same mu, from a point that has less violation than goal and that it allows.
	then     phase
	mu, goal float64
	allows   func(*newton.Iterate) bool

	subproblem newton.Subproblem
	merit      meritFunction
	// stuck counts the latest of the steps in a row that left ‖c‖ as it was.
	steps, stuck int
	fall         float64 // in ‖c‖², at the last step
}

func newRestoration(p *parts, then phase, allows func(*newton.Iterate) bool) *restoration {
	x := p.x
	r := &restoration{then: then, mu: x.Mu, goal: restoredShare * kernels.SumAbs(x.C), allows: allows}
	r.subproblem = newton.Subproblem{Delta: max(kernels.MaxAbs(x.C), newton.LeastBeta), Lambda: make([]float64, len(x.C))} // y starts near 1
	x.Mu = restorationMu * min(1, max(r.subproblem.Delta, x.Mu))
	for k, gap := range x.Gap {
		x.Z[k] = min(max(x.Z[k], restorationMu*x.Mu/gap), 1, x.Mu/gap/restorationMu)
	}
	clear(x.Y)
	x.Measure(0)
	p.system.Forget(newton.FirstBeta)
	return r
}

func (*restoration) name() string { return "restoration" }

func (r *restoration) withMu(mu float64) newton.Subproblem {
	r.subproblem.Mu = mu
	return r.subproblem
}

func (r *restoration) step(p *parts) (phase, bool, error) {
	switch {
	case r.stuck >= stuckInARow && p.feasible():
		return r, false, endNoStep
	case r.stuck >= stuckInARow:
		return r, false, endInfeasible
	case r.steps > idleRound:
		return r, false, endSlow
	}
	before := kernels.NormSq(p.x.C)
	subproblem := decreaseMu(p.x, r.withMu, r.stuck > 0)
	subproblem.Mu = max(subproblem.Mu, min(p.x.Mu, leastRestorationMu*before/subproblem.Delta/float64(1+len(p.x.Z))))
	moved, err := minimise(p, subproblem, &r.merit)
	if moved && kernels.SumAbs(p.x.C) <= r.goal && (r.allows(p.x) || holds(p.x, smallError)) {
		return r.then, true, r.leave(p)
	}
	r.steps, r.stuck = r.steps+1, r.stuck+1
	fall := before - kernels.NormSq(p.x.C)
	gathering := r.fall > 0 && fall > 2*r.fall && fall > core.Indistinct*before // as when x has far to go
	r.fall = fall
	if math.Abs(fall) > stuckChange*before || gathering {
		r.stuck = 0
	} else if moved && p.search.Rejected == 0 { // it may be the damping that holds the steps back
		p.system.Forget(newton.NoDamping)
	}
	return r, moved, err
}

// leave gives the iterate multipliers for f again.
func (r *restoration) leave(p *parts) error {
	p.x.Mu = r.mu
	for k, gap := range p.x.Gap {
		p.x.Z[k] = min(r.mu/gap, newton.GreatestFirstMultiplier)
	}
	p.system.Forget(0)
	return p.system.FitMultipliers(p.x)
}
