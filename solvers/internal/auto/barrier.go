package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

const (
	muFactor       = 0.2 // IPOPT's κ_μ
	greatestMuFall = 1e4 // in one step, which the fraction to the boundary can still follow
)

// barrierRule chooses μ, step by step. A new rule is a file, and a line in [BarrierRules].
type barrierRule interface {
	// Step chooses the next μ, and sets d to the step towards it. d arrives as the last step,
	// and the system is factored at x. stalled says that the barrier problem of x.Mu can be
	// solved no better.
	Step(d *newton.Step, x *newton.Iterate, system *newton.System, stalled bool) error
}

// NamedRule is a rule's name and its constructor. keep asks the rule to keep x.Mu until that
// barrier problem is solved.
type NamedRule struct {
	Name string
	New  func(keep bool) barrierRule
}

// BarrierRules lists the rules, with the default first.
var BarrierRules = []NamedRule{
	{"adaptive", newAdaptive},
	{"monotone", newMonotone},
}

// nextMu returns the μ after one whose barrier problem is solved. It falls linearly at first,
// and then superlinearly.
func nextMu(mu float64) float64 {
	return max(min(muFactor*mu, mu*math.Sqrt(mu)), newton.LeastMu)
}

// decreaseMu returns the first μ after x.Mu whose subproblem x does not solve. It is the rule
// of Fiacco and McCormick (1968).
func decreaseMu(x *newton.Iterate, subproblem func(mu float64) newton.Subproblem, stalled bool) newton.Subproblem {
	p, least := subproblem(x.Mu), max(newton.LeastMu, x.Mu/greatestMuFall)
	for p.Mu > least && (stalled || x.Solves(p)) {
		p, stalled = subproblem(max(nextMu(p.Mu), least)), false
	}
	return p
}
