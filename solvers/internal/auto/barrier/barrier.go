// Package barrier holds the rules that choose the barrier parameter μ. A new rule is a file
// here, and a line in [Rules].
package barrier

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// Rule chooses μ, step by step.
type Rule interface {
	// Step chooses the next μ, and sets d to the step towards it. d arrives as the last step,
	// and the system is factored at x. stalled says that the barrier problem of x.Mu can be
	// solved no better.
	Step(d *iterate.Step, x *iterate.Iterate, system *newton.System, stalled bool) error
}

// Named is a rule's name and its constructor. keep asks the rule to keep x.Mu until that
// barrier problem is solved.
type Named struct {
	Name string
	New  func(keep bool) Rule
}

// Rules lists the rules, with the default first.
var Rules = []Named{
	{"adaptive", newAdaptive},
	{"monotone", newMonotone},
}

// Next returns the μ after one whose barrier problem is solved. It falls linearly at first,
// and then superlinearly.
func Next(mu float64) float64 {
	return max(min(defaults.MuFactor*mu, mu*math.Sqrt(mu)), defaults.LeastMu)
}

// Decrease returns the first μ after x.Mu whose subproblem x does not solve. It is the rule
// of Fiacco and McCormick (1968).
func Decrease(x *iterate.Iterate, subproblem func(mu float64) iterate.Subproblem, stalled bool) iterate.Subproblem {
	p, least := subproblem(x.Mu), max(defaults.LeastMu, x.Mu/defaults.GreatestMuFall)
	for p.Mu > least && (stalled || x.Solves(p)) {
		p, stalled = subproblem(max(Next(p.Mu), least)), false
	}
	return p
}
