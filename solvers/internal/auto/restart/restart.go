// Package restart decides what follows a round of the interior-point method that has failed.
// It is a pure function of the rounds so far.
package restart

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
)

// Method is the kind of iteration with which a round begins.
type Method int

// The methods.
const (
	// TrustRegion takes the steps of package matrixfree.
	TrustRegion Method = iota
	// Filter takes Newton's steps for c = 0.
	Filter
	// Multipliers is the method of multipliers.
	Multipliers
	// Restoration meets the constraints first, and then goes on as Filter does.
	Restoration
)

// Origin is the point from which a round begins.
type Origin int

// The origins.
const (
	// Start is the user's starting point, moved at random by the plan's distance.
	Start Origin = iota
	// End is where the last round ended, and LeastViolation where it was most nearly feasible.
	End
	LeastViolation
	// Zero is where a model with no start begins. The user's may be what leads astray.
	Zero
)

// Plan says how to begin a round.
type Plan struct {
	Method   Method
	From     Origin
	Distance float64
}

// Outcome is why a round ended. It is an error, so that any part can end one.
type Outcome string

// The outcomes.
const (
	NoStep     Outcome = "no step makes progress"
	Slow       Outcome = "the steps make too little progress"
	Flat       Outcome = "f has become too flat for its unit"
	Diverging  Outcome = "f falls without end"
	Infeasible Outcome = "the violation has a stationary point"
)

// Error returns the outcome in words.
func (o Outcome) Error() string { return string(o) }

// Round is how a round went, in the user's units. If it diverged, its violation includes
// what rounding may hide.
type Round struct {
	Plan              Plan
	Outcome           Outcome
	F, Violation, RSq float64
	// Feasible is whether the constraints hold at its end, and Strayed whether they do
	// not, but nearly did earlier. Reached is whether they held to rounding at some point.
	Feasible, Strayed, Reached bool
}

// Next returns the plan after the given rounds, unless it is time to give up. The method of
// multipliers and restoration take turns. A round is resumed once, or whenever f only needs a
// new unit. Otherwise the next begins ever further from the start, or once from 0.
func Next(rounds []Round, constrained bool) (plan Plan, ok bool) {
	last := rounds[len(rounds)-1]
	restarts := count(rounds, func(r Round) bool { return r.Plan.Distance > 0 })
	// Constraints are called infeasible only after the restarts have gone far.
	believed := alike(rounds, last) >= defaults.RoundsAlike && (restarts > defaults.NearRestarts || last.Outcome != Infeasible)
	if believed || len(rounds) >= defaults.Rounds {
		return Plan{}, false
	}
	// Far out, any violation looks small, so a run that diverged must first meet the constraints.
	plan.Method = Restoration
	if constrained && last.Plan.Method != Multipliers && last.Plan.Method != TrustRegion && (last.Outcome != Diverging || reached(rounds)) {
		plan.Method = Multipliers
	}
	resumable := last.Plan.From == Start && last.Outcome != Diverging
	switch {
	case last.Outcome == Flat && !last.Strayed:
		plan.From = End
	case resumable && last.Strayed:
		plan.From = LeastViolation
	case resumable && last.Outcome != Infeasible:
		plan.From = End
	case restarts == 1:
		plan.From, plan.Distance = Zero, defaults.ShortestEscape // 0 itself often lies on a line of saddles
	default:
		power := restarts + 1 - defaults.NearRestarts // the last two distances then take turns
		plan.Distance = math.Pow(defaults.RestartGrowth, float64(min(power, power%2)))
	}
	return plan, true
}

// reached reports whether some round has met the constraints.
func reached(rounds []Round) bool {
	return slices.ContainsFunc(rounds, func(r Round) bool { return r.Reached })
}

// alike counts the rounds that have ended like the given one.
func alike(rounds []Round, b Round) int {
	return count(rounds, func(a Round) bool {
		switch {
		case a.Outcome == Diverging || b.Outcome == Diverging:
			return a.Outcome == b.Outcome
		case a.Feasible && b.Feasible:
			return math.Abs(a.F-b.F) <= defaults.SameF*math.Abs(b.F)
		}
		return a.Feasible == b.Feasible && math.Abs(a.Violation-b.Violation) <= defaults.SameViolation*b.Violation
	})
}

func count(rounds []Round, counts func(Round) bool) int {
	return len(rounds) - len(slices.DeleteFunc(slices.Clone(rounds), counts))
}

// Verdict returns what the rounds show, and the index of the one that shows it best: one that
// diverged, with the least f; or else a feasible one, with the least R²; or else the one with
// the least violation.
func Verdict(rounds []Round) (verdict Outcome, best int) {
	rank := func(r Round) []float64 {
		switch {
		case math.IsNaN(r.F + r.Violation + r.RSq):
			return []float64{4}
		case r.Outcome == Diverging && r.Feasible && reached(rounds):
			return []float64{0, r.F}
		case r.Outcome == Diverging:
			return []float64{3}
		case r.Feasible:
			return []float64{1, r.RSq}
		}
		return []float64{2, r.Violation}
	}
	for k, round := range rounds {
		if slices.Compare(rank(round), rank(rounds[best])) < 0 {
			best = k
		}
	}
	// A round that ran off may have ended far nearer to the constraints.
	refuted := reached(rounds) || count(rounds, func(r Round) bool { return r.Violation < defaults.RefutingViolation*rounds[best].Violation }) > 0
	switch verdict = rounds[best].Outcome; {
	case !refuted && rank(rounds[best])[0] != 1 && count(rounds, func(r Round) bool { return r.Outcome == Infeasible }) > 1:
		return Infeasible, best
	case verdict == Infeasible || verdict == Diverging && rank(rounds[best])[0] > 0:
		return NoStep, best
	}
	return verdict, best
}
