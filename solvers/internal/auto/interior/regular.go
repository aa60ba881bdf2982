package interior

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/barrier"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/restart"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/search"
)

// regular is Newton's method on the barrier problem, with a filter.
type regular struct {
	newRule func(keep bool) barrier.Rule
	rule    barrier.Rule
	filter  *search.Filter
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
	if r.short >= defaults.ShortInARow && !p.feasible() {
		return r.restore(p), false, nil
	} else if r.short > defaults.TinyRound {
		return r, false, restart.NoStep
	}
	subproblem := p.x.BarrierProblem(p.x.Mu)
	r.elastic /= defaults.ElasticGrowth
	longest := max(defaults.LongestDualStep, defaults.ElasticGrowth*kernels.MaxAbs(p.x.Y))
	if p.d.Alpha < defaults.ElasticStep && (r.elastic > 0 || kernels.MaxAbs(p.d.Y) > longest) {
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
	incompatible := p.system.Delta*kernels.SumAbs(p.d.Y) > defaults.Incompatible*kernels.SumAbs(p.x.C) && kernels.MaxAbs(p.x.C) > defaults.Tolerance
	moved, err := p.advance(r.filter)
	r.failed = !moved
	switch {
	case err != nil:
		return r, false, err
	case moved:
		r.short++
		changed := p.x.F != p.trial.F || !slices.Equal(p.x.C, p.trial.C) // a rounded f is flat under short steps
		if changed && p.search.Tiny == 0 && !incompatible && (p.search.Rejected == 0 || p.search.Alpha > defaults.ShortStep) {
			r.short = 0
		}
		return r, true, nil
	case !p.feasible():
		return r.restore(p), false, nil
	case r.failures == defaults.FailedSearches:
		return r, false, restart.NoStep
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
