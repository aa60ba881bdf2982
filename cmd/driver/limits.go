package driver

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers"
)

// Limits bounds the errors of a point. Zero means no limit.
type Limits struct {
	// Residual bounds R, the root of [solvers.Residual.Squared].
	Residual float64
	// These bound the largest element of each part of R, in the model's own units.
	Violation, Stationarity, Complementarity float64
}

func (l Limits) hold(problem solvers.Problem, it solvers.Iterate) bool {
	if !within(math.Sqrt(it.Residual.Squared()), l.Residual) {
		return false
	}
	if l.Violation == 0 && l.Stationarity == 0 && l.Complementarity == 0 {
		return true
	}
	return l.cover(largestErrors(problem, it.Point, it.Lambda))
}

func (l Limits) cover(e Errors) bool {
	return within(e.Violation, l.Violation) && within(e.Stationarity, l.Stationarity) && within(e.Complementarity, l.Complementarity)
}

func within(value, limit float64) bool { return limit == 0 || value <= limit }

// Acceptable describes the solved points at which a run may end short of its tolerance.
// The zero value takes any at which the method can get no further.
type Acceptable struct {
	Limits
	// Relative bounds Violation and KKT of the [solvers.Assessment], and Change the last
	// change of f, over max(1, |f|). Zero means no limit.
	Relative, Change float64
	// Iterations ends the run after so many acceptable iterates in a row. Zero means never.
	Iterations int
}

func (a Acceptable) takes(problem solvers.Problem, it solvers.Iterate, previousF float64) bool {
	if a == (Acceptable{}) {
		return true
	}
	f, errors := it.Point.F(), it.Point.Assess(it.Lambda)
	return errors.Solved() && within(max(errors.Violation, errors.KKT), a.Relative) &&
		within(math.Abs(f-previousF)/max(1, math.Abs(f)), a.Change) && a.hold(problem, it)
}

// covers reports whether a judged point is within the limits on its errors.
func (a Acceptable) covers(j Judgement) bool {
	return within(max(j.Violation, j.KKT), a.Relative) && a.cover(j.Largest)
}

// Errors holds the largest element of each part of a [solvers.Residual].
type Errors struct{ Violation, Stationarity, Complementarity float64 }

func largestErrors(problem solvers.Problem, point *solvers.Point, lambda []float64) (e Errors) {
	slopes := make([]float64, len(point.X()))
	point.AddJacTVec(slopes, 1, point.Grad(), lambda)
	for j, x := range point.X() {
		e.add(x, slopes[j], problem.Lower[j], problem.Upper[j])
	}
	for i, c := range point.C() {
		if problem.ConstrLower == nil {
			e.add(c, -lambda[i], 0, 0)
		} else {
			e.add(c, -lambda[i], problem.ConstrLower[i], problem.ConstrUpper[i])
		}
	}
	return e
}

// add takes a value with its range, and a multiplier that is positive at the lower end.
// That end excuses the multiplier if it is nearer than 1.
func (e *Errors) add(value, multiplier, lower, upper float64) {
	e.Violation = max(e.Violation, lower-value, value-upper)
	gap := upper - value
	if multiplier > 0 {
		gap = value - lower
	}
	switch {
	case lower == upper:
	case gap < 1:
		e.Complementarity = max(e.Complementarity, math.Abs(multiplier)*gap)
	default:
		e.Stationarity = max(e.Stationarity, math.Abs(multiplier))
	}
}

func largest(values []float64) (size float64) {
	for _, v := range values {
		size = max(size, math.Abs(v))
	}
	return size
}
