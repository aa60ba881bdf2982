package auto

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const (
	resolved     = 1e-12 // a distance from a solution that the steps can hardly lower
	idleWhenFlat = 15    // iterations in which R² does not halve, before new units are tried
	idleRound    = 200   // iterations in which R² does not halve
	tinyRound    = 20    // tiny steps in a row
)

// monitor watches a round for the signs that it is going nowhere, or to −∞.
type monitor struct {
	divergence divergence
	// nearest is the user's last x that was about as feasible as any, with that violation.
	nearest   []float64
	violation float64
	// reached is whether the constraints have held, and not only far out, where rounding hides a violation.
	// beganFar is whether the round has resumed from there, in units that make x look small.
	reached, beganFar bool
}

// newMonitor takes f and its variation at the run's start, in the user's units, and the round's first iterate.
func newMonitor(startF, variation float64, x *newton.Iterate) monitor {
	return monitor{divergence: divergence{startF: startF, variation: variation, startSize: max(1, x.Size())}}
}

// check takes note of the iterate, and returns the outcome of the round if that is plain.
func (m *monitor) check(p *parts) error {
	x := p.x
	_, violation := x.Problem.Violation(x.User)
	if !m.reached && !m.beganFar && violation <= looseError && x.Size() <= farOut*m.divergence.startSize {
		m.reached = p.feasibleByItsTerms()
	}
	if m.nearest == nil || violation <= max(m.violation, looseError) {
		m.nearest, m.violation = append(m.nearest[:0], x.User.X()...), violation
	}
	diverging := m.divergence.observe(x, p.trial, p.d.Alpha < 1)
	// Either f has fallen far, or the units hide what the test of termination still finds wrong.
	wrongUnits := kernels.MaxAbs(x.Grad) < smallError && m.divergence.variation > 0 || distance(x) < resolved
	switch {
	case diverging && nearlyFeasible(x):
		return endDiverging
	case p.checker.Idle > idleRound && len(x.C) > 0:
		return endSlow
	case p.checker.Idle > idleWhenFlat && wrongUnits:
		return endFlat
	case p.search.Tiny > tinyRound:
		return endNoStep
	}
	return nil
}

// nearlyFeasible reports whether the violation is small beside x, which may be far out.
func nearlyFeasible(x *newton.Iterate) bool {
	_, violation := x.Problem.Violation(x.User)
	return violation <= looseError*max(1, kernels.MaxAbs(x.V))
}

// review returns the outcome of a round, in the light of the way that it went.
func (m *monitor) review(p *parts, outcome roundEnd, from origin) roundEnd {
	size := p.x.Size()
	switch {
	case m.divergence.sawRay && nearlyFeasible(p.x) && distance(p.x) > resolved: // it was rounding that stopped the steps
		return endDiverging
	case outcome == endInfeasible && size > farOut*m.divergence.startSize && p.x.User.F() < min(0, m.divergence.startF):
		return endDiverging
	case outcome != endDiverging && from == fromEnd && size > farOut*m.divergence.startSize: // x has outgrown its units
		return endFlat
	case outcome == endInfeasible && from == fromStart && size < m.divergence.startSize/scaled.OrdinarySize:
		return endNoStep // in units that no longer suit x, any violation can look stationary
	}
	return outcome
}

// strayed reports whether x is far less feasible than an earlier iterate, which nearly was.
func (m *monitor) strayed(x *newton.Iterate) bool {
	return m.nearest != nil && m.violation < min(smallViolation, kernels.MaxAbs(x.C)/greatestViolation)
}
