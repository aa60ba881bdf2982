package interior

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// monitor watches a round for the signs that it is going nowhere, or to −∞.
type monitor struct {
	// startF and variation are f and its variation at the run's start, in the user's units,
	// and startSize is ‖v‖∞ at the round's.
	startF, variation, startSize float64
	// falls counts the steps that have added much to an already huge fall in f, and stuck
	// those that have not got further along a ray.
	falls, stuck int
	sawRay       bool
	// nearest is the user's last x that was about as feasible as any, with that violation.
	nearest   []float64
	violation float64
	// reached is whether the constraints have held.
	reached bool
	// growing counts the latest steps in a row at which ‖y‖∞ grew while ‖c‖∞ fell, as they do on
	// the way to a solution that has no multipliers. diverged is whether that has ever lasted.
	growing      int
	lastY, lastC float64
	diverged     bool
}

// check takes note of the iterate, and returns the outcome of the round if that is plain.
func (m *monitor) check(p *parts) error {
	x := p.x
	y := host.MaxAbs(x.Y)
	_, c := x.Problem.Violation(x.User)
	m.reached = m.reached || c <= defaults.LooseTolerance && p.feasible()
	if m.nearest == nil || c <= max(m.violation, defaults.LooseTolerance) {
		m.nearest, m.violation = append(m.nearest[:0], x.User.X()...), c
	}
	m.growing++
	if y < defaults.MultiplierGrowth*m.lastY || c > m.lastC/2 {
		m.growing = 0
	}
	m.lastY, m.lastC, m.diverged = y, c, m.diverged || m.growing >= defaults.GrowingInARow

	switch {
	case m.diverges(x, p.trial, p.d.Alpha < 1) && nearlyFeasible(x):
		return restart.Diverging
	case p.judge.Idle > defaults.IdleRound && len(x.C) > 0:
		return restart.Slow
	case p.judge.Idle > defaults.IdleAtRest && host.MaxAbs(x.Grad) < defaults.Indistinct && m.variation > 0: // the unit of f no longer suits
		return restart.Slow
	case p.judge.Idle == defaults.IdleWhenAccurate:
		return p.judge.FallBack()
	case p.search.Tiny > defaults.TinyRound:
		return restart.NoStep
	}
	return nil
}

// diverges takes note of the step from last to x, and reports whether f seems to have no floor:
// it has fallen beyond measure, or still falls far out, where rounding stops the steps.
func (m *monitor) diverges(x, last *iterate.Iterate, metBound bool) bool {
	fall, gain, size := m.startF-x.User.F(), (last.F-x.F)*x.Problem.Units.F, x.Size()
	if fall > defaults.EndlessFall*m.variation && gain > fall/10 {
		m.falls++
	}
	depth := (min(0, m.startF) - x.User.F()) / x.Problem.Units.F
	// A variable that heads for a bound ends there, however distant it is.
	blocks := func(b scaled.Bound) bool {
		j, ahead := int(b.Index), -b.Sign*x.V[b.Index]
		return ahead > size/defaults.RayStart || ahead > 0 && j < len(x.Grad) && x.Grad[j]*x.V[j] < -depth/2
	}
	far := size > defaults.FarOut*m.startSize
	out := far || !metBound && size > defaults.RayStart*m.startSize && host.MaxAbs(x.User.X()) > defaults.DistantBound
	open := !out || !slices.ContainsFunc(x.Problem.Bounds, blocks)
	onRay := out && open && depth > 0 && kernels.Dot(x.Dual, x.V) < -depth/2
	m.sawRay = open && (m.sawRay || onRay && far)
	if onRay && size < 2*last.Size() {
		m.stuck++
		if far {
			m.stuck += 4
		}
	}
	return open && (m.falls >= defaults.EndlessFalls || x.F < -defaults.Huge || size > defaults.Infinity && gain > 0) ||
		onRay && (m.stuck >= defaults.StuckOnRay || size > defaults.EndlessRay*m.startSize)
}

// nearlyFeasible reports whether the violation is small beside x, which may be far out.
func nearlyFeasible(x *iterate.Iterate) bool {
	_, violation := x.Problem.Violation(x.User)
	return violation <= defaults.LooseTolerance*max(1, host.MaxAbs(x.V))
}

// review returns the outcome of a round, in the light of the way that it went.
func (m *monitor) review(p *parts, outcome restart.Outcome, from restart.Origin) restart.Outcome {
	size := p.x.Size()
	switch {
	case m.sawRay && nearlyFeasible(p.x): // it was rounding that stopped the steps
		return restart.Diverging
	case outcome == restart.Infeasible && size > defaults.FarOut*m.startSize && p.x.User.F() < min(0, m.startF):
		return restart.Diverging
	case outcome == restart.Infeasible && from == restart.Start && size < m.startSize/defaults.OrdinarySize:
		return restart.NoStep // in units that no longer suit x, any violation can look stationary
	}
	return outcome
}

// strayed reports whether x is far less feasible than an earlier iterate, which nearly was.
func (m *monitor) strayed(x *iterate.Iterate) bool {
	return m.nearest != nil && m.violation < min(defaults.SmallViolation, host.MaxAbs(x.C)/defaults.GreatestViolation)
}

// lacksMultipliers reports whether y has diverged, so that the terms of Jᵀy dwarf ∇f and
// cancel each other. With bounds, the barrier makes y grow for other reasons too.
func (m *monitor) lacksMultipliers(x *iterate.Iterate) bool {
	if !m.diverged || len(x.Z) > 0 || host.MaxAbs(x.Grad) == 0 {
		return false
	}
	term := 0.0
	for k, value := range x.Jac {
		term = max(term, math.Abs(value*x.Y[x.Problem.Jacobian.Rows[k]]))
	}
	return term > defaults.GreatestFirstMultiplier*max(host.MaxAbs(x.Grad), m.variation/x.Problem.Units.F)
}
