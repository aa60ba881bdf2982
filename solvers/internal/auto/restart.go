package auto

import (
	"math"
	"slices"
)

const (
	mostRounds        = 12   // in a run
	roundsAlike       = 4    // that end alike, for the ending to be believed
	sameF             = 1e-4 // relative
	sameViolation     = 0.1  // relative
	refutingViolation = 1e-3 // of a stationary one, which other weights on the constraints could lower somewhat
	nearRestarts      = 4    // stay within a variable's size of the start
	restartGrowth     = 4.0  // of the distance, from one to the next
	offZero           = 1e-4 // 0 itself often lies on a line of saddles
)

// opening is the kind of iteration with which a round begins.
type opening int

// The openings.
const (
	// byTrustRegion takes the steps of package matrixfree.
	byTrustRegion opening = iota
	// bySquare takes Newton's steps for as many equations as unknowns, with no barrier.
	bySquare
	// byFilter takes Newton's steps for c = 0.
	byFilter
	// byMultipliers is the method of multipliers.
	byMultipliers
	// byRestoration meets the constraints first, and then goes on as byFilter does.
	byRestoration
)

// origin is the point from which a round begins.
type origin int

// The origins.
const (
	// fromStart is the user's starting point, moved at random by the plan's distance.
	fromStart origin = iota
	// fromEnd is where the last round ended, and fromLeastViolation where it was most nearly feasible.
	fromEnd
	fromLeastViolation
	// fromZero is where a model with no start begins. The user's may be what leads astray.
	fromZero
)

// restartPlan says how to begin a round.
type restartPlan struct {
	Method   opening
	From     origin
	Distance float64
}

// roundEnd is why a round ended. It is an error, so that any part can end one.
type roundEnd string

// The outcomes.
const (
	endNoStep     roundEnd = "no step makes progress"
	endSlow       roundEnd = "the steps make too little progress"
	endFlat       roundEnd = "the units no longer suit x"
	endStuck      roundEnd = "x is stationary, but no answer"
	endDiverging  roundEnd = "f falls without end"
	endInfeasible roundEnd = "the violation has a stationary point"
)

// Error returns the outcome in words.
func (o roundEnd) Error() string { return string(o) }

// roundRecord is how a round went, in the user's units. If it diverged, its violation includes
// what rounding may hide.
type roundRecord struct {
	Plan              restartPlan
	Outcome           roundEnd
	F, Violation, RSq float64
	// Feasible is whether the constraints hold at its end, and Strayed whether they do
	// not, but nearly did earlier. Reached is whether they held to rounding at some point.
	Feasible, Strayed, Reached bool
	// Reason is what the test of termination had against its end, if anything.
	Reason string
}

// nextRestart returns the plan after the given rounds, unless it is time to give up. The method of
// multipliers and restoration take turns. A round is resumed once, or whenever f only needs a
// new unit. Otherwise the next begins ever further from the start, or once from 0.
func nextRestart(rounds []roundRecord, constrained bool) (plan restartPlan, ok bool) {
	last := rounds[len(rounds)-1]
	restarts := count(rounds, func(r roundRecord) bool { return r.Plan.Distance > 0 })
	// Constraints are called infeasible only after the restarts have gone far.
	believed := alike(rounds, last) >= roundsAlike && (restarts > nearRestarts || last.Outcome != endInfeasible)
	if believed || len(rounds) >= mostRounds {
		return restartPlan{}, false
	}
	// Far out, any violation looks small, so a run that diverged must first meet the constraints.
	plan.Method = byRestoration
	if constrained && last.Plan.Method != byMultipliers && last.Plan.Method != byTrustRegion && (last.Outcome != endDiverging || reached(rounds)) {
		plan.Method = byMultipliers
	}
	resumable := last.Plan.From == fromStart && last.Outcome != endDiverging && last.Outcome != endStuck
	switch {
	case last.Outcome == endFlat && !last.Strayed:
		plan.From = fromEnd
	case resumable && last.Strayed:
		plan.From = fromLeastViolation
	case resumable && last.Outcome != endInfeasible:
		plan.From = fromEnd
	case restarts == 1:
		plan.From, plan.Distance = fromZero, offZero
	default:
		power := restarts + 1 - nearRestarts // the last two distances then take turns
		plan.Distance = math.Pow(restartGrowth, float64(min(power, power%2)))
	}
	return plan, true
}

// reached reports whether some round has met the constraints.
func reached(rounds []roundRecord) bool {
	return slices.ContainsFunc(rounds, func(r roundRecord) bool { return r.Reached })
}

// alike counts the rounds that have ended like the given one.
func alike(rounds []roundRecord, b roundRecord) int {
	return count(rounds, func(a roundRecord) bool {
		switch {
		case a.Outcome == endDiverging || b.Outcome == endDiverging:
			return a.Outcome == b.Outcome
		case a.Feasible && b.Feasible:
			return math.Abs(a.F-b.F) <= sameF*math.Abs(b.F)
		}
		return a.Feasible == b.Feasible && math.Abs(a.Violation-b.Violation) <= sameViolation*b.Violation
	})
}

func count(rounds []roundRecord, counts func(roundRecord) bool) int {
	return len(rounds) - len(slices.DeleteFunc(slices.Clone(rounds), counts))
}

// finalVerdict returns what the rounds show, and the index of the one that shows it best: one that
// diverged, with the least f; or else a feasible one, with the least R²; or else the one with
// the least violation.
func finalVerdict(rounds []roundRecord) (verdict roundEnd, best int) {
	rank := func(r roundRecord) []float64 {
		switch {
		case math.IsNaN(r.F + r.Violation + r.RSq):
			return []float64{4}
		case r.Outcome == endDiverging && r.Feasible && reached(rounds):
			return []float64{0, r.F}
		case r.Outcome == endDiverging:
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
	refuted := reached(rounds) || count(rounds, func(r roundRecord) bool { return r.Violation < refutingViolation*rounds[best].Violation }) > 0
	stationary := func(r roundRecord) bool {
		return r.Outcome == endInfeasible && refutingViolation*r.Violation <= rounds[best].Violation
	}
	switch verdict = rounds[best].Outcome; {
	case !refuted && rank(rounds[best])[0] != 1 && count(rounds, stationary) > 1:
		return endInfeasible, best
	case verdict == endInfeasible || verdict == endDiverging && rank(rounds[best])[0] > 0:
		return endNoStep, best
	}
	return verdict, best
}
