package auto

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	violationMargin       = 1e-5 // IPOPT's γ_θ
	objectiveMargin       = 1e-8 // IPOPT's γ_φ
	filterArmijo          = 1e-8 // IPOPT's η_φ
	switchingViolation    = 1.1  // IPOPT's s_θ
	switchingSlope        = 2.3  // IPOPT's s_φ
	shortestShare         = 0.05 // IPOPT's γ_α
	smallViolation        = 1e-4 // of the first (IPOPT's θ_min)
	greatestViolation     = 1e2  // of the first (IPOPT's θ_max, which is 1e4)
	greatestRise          = 1e5  // in the objective, relative to itself (IPOPT's obj_max_inc)
	filterCorrectedTrials = 1    // IPOPT corrects only the first
)

// filter accepts a trial that lowers the violation or the barrier objective, against the
// current point and against some earlier ones (Wächter and Biegler, 2006, section 2.3).
type filter struct {
	// Above ceiling no violation is accepted. Below small, the objective must fall.
	ceiling, small float64
	// corners are forbidden, with all that is worse. They hold for one subproblem.
	corners    []measures
	subproblem newton.Subproblem

	// y is the multiplier at the current point, and lagrangian its objective plus yᵀc.
	y          []float64
	lagrangian float64
	from       measures
	line       expectation
}

// measures is the two measures of a point.
type measures struct{ violation, objective float64 }

// corner returns what is clearly better than m.
func (m measures) corner() measures {
	return measures{(1 - violationMargin) * m.violation, m.objective - objectiveMargin*m.violation}
}

func (m measures) beats(corner measures, noise float64) bool {
	return m.violation < corner.violation || m.objective <= corner.objective+noise
}

// newFilter returns an empty filter, for a round that begins at x.
func newFilter(x *newton.Iterate) *filter {
	scale := max(1, kernels.SumAbs(x.C))
	return &filter{ceiling: greatestViolation * scale, small: smallViolation * scale, corners: make([]measures, 0, 64)}
}

func (f *filter) measure(x *newton.Iterate) measures {
	return measures{kernels.SumAbs(x.C), f.subproblem.Objective(x)}
}

// Clear forgets the earlier points.
func (f *filter) Clear() { f.corners = f.corners[:0] }

// Forbid adds x to the filter.
func (f *filter) Forbid(x *newton.Iterate) { f.add(f.measure(x).corner()) }

func (f *filter) add(corner measures) {
	f.corners = append(slices.DeleteFunc(f.corners, func(old measures) bool { return !old.beats(corner, 0) }), corner)
}

// Allows reports whether no earlier point forbids x.
func (f *filter) Allows(x *newton.Iterate) bool {
	m := f.measure(x)
	return m.violation <= f.ceiling && !slices.ContainsFunc(f.corners, func(corner measures) bool { return !m.beats(corner, f.line.Noise) })
}

// Begin implements [acceptance].
func (f *filter) Begin(x *newton.Iterate, d *newton.Step, _ []float64) expectation {
	if d.Mu != f.subproblem.Mu {
		f.Clear()
	}
	f.y, f.subproblem = x.Y, d.Subproblem
	f.from = f.measure(x)
	f.lagrangian = f.from.objective + kernels.Dot(x.Y, x.C)
	slope, shortest := d.Slope(x), violationMargin
	f.line = expectation{Slope: slope, Noise: core.Roundings * core.Epsilon * (math.Abs(x.F) + d.Mu*math.Abs(x.Barrier)), CorrectedTrials: filterCorrectedTrials}
	if slope < 0 {
		shortest = min(shortest, objectiveMargin*f.from.violation/-slope)
	}
	if f.from.violation <= f.small {
		shortest = min(shortest, f.switchingLength())
	}
	f.line.Shortest = max(shortestShare*shortest, core.Epsilon/2)
	return f.line
}

// switchingLength returns the step length above which a step promises more for the
// objective than there is violation.
func (f *filter) switchingLength() float64 {
	if f.line.Slope >= 0 {
		return math.Inf(1)
	}
	return math.Pow(f.from.violation, switchingViolation) / math.Pow(-f.line.Slope, switchingSlope)
}

func (f *filter) meetsArmijo(m measures, alpha float64) bool {
	return m.objective-f.from.objective <= filterArmijo*alpha*f.line.Slope+f.line.Noise
}

// Accepts implements [acceptance].
func (f *filter) Accepts(trial *newton.Iterate, alpha float64) bool {
	m := f.measure(trial)
	// The filter would let f buy any violation, and would refuse the little that the penalty asks
	// for. The multipliers say what a violation is worth.
	rise := m.objective + kernels.Dot(f.y, trial.C) - f.lagrangian
	switch {
	case m.violation > f.from.violation && rise > f.line.Noise+core.Roundings*core.Epsilon*kernels.SumAbs(f.y):
		return false
	case m.violation < newton.BarrierTolerance*f.subproblem.Delta*kernels.SumAbs(f.y) && rise <= f.line.Noise:
		return true
	}
	if f.from.violation <= f.small && alpha > f.switchingLength() {
		return f.meetsArmijo(m, alpha) && f.Allows(trial)
	}
	limit := greatestRise * max(1, math.Abs(alpha*f.line.Slope), math.Abs(f.from.objective))
	return m.objective-f.from.objective <= limit && m.beats(f.from.corner(), f.line.Noise) && f.Allows(trial)
}

// Record implements [acceptance].
func (f *filter) Record(trial *newton.Iterate, alpha float64) {
	if alpha <= f.switchingLength() || !f.meetsArmijo(f.measure(trial), alpha) {
		f.add(f.from.corner())
	}
}
