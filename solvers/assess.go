package solvers

import "math"

// The limits of [Assessment.Solved].
const (
	SolvedViolation = 1e-6
	SolvedKKT       = 1e-5
	SolvedOwn       = 1e-4
)

// Assessment measures a pair (x, λ) by its worst errors, each relative to a scale.
// It is the rule by which solvers are compared on general problems. Both errors are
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

// Solved reports whether Violation ≤ SolvedViolation and KKT ≤ SolvedKKT.
func (a Assessment) Solved() bool { return a.Violation <= SolvedViolation && a.KKT <= SolvedKKT }

// Assess measures the point with the given multipliers of the constraints.
func (p *Point) Assess(lambda []float64) Assessment {
	var rows, variables rangeErrors
	lower, upper := p.oracle.ConstrBounds()
	rows.measure(p.C(), lambda, -1, lower, upper)
	lower, upper = p.oracle.Bounds()
	variables.measure(p.x, p.lagrangianGrad(lambda), 1, lower, upper)

	scale := 1.0
	for _, values := range [][]float64{p.Grad(), lambda} {
		for _, v := range values {
			scale = max(scale, math.Abs(v))
		}
	}
	a := Assessment{
		Violation: max(rows.violation, variables.violation), KKT: max(rows.misfit, variables.misfit) / scale,
		WorstRow: rows.worst, WorstVariable: variables.worst,
	}
	if !isFinite(p.F() + a.Violation + a.KKT + scale) {
		a.Violation, a.KKT = math.Inf(1), math.Inf(1)
	}
	return a
}

// rangeErrors is the worst errors among the rows, or among the variables.
type rangeErrors struct {
	violation, misfit float64
	worst             int
}

// measure takes multipliers that, times sign, are positive at a lower bound.
func (e *rangeErrors) measure(values, multipliers []float64, sign float64, lower, upper []float64) {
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
		if isFinite(bound) {
			share = min(1, gapFor(multiplier, v, lower[i], upper[i])/unitOf(bound))
		}
		e.misfit = max(e.misfit, math.Abs(multiplier)*share)
	}
}
