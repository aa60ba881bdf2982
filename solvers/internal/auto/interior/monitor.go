package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
)

// monitor watches a round for the signs that it is going nowhere, or to −∞.
type monitor struct {
	divergence divergence
	growth     multiplierGrowth
	// nearest is the user's last x that was about as feasible as any, with that violation.
	nearest   []float64
	violation float64
	// reached is whether the constraints have held, and not only far out, where rounding hides a violation.
	reached bool
}

// newMonitor takes f and its variation at the run's start, in the user's units, and the round's first iterate.
func newMonitor(startF, variation float64, x *iterate.Iterate) monitor {
	return monitor{divergence: divergence{startF: startF, variation: variation, startSize: max(1, x.Size())}}
}

// check takes note of the iterate, and returns the outcome of the round if that is plain.
func (m *monitor) check(p *parts) error {
	x := p.x
	_, violation := x.Problem.Violation(x.User)
	m.reached = m.reached || violation <= defaults.LooseTolerance && !p.judge.FarOut() && p.feasible()
	if m.nearest == nil || violation <= max(m.violation, defaults.LooseTolerance) {
		m.nearest, m.violation = append(m.nearest[:0], x.User.X()...), violation
	}
	m.growth.observe(kernels.MaxAbs(x.Y), violation)
	diverging := m.divergence.observe(x, p.trial, p.d.Alpha < 1)
	wrongUnit := kernels.MaxAbs(x.Grad) < defaults.Tolerance && m.divergence.variation > 0 // of f, which has fallen far
	switch {
	case diverging && nearlyFeasible(x):
		return restart.Diverging
	case p.judge.Idle > defaults.IdleRound && len(x.C) > 0:
		return restart.Slow
	case p.judge.Idle > defaults.IdleAtRest && wrongUnit:
		return restart.Flat
	case p.judge.Idle == defaults.IdleWhenAccurate:
		return p.judge.FallBack()
	case p.search.Tiny > defaults.TinyRound:
		return restart.NoStep
	}
	return nil
}

// nearlyFeasible reports whether the violation is small beside x, which may be far out.
func nearlyFeasible(x *iterate.Iterate) bool {
	_, violation := x.Problem.Violation(x.User)
	return violation <= defaults.LooseTolerance*max(1, kernels.MaxAbs(x.V))
}

// review returns the outcome of a round, in the light of the way that it went.
func (m *monitor) review(p *parts, outcome restart.Outcome, from restart.Origin) restart.Outcome {
	size := p.x.Size()
	switch {
	case m.divergence.sawRay && nearlyFeasible(p.x): // it was rounding that stopped the steps
		return restart.Diverging
	case outcome == restart.Infeasible && size > defaults.FarOut*m.divergence.startSize && p.x.User.F() < min(0, m.divergence.startF):
		return restart.Diverging
	case outcome == restart.Infeasible && from == restart.Start && size < m.divergence.startSize/defaults.OrdinarySize:
		return restart.NoStep // in units that no longer suit x, any violation can look stationary
	}
	return outcome
}

// strayed reports whether x is far less feasible than an earlier iterate, which nearly was.
func (m *monitor) strayed(x *iterate.Iterate) bool {
	return m.nearest != nil && m.violation < min(defaults.SmallViolation, kernels.MaxAbs(x.C)/defaults.GreatestViolation)
}

// lacksMultipliers reports whether y has diverged, so that the terms of Jᵀy dwarf ∇f and
// cancel each other. With bounds, the barrier makes y grow for other reasons too.
func (m *monitor) lacksMultipliers(x *iterate.Iterate) bool {
	if !m.growth.lasted || len(x.Z) > 0 || kernels.MaxAbs(x.Grad) == 0 {
		return false
	}
	term := 0.0
	for k, value := range x.Jac {
		term = max(term, math.Abs(value*x.Y[x.Problem.Jacobian.Rows[k]]))
	}
	return term > defaults.GreatestFirstMultiplier*max(kernels.MaxAbs(x.Grad), m.divergence.variation/x.Problem.Units.F)
}

// multiplierGrowth notices ‖y‖∞ growing step after step while the violation falls, as it does on
// the way to a solution that has no multipliers.
type multiplierGrowth struct {
	lasted          bool
	steps           int
	size, violation float64
}

func (g *multiplierGrowth) observe(size, violation float64) {
	g.steps++
	if size < defaults.MultiplierGrowth*g.size || violation > g.violation/2 {
		g.steps = 0
	}
	g.size, g.violation, g.lasted = size, violation, g.lasted || g.steps >= defaults.GrowingInARow
}
