// Package filter decides whether a trial point is progress, by the line-search filter
// of Wächter and Biegler (Math. Program. 106, 2006): it must lower the violation or
// the objective, against the current point and against some earlier ones.
package filter

import (
	"math"
	"slices"
)

// The shares of the violation by which a trial must improve, and of the predicted
// fall that it must achieve.
const violationMargin, objectiveMargin, armijo = 1e-5, 1e-8, 1e-8

// Merit is the two measures of a point.
type Merit struct{ Violation, Objective float64 }

// Filter is the set of merits that are forbidden.
type Filter struct {
	// Above ceiling no violation is accepted. Below small, the objective must fall.
	ceiling, small float64
	corners        []Merit
}

// Start empties the filter, for a run that begins with the given violation.
func (f *Filter) Start(violation float64) {
	f.ceiling, f.small = 1e2*max(1, violation), 1e-4*max(1, violation)
	if f.corners == nil {
		f.corners = make([]Merit, 0, 64)
	}
	f.Clear()
}

// Clear forgets the earlier points, as is needed when the objective changes.
func (f *Filter) Clear() { f.corners = f.corners[:0] }

// Add forbids all that is not clearly better than m.
func (f *Filter) Add(m Merit) {
	corner := m.corner()
	f.corners = slices.DeleteFunc(f.corners, func(old Merit) bool { return !old.beats(corner, 0) })
	f.corners = append(f.corners, corner)
}

// Allows reports whether m is not forbidden. noise is the objective's rounding error.
func (f *Filter) Allows(m Merit, noise float64) bool {
	return m.Violation <= f.ceiling && !slices.ContainsFunc(f.corners, func(corner Merit) bool { return !m.beats(corner, noise) })
}

func (m Merit) corner() Merit {
	return Merit{(1 - violationMargin) * m.Violation, m.Objective - objectiveMargin*m.Violation}
}

func (m Merit) beats(corner Merit, noise float64) bool {
	return m.Violation < corner.Violation || m.Objective <= corner.Objective+noise
}

// Line is a direction from the current point.
type Line struct {
	From Merit
	// Slope is the objective's derivative along it, and Noise its rounding error.
	Slope, Noise float64
}

// aimsAtObjective reports whether a step promises more for the objective than there is violation.
func (l Line) aimsAtObjective(alpha float64) bool {
	return l.Slope < 0 && alpha*math.Pow(-l.Slope, 2.3) > math.Pow(l.From.Violation, 1.1)
}

// Accepts reports whether the trial at step length alpha is progress.
func (f *Filter) Accepts(l Line, alpha float64, trial Merit) bool {
	return f.improves(l, alpha, trial) && f.Allows(trial, l.Noise)
}

// improves reports whether the trial at step length alpha is better than the current point.
func (f *Filter) improves(l Line, alpha float64, trial Merit) bool {
	rise := trial.Objective - l.From.Objective
	if l.From.Violation <= f.small && l.aimsAtObjective(alpha) {
		return rise <= armijo*alpha*l.Slope+l.Noise
	}
	return rise <= 1e5*max(1, math.Abs(alpha*l.Slope), math.Abs(l.From.Objective)) && trial.beats(l.From.corner(), l.Noise)
}

// Record takes note of an accepted trial.
func (f *Filter) Record(l Line, alpha float64, trial Merit) {
	if !l.aimsAtObjective(alpha) || trial.Objective-l.From.Objective > armijo*alpha*l.Slope+l.Noise {
		f.Add(l.From)
	}
}

// Shortest returns the step length below which no trial can be expected to pass.
func (f *Filter) Shortest(l Line) float64 {
	alpha := violationMargin
	if l.Slope < 0 {
		alpha = min(alpha, objectiveMargin*l.From.Violation/-l.Slope)
		if l.From.Violation <= f.small {
			alpha = min(alpha, math.Pow(l.From.Violation, 1.1)/math.Pow(-l.Slope, 2.3))
		}
	}
	return max(alpha/20, 1e-16)
}
