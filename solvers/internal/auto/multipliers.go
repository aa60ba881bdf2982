package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

const (
	greatestMuGap     = 1e3   // between the violation and μ, in the method of multipliers
	firstPenalty      = 1e-2  // δ = 1/ρ in the method of multipliers
	leastPenalty      = 1e-12 // below this, f is lost in the rounding of ‖c‖²/δ
	penaltyGrowth     = 10.0  // of ρ (Bertsekas, 1982)
	violationProgress = 0.25  // unless ‖c‖ falls to this share (the same)
	stepsPerUpdate    = 50    // before ρ is reviewed, though the subproblem is not solved
	mostUselessRises  = 3     // of ρ, before restoration begins
)

// multipliers is the method of multipliers, on the paper's augmented Lagrangian. Its step
// exists whatever the rank of J, and even if c + Jp = 0 has no solution.
type multipliers struct {
	subproblem newton.Subproblem
	merit      meritFunction
	// violation is ‖c‖∞ at the last update of the subproblem, and steps counts the steps since.
	violation float64
	steps     int
	// uselessRises counts the latest rises of ρ that did not lower the violation.
	uselessRises int
	failures     int
	failed       bool
}

func newMultipliers(x *newton.Iterate) *multipliers {
	subproblem := newton.Subproblem{Sigma: 1, Mu: x.Mu, Delta: firstPenalty, Lambda: make([]float64, len(x.C))}
	return &multipliers{subproblem: subproblem, violation: kernels.MaxAbs(x.C)}
}

func (*multipliers) name() string { return "multipliers" }

func (m *multipliers) step(p *parts) (phase, bool, error) {
	m.steps++
	violation, solved := kernels.MaxAbs(p.x.C), m.failed || p.stalled() || p.x.Solves(m.subproblem)
	if solved || m.steps > stepsPerUpdate || violation > greatestViolation*max(1, m.violation) {
		m.update(p.x, violation, solved)
	}
	if m.uselessRises >= mostUselessRises || m.subproblem.Delta < leastPenalty {
		m.uselessRises, m.subproblem.Delta = 0, max(m.subproblem.Delta, leastPenalty)
		return newRestoration(p, m, func(*newton.Iterate) bool { return true }), false, nil
	}
	moved, err := minimise(p, m.subproblem, &m.merit)
	m.failed = !moved
	if !moved && err == nil {
		m.failures++
		if m.failures > failedSearches {
			err = endNoStep
		}
	}
	return m, moved, err
}

// update raises ρ if c is slow to fall and, if the subproblem is solved, sets λ ← λ + ρc and lowers μ.
func (m *multipliers) update(x *newton.Iterate, violation float64, solved bool) {
	s := &m.subproblem
	if violation > max(violationProgress*m.violation, s.Mu) {
		m.uselessRises++
		if violation < incompatibleShare*m.violation || violation < smallViolation {
			m.uselessRises = 0
		}
		s.Delta /= penaltyGrowth
	}
	if solved {
		copy(s.Lambda, x.Y)
		s.Mu = max(nextMu(s.Mu), min(s.Mu, violation/greatestMuGap))
		s.Delta = min(s.Delta, max(math.Sqrt(s.Mu)/penaltyGrowth, newton.RankDelta))
	}
	m.violation, m.steps = violation, 0
}

// minimise takes one step that lowers a subproblem.
func minimise(p *parts, subproblem newton.Subproblem, merit *meritFunction) (moved bool, err error) {
	if err := p.system.Prepare(p.x, subproblem); err != nil {
		return false, err
	}
	if err := p.system.Step(p.d, p.x, subproblem); err != nil {
		return false, err
	}
	return p.advance(merit)
}
