package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

const (
	idleRound     = 200 // iterations in which R² does not halve
	tinyRound     = 20  // tiny steps in a row
	growthPerStep = 1.3 // per step; Newton's method doubles them on the way to a double root
	growingInARow = 3   // steps, for such growth to count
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
func newMonitor(startF, variation float64, x *newton.Iterate) monitor {
	return monitor{divergence: divergence{startF: startF, variation: variation, startSize: max(1, x.Size())}}
}

// check takes note of the iterate, and returns the outcome of the round if that is plain.
func (m *monitor) check(p *parts) error {
	x := p.x
	_, violation := x.Problem.Violation(x.User)
	m.reached = m.reached || violation <= termination.LooseTolerance && !p.checker.FarOut() && p.feasible()
	if m.nearest == nil || violation <= max(m.violation, termination.LooseTolerance) {
		m.nearest, m.violation = append(m.nearest[:0], x.User.X()...), violation
	}
	m.growth.observe(kernels.MaxAbs(x.Y), violation)
	diverging := m.divergence.observe(x, p.trial, p.d.Alpha < 1)
	wrongUnit := kernels.MaxAbs(x.Grad) < termination.Tolerance && m.divergence.variation > 0 // of f, which has fallen far
	switch {
	case diverging && nearlyFeasible(x):
		return endDiverging
	case p.checker.Idle > idleRound && len(x.C) > 0:
		return endSlow
	case p.checker.Idle > termination.IdleAtRest && wrongUnit:
		return endFlat
	case p.search.Tiny > tinyRound:
		return endNoStep
	}
	return nil
}

// nearlyFeasible reports whether the violation is small beside x, which may be far out.
func nearlyFeasible(x *newton.Iterate) bool {
	_, violation := x.Problem.Violation(x.User)
	return violation <= termination.LooseTolerance*max(1, kernels.MaxAbs(x.V))
}

// review returns the outcome of a round, in the light of the way that it went.
func (m *monitor) review(p *parts, outcome roundEnd, from origin) roundEnd {
	size := p.x.Size()
	switch {
	case m.divergence.sawRay && nearlyFeasible(p.x): // it was rounding that stopped the steps
		return endDiverging
	case outcome == endInfeasible && size > farOut*m.divergence.startSize && p.x.User.F() < min(0, m.divergence.startF):
		return endDiverging
	case outcome == endInfeasible && from == fromStart && size < m.divergence.startSize/scaled.OrdinarySize:
		return endNoStep // in units that no longer suit x, any violation can look stationary
	}
	return outcome
}

// strayed reports whether x is far less feasible than an earlier iterate, which nearly was.
func (m *monitor) strayed(x *newton.Iterate) bool {
	return m.nearest != nil && m.violation < min(smallViolation, kernels.MaxAbs(x.C)/greatestViolation)
}

// lacksMultipliers reports whether y has diverged, so that the terms of Jᵀy dwarf ∇f and
// cancel each other. With bounds, the barrier makes y grow for other reasons too.
func (m *monitor) lacksMultipliers(x *newton.Iterate) bool {
	if !m.growth.lasted || len(x.Z) > 0 || kernels.MaxAbs(x.Grad) == 0 {
		return false
	}
	term := 0.0
	for k, value := range x.Jac {
		term = max(term, math.Abs(value*x.Y[x.Problem.Jacobian.Rows[k]]))
	}
	return term > newton.GreatestFirstMultiplier*max(kernels.MaxAbs(x.Grad), m.divergence.variation/x.Problem.Units.F)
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
	if size < growthPerStep*g.size || violation > g.violation/2 {
		g.steps = 0
	}
	g.size, g.violation, g.lasted = size, violation, g.lasted || g.steps >= growingInARow
}
