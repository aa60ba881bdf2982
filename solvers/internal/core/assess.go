package core

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// The limits of [Assessment.Solved].
const (
	SolvedViolation = 1e-6
	SolvedKKT       = 1e-5
	SolvedOwn       = 1e-4
)

// Assessment measures a pair (x, λ) by its worst errors, each relative to a scale.
// It is the rule by which solvers are compared on general problems. The errors are
// +Inf where the problem cannot be evaluated.
type Assessment struct {
	// Violation is the worst violation of a bound or constraint, over max(1, |that bound|).
	Violation float64
	// KKT is the worst error in stationarity or complementarity, over
	// max(1, ‖∇f‖∞, ‖λ‖∞). A multiplier is excused in proportion as its bound is near.
	KKT float64
	// Own is the worst of the same errors, each over the largest term of its own condition,
	// or over the slope of f if that is more. One large multiplier cannot hide it. The slope
	// is ‖∇f‖∞ here, or at the start of the run but then at most 1.
	Own float64
	// WorstRow is the constraint, and WorstVariable the variable, that is furthest
	// outside its range. Each is −1 if none is outside.
	WorstRow, WorstVariable int
}

// Solved reports whether Violation, KKT and Own are within their limits.
func (a Assessment) Solved() bool {
	return a.Violation <= SolvedViolation && a.KKT <= SolvedKKT && a.Own <= SolvedOwn
}

// Assess measures the point with the given multipliers of the constraints.
func (p *Point) Assess(lambda []float64) Assessment {
	slope := kernels.MaxAbs(p.Grad())
	if slope < 1 {
		slope = max(slope, p.oracle.slopeAtStart())
	}
	return p.assess(lambda, slope)
}

// Solves is Assess(lambda).Solved(), but evaluates nothing at the start unless that decides.
func (p *Point) Solves(lambda []float64) bool {
	a := p.assess(lambda, kernels.MaxAbs(p.Grad()))
	return a.Solved() || !(a.Own <= SolvedOwn) && p.Assess(lambda).Solved()
}

func (p *Point) assess(lambda []float64, slope float64) Assessment {
	var rows, variables rangeErrors
	lower, upper := p.oracle.ConstrBounds()
	rows.measure(p.C(), lambda, -1, lower, upper, lambda, slope)
	lower, upper = p.oracle.Bounds()
	stationarity := p.lagrangianGrad(lambda)
	variables.measure(p.x, stationarity, 1, lower, upper, p.largestTerms(lambda), slope)

	scale := max(1, kernels.MaxAbs(p.Grad()), kernels.MaxAbs(lambda))
	a := Assessment{
		Violation: max(rows.violation, variables.violation), KKT: max(rows.misfit, variables.misfit) / scale, Own: max(rows.own, variables.own),
		WorstRow: rows.worst, WorstVariable: variables.worst,
	}
	if !Finite(p.F() + a.Violation + a.KKT + scale) {
		a.Violation, a.KKT, a.Own = math.Inf(1), math.Inf(1), math.Inf(1)
		if row := p.notFiniteRow(); row >= 0 && Finite(rows.violation) {
			a.WorstRow = row
		}
	}
	return a
}

// NoteStart tells the oracle where the run began, for [Assessment.Own]. It keeps x0, which
// must not change. Without it, the slope at the start counts as 1.
func (o *Oracle) NoteStart(x0 []float64) { o.start, o.startSlope = x0, 0 }

// slopeAtStart returns ‖∇f‖∞ at the start, or 1 where that is more, undefined, or 0. It counts
// as 0 if the last few digits of x could cause it, since no method can then divide it by 10⁴.
func (o *Oracle) slopeAtStart() float64 {
	const lastDigits = 1e-11
	if o.startSlope == 0 && len(o.start) == o.n {
		if o.startProbe == nil {
			o.startProbe = o.NewPoint()
		}
		at := o.startProbe
		copy(at.Edit(), o.start)
		o.clip(at.x)
		at.Grad()
		grad := o.scratch()
		copy(grad, at.grad)
		for j, v := range at.Edit() {
			at.x[j] = v + lastDigits*v*Weight(0, j)
		}
		o.clip(at.x)
		o.startSlope = kernels.MaxAbs(grad)
		if !(floats.Distance(grad, at.Grad(), math.Inf(1)) < o.startSlope && o.startSlope < 1) {
			o.startSlope = 1
		}
	}
	return cmp.Or(o.startSlope, 1)
}

// rangeErrors is the worst errors among the rows, or among the variables.
type rangeErrors struct {
	violation, misfit, own float64
	worst                  int
}

// measure takes multipliers that, times sign, are positive at a lower bound, and the largest
// term in the condition on each.
func (e *rangeErrors) measure(values, multipliers []float64, sign float64, lower, upper, terms []float64, slope float64) {
	e.worst = -1
	for i, v := range values {
		violation := excess(v, lower[i], upper[i])
		if violation > 0 {
			violation /= unitOf(min(max(v, lower[i]), upper[i]))
		} else if math.IsNaN(violation) {
			violation = math.Inf(1)
		}
		if violation > e.violation {
			e.violation, e.worst = violation, i
		}

		multiplier, bound := sign*multipliers[i], upper[i]
		if multiplier > 0 {
			bound = lower[i]
		}
		share := 1.0
		if Finite(bound) {
			share = min(1, Gap(multiplier, v, lower[i], upper[i])/unitOf(bound))
		}
		misfit := math.Abs(multiplier) * share
		e.misfit, e.own = kernels.Larger(e.misfit, misfit), kernels.Larger(e.own, misfit/kernels.Larger(slope, math.Abs(terms[i])))
	}
}
