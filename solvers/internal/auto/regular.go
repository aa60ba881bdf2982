package auto

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	elasticStep       = 0.1  // after a step that the bounds cut shorter, and that sends y far off, δ rises
	elasticGrowth     = 10.0 // until y can grow by only this factor, and then decays by it
	longestDualStep   = 1e5  // or to this size: far beyond the multipliers of a well-scaled problem
	shortStep         = 1e-3 // a step that the search cuts to this length does little
	incompatibleShare = 0.9  // nor does one that leaves this share of the violation
	shortInARow       = 4    // after so many, restoration begins
	failedSearches    = 4    // in a round
)

// regular is Newton's method on the barrier problem, with a filter.
type regular struct {
	newRule func(keep bool) barrierRule
	rule    barrierRule
	filter  *filter
	// short counts the latest steps in a row that did little for the violation.
	short int
	// failures counts the searches that have failed at feasible points, and failed is whether the last did.
	failures int
	failed   bool
	// elastic is the δ that the last jammed step has asked for, less its decay since.
	elastic float64
}

func (*regular) name() string { return "regular" }

func (r *regular) step(p *parts) (phase, bool, error) {
	if r.short >= shortInARow && !p.feasible() {
		return r.restore(p), false, nil
	} else if r.short > tinyRound {
		return r, false, endNoStep
	}
	subproblem := p.x.BarrierProblem(p.x.Mu)
	r.elastic /= elasticGrowth
	longest := max(longestDualStep, elasticGrowth*kernels.MaxAbs(p.x.Y))
	if p.d.Alpha < elasticStep && (r.elastic > 0 || kernels.MaxAbs(p.d.Y) > longest) {
		// A short step with a huge Δy means that the linearized constraints and the bounds exclude
		// each other. A larger δ lets the former give way. Without that need it would only cost convexity.
		r.elastic = kernels.MaxAbs(p.x.C) / longest
	}
	subproblem.Delta = max(subproblem.Delta, r.elastic)
	if err := p.system.Prepare(p.x, subproblem); err != nil {
		return r, false, err
	}
	if err := r.rule.Step(p.d, p.x, p.system, r.failed || p.stalled()); err != nil {
		return r, false, err
	}
	// δ·Δy is the part of c that the step leaves, even to first order.
	incompatible := p.system.Delta*kernels.SumAbs(p.d.Y) > incompatibleShare*kernels.SumAbs(p.x.C) && kernels.MaxAbs(p.x.C) > smallError
	moved, err := p.advance(r.filter)
	r.failed = !moved
	switch {
	case err != nil:
		return r, false, err
	case moved:
		r.short++
		changed := p.x.F != p.trial.F || !slices.Equal(p.x.C, p.trial.C) // a rounded f is flat under short steps
		if changed && p.search.Tiny == 0 && !incompatible && (p.search.Rejected == 0 || p.search.Alpha > shortStep) {
			r.short = 0
		}
		return r, true, nil
	case !p.feasible():
		return r.restore(p), false, nil
	case r.failures == failedSearches:
		return r, false, endNoStep
	}
	// There is no violation to blame, so the step itself was poor.
	r.failures++
	r.filter.Clear()
	p.system.ResetModel(p.x)
	return r, false, nil
}

// restore returns a restoration phase, after which this one starts afresh.
func (r *regular) restore(p *parts) phase {
	r.rule, r.short, r.failed = r.newRule(true), 0, false
	r.filter.Forbid(p.x)
	return newRestoration(p, r, r.filter.Allows)
}
