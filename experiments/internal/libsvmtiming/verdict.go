package libsvmtiming

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// decide gives a claim its verdict, which speaks of the paper and never of our set-up.
// The rule must come out the same in both views of IPOPT's time. If the bounds leave it
// open, the gaps in the runs are the reason.
func decide(claim harness.Claim, conditions harness.Conditions, gaps []string, rule func(view) truth) harness.Claim {
	result := rule(asMeasured)
	for _, gap := range gaps {
		conditions.VoidIf(result == undecided, gap)
	}
	conditions.VoidIf(result != undecided && rule(freeSolver) != result, dependsOnSolver)
	return claim.Under(conditions, result == met)
}

// on judges a statement about the given number of sets by the races on them.
//
// If those cannot decide it, enough sets with real rows are still evidence. They are
// compared with the same sets in the paper's table, as the stated number is about all.
func (s statement) on(races []race, sets int) harness.Claim {
	var whole harness.Conditions
	var gaps []string
	whole.DepartIf(len(races) < sets, notAllSets)
	for _, r := range races {
		whole.Include(r.timed(s.names))
		gaps = append(gaps, r.gaps(s.names)...)
	}
	part := s.bestPart(races, sets)
	var conditions harness.Conditions
	for _, reason := range whole.Departures {
		conditions.DepartIf(true, reason)
	}
	for _, r := range races {
		if slices.ContainsFunc(part, func(p race) bool { return p.Name == r.Name }) {
			conditions.Include(r.timed(s.names))
			continue
		}
		for _, gap := range r.gaps(s.names) {
			conditions.DepartIf(true, gap)
		}
	}
	claim := harness.Claim{ID: s.id, Claim: s.text, Published: fmt.Sprint(s.stated), Measured: s.describe(part, sets), Rule: s.rule}
	if s.isCount {
		claim.Published += " sets"
	}
	claim = decide(claim, conditions, gaps, func(v view) truth { return s.ask(part, sets, v) })
	if claim.Evidence != "" {
		claim.Basis = fmt.Sprintf("%d of the %d sets; evidence needs at least %d", len(part), sets, leastForEvidence(sets))
		if len(part) < leastForEvidence(sets) {
			claim.Evidence = ""
		}
	}
	return claim
}

// leastForEvidence returns how many of a statement's sets can speak for them all: a third,
// rounded up. That is 5 of the 15, and 2 of the four largest.
func leastForEvidence(sets int) int { return (sets + 2) / 3 }

// bestPart returns the races that say most. It takes the first of these that decides the
// rule, whichever way: those on real rows, those of them with every time known, and any
// with every time known.
func (s statement) bestPart(races []race, sets int) []race {
	known := func(r race) bool {
		return !slices.ContainsFunc(s.names, func(c column) bool { return !r.times(asMeasured)[c].exact() })
	}
	onRealRows := record.Where(races, func(r race) bool { return r.Origin.RealRows() })
	for _, part := range [][]race{onRealRows, record.Where(onRealRows, known), record.Where(races, known)} {
		if s.ask(part, sets, asMeasured) != undecided {
			return part
		}
	}
	return nil
}

// ask applies the rule to some of the statement's sets, or to all.
func (s statement) ask(part []race, sets int, v view) truth {
	switch {
	case len(part) == 0:
		return undecided
	case len(part) == sets:
		return s.test(s.ours(part, v), s.stated)
	case s.testPart != nil:
		return s.testPart(s.ours(part, v), s.papers(part), len(part))
	}
	return s.test(s.ours(part, v), s.papers(part))
}

func (s statement) ours(part []race, v view) bounds {
	return s.value(record.Column(part, func(r race) times { return r.times(v) }))
}

func (s statement) papers(part []race) float64 {
	return s.value(record.Column(part, func(r race) times { return r.paper.times })).low
}

// describe returns the measured value in words.
func (s statement) describe(part []race, sets int) string {
	if len(part) == 0 {
		return ""
	}
	ours, link := s.ours(part, asMeasured), "over"
	if s.isCount {
		link = "of"
	}
	text := fmt.Sprintf("%v %s %d sets", ours, link, len(part))
	if len(part) < sets {
		text += fmt.Sprintf(", where the paper has %.3g", s.papers(part))
	}
	if free := s.ours(part, freeSolver); free != ours {
		text += fmt.Sprintf("; %v at IPOPT's free-solver time", free)
	}
	return text
}

// String rounds the bounds for reading.
func (b bounds) String() string {
	round := func(value float64) string {
		if value >= 100 {
			return fmt.Sprintf("%.0f", value)
		}
		return fmt.Sprintf("%.3g", value)
	}
	switch {
	case b == never:
		return "infinite"
	case b.exact():
		return round(b.low)
	case !record.Finite(b.high):
		return round(b.low) + " or more"
	}
	return round(b.low) + " to " + round(b.high)
}
