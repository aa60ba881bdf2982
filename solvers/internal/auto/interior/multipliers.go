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

// multipliers is the method of multipliers, on the paper's augmented Lagrangian. Its step
// exists whatever the rank of J, and even if c + Jp = 0 has no solution.
type multipliers struct {
	subproblem iterate.Subproblem
	merit      search.Merit
	// violation is ‖c‖∞ at the last update of the subproblem, and steps counts the steps since.
	violation float64
	steps     int
	// uselessRises counts the latest rises of ρ that did not lower the violation.
	uselessRises int
	failures     int
	failed       bool
}

func newMultipliers(x *iterate.Iterate) *multipliers {
	subproblem := iterate.Subproblem{Sigma: 1, Mu: x.Mu, Delta: defaults.FirstPenalty, Lambda: make([]float64, len(x.C))}
	return &multipliers{subproblem: subproblem, violation: kernels.MaxAbs(x.C)}
}

func (*multipliers) name() string { return "multipliers" }

func (m *multipliers) step(p *parts) (phase, bool, error) {
	m.steps++
	violation, solved := kernels.MaxAbs(p.x.C), m.failed || p.stalled() || p.x.Solves(m.subproblem)
	if solved || m.steps > defaults.StepsPerUpdate || violation > defaults.GreatestViolation*max(1, m.violation) {
		m.update(p.x, violation, solved)
	}
	if m.uselessRises >= defaults.UselessRises || m.subproblem.Delta < defaults.LeastPenalty {
		m.uselessRises, m.subproblem.Delta = 0, max(m.subproblem.Delta, defaults.LeastPenalty)
		return newRestoration(p, m, func(*iterate.Iterate) bool { return true }), false, nil
	}
	moved, err := minimise(p, m.subproblem, &m.merit)
	m.failed = !moved
	if !moved && err == nil {
		m.failures++
		if m.failures > defaults.FailedSearches {
			err = restart.NoStep
		}
	}
	return m, moved, err
}

// update raises ρ if c is slow to fall and, if the subproblem is solved, sets λ ← λ + ρc and lowers μ.
func (m *multipliers) update(x *iterate.Iterate, violation float64, solved bool) {
	s := &m.subproblem
	if violation > max(defaults.ViolationProgress*m.violation, s.Mu) {
		m.uselessRises++
		if violation < defaults.Incompatible*m.violation || violation < defaults.SmallViolation {
			m.uselessRises = 0
		}
		s.Delta /= defaults.PenaltyGrowth
	}
	if solved {
		copy(s.Lambda, x.Y)
		s.Mu = max(barrier.Next(s.Mu), min(s.Mu, violation/defaults.GreatestMuGap))
		s.Delta = min(s.Delta, max(math.Sqrt(s.Mu)/defaults.PenaltyGrowth, defaults.RankDelta))
	}
	m.violation, m.steps = violation, 0
}

// minimise takes one step that lowers a subproblem.
func minimise(p *parts, subproblem iterate.Subproblem, merit *search.Merit) (moved bool, err error) {
	if err := p.system.Prepare(p.x, subproblem); err != nil {
		return false, err
	}
	if err := p.system.Step(p.d, p.x, subproblem); err != nil {
		return false, err
	}
	return p.advance(merit)
}
