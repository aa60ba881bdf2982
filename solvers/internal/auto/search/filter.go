package search

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Filter accepts a trial that lowers the violation or the barrier objective, against the
// current point and against some earlier ones (Wächter and Biegler, 2006, section 2.3).
type Filter struct {
	// Above ceiling no violation is accepted. Below small, the objective must fall.
	ceiling, small float64
	// corners are forbidden, with all that is worse. They hold for one subproblem.
	corners    []merit
	subproblem iterate.Subproblem

	// y is the multiplier at the current point, and lagrangian its objective plus yᵀc.
	y          []float64
	lagrangian float64
	from       merit
	line       Line
}

// merit is the two measures of a point.
type merit struct{ violation, objective float64 }

// corner returns what is clearly better than m.
func (m merit) corner() merit {
	return merit{(1 - defaults.ViolationMargin) * m.violation, m.objective - defaults.ObjectiveMargin*m.violation}
}

func (m merit) beats(corner merit, noise float64) bool {
	return m.violation < corner.violation || m.objective <= corner.objective+noise
}

// NewFilter returns an empty filter, for a round that begins at x.
func NewFilter(x *iterate.Iterate) *Filter {
	scale := max(1, kernels.SumAbs(x.C))
	return &Filter{ceiling: defaults.GreatestViolation * scale, small: defaults.SmallViolation * scale, corners: make([]merit, 0, 64)}
}

func (f *Filter) measure(x *iterate.Iterate) merit {
	return merit{kernels.SumAbs(x.C), f.subproblem.Objective(x)}
}

// Clear forgets the earlier points.
func (f *Filter) Clear() { f.corners = f.corners[:0] }

// Forbid adds x to the filter.
func (f *Filter) Forbid(x *iterate.Iterate) { f.add(f.measure(x).corner()) }

func (f *Filter) add(corner merit) {
	f.corners = append(slices.DeleteFunc(f.corners, func(old merit) bool { return !old.beats(corner, 0) }), corner)
}

// Allows reports whether no earlier point forbids x.
func (f *Filter) Allows(x *iterate.Iterate) bool {
	m := f.measure(x)
	return m.violation <= f.ceiling && !slices.ContainsFunc(f.corners, func(corner merit) bool { return !m.beats(corner, f.line.Noise) })
}

// Begin implements [Acceptance].
func (f *Filter) Begin(x *iterate.Iterate, d *iterate.Step, _ []float64) Line {
	if d.Mu != f.subproblem.Mu {
		f.Clear()
	}
	f.y, f.subproblem = x.Y, d.Subproblem
	f.from = f.measure(x)
	f.lagrangian = f.from.objective + kernels.Dot(x.Y, x.C)
	slope, shortest := d.Slope(x), defaults.ViolationMargin
	f.line = Line{Slope: slope, Noise: defaults.Roundings * core.Epsilon * (math.Abs(x.F) + d.Mu*math.Abs(x.Barrier)), CorrectedTrials: defaults.FilterCorrectedTrials}
	if slope < 0 {
		shortest = min(shortest, defaults.ObjectiveMargin*f.from.violation/-slope)
	}
	if f.from.violation <= f.small {
		shortest = min(shortest, f.switchingLength())
	}
	f.line.Shortest = max(defaults.ShortestShare*shortest, core.Epsilon/2)
	return f.line
}

// switchingLength returns the step length above which a step promises more for the
// objective than there is violation.
func (f *Filter) switchingLength() float64 {
	if f.line.Slope >= 0 {
		return math.Inf(1)
	}
	return math.Pow(f.from.violation, defaults.SwitchingViolation) / math.Pow(-f.line.Slope, defaults.SwitchingSlope)
}

func (f *Filter) meetsArmijo(m merit, alpha float64) bool {
	return m.objective-f.from.objective <= defaults.FilterArmijo*alpha*f.line.Slope+f.line.Noise
}

// Accepts implements [Acceptance].
func (f *Filter) Accepts(trial *iterate.Iterate, alpha float64) bool {
	m := f.measure(trial)
	// The filter would let f buy any violation, and would refuse the little that the penalty asks
	// for. The multipliers say what a violation is worth.
	rise := m.objective + kernels.Dot(f.y, trial.C) - f.lagrangian
	switch {
	case m.violation > f.from.violation && rise > f.line.Noise+defaults.Roundings*core.Epsilon*kernels.SumAbs(f.y):
		return false
	case m.violation < defaults.BarrierTolerance*f.subproblem.Delta*kernels.SumAbs(f.y) && rise <= f.line.Noise:
		return true
	}
	if f.from.violation <= f.small && alpha > f.switchingLength() {
		return f.meetsArmijo(m, alpha) && f.Allows(trial)
	}
	greatestRise := defaults.GreatestRise * max(1, math.Abs(alpha*f.line.Slope), math.Abs(f.from.objective))
	return m.objective-f.from.objective <= greatestRise && m.beats(f.from.corner(), f.line.Noise) && f.Allows(trial)
}

// Record implements [Acceptance].
func (f *Filter) Record(trial *iterate.Iterate, alpha float64) {
	if alpha <= f.switchingLength() || !f.meetsArmijo(f.measure(trial), alpha) {
		f.add(f.from.corner())
	}
}
