package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	activeShare   = 0.1  // of the resolution; so near to a limit is at it, also for clients that ask for 1e-8
	ordinaryTerms = 10.0 // a constraint with larger ones may not be violated by more
	nearbyShare   = 0.1  // of a size: far enough for f to vary at a minimum
	randomDraws   = 3    // random changes, so that all of a million conditions meet one that does not cancel
)

// rowsPass reports whether each constraint holds and, unless lambda is nil, is at its limit
// wherever its multiplier matters.
func (t *Test) rowsPass(at *core.Point, lambda []float64, tolerance float64) bool {
	c, i := at.C(), 0
	for draw := 0; draw < randomDraws && i < len(c); draw++ {
		t.raise(t.change, at, draw, t.span)
		t.raise(t.terms, at, draw, at.X())
		if draw > 0 && tolerance >= LooseTolerance {
			t.raiseToSecant(at, draw, tolerance)
		}
		for ; i < len(c); i++ {
			lower, upper := t.lower[i], t.upper[i]
			// Large terms excuse little more than their rounding, for x may have made them large by running off.
			greatest := LooseTolerance*min(max(1, t.terms[i]), ordinaryTerms) + core.Indistinct*t.terms[i]
			resolution := min(tolerance*t.change[i], greatest) + t.rounding(c, i)
			passes := max(lower-c[i], c[i]-upper) <= resolution && core.Finite(c[i]+resolution)
			if passes && lambda != nil {
				distance := core.Gap(-lambda[i], c[i], lower, upper)
				passes = distance <= activeShare*resolution || math.Abs(lambda[i])*min(distance, max(1, t.change[i])) <= t.negligible
			}
			if !passes {
				break
			}
		}
	}
	return i == len(c) && (tolerance >= LooseTolerance || t.smallRowsPass(at, tolerance))
}

// smallRowsPass looks at the constraints whose violation is small only because their terms are,
// as in xy = 1e-14. The least span excuses those only if its variables are on their way to 0.
func (t *Test) smallRowsPass(at *core.Point, tolerance float64) bool {
	c, least := at.C(), math.Sqrt(tolerance)
	violation := func(c []float64, i int) float64 {
		return max(0, t.lower[i]-c[i], c[i]-t.upper[i])
	}
	var atZero []float64
	for i := range c {
		if violation(c, i) <= least*t.terms[i]+t.rounding(c, i) {
			continue
		}
		if atZero == nil {
			moved := t.probe.Edit()
			for j, v := range at.X() {
				moved[j] = v
				if lower, upper := t.oracle.Range(j); math.Abs(v) < least*min(1, t.size(j)) {
					moved[j] = min(max(0, lower), upper)
				}
			}
			atZero = t.probe.C()
		}
		if violation(atZero, i) > least*violation(c, i) {
			return false
		}
	}
	return true
}

// raise lifts dst to the change in c over the given lengths, taken with random weights.
func (t *Test) raise(dst []float64, at *core.Point, draw int, lengths []float64) {
	for j, length := range lengths {
		t.work[j] = 2 * length * core.Weight(draw, j) // random signs lose about half of a sum
	}
	at.JacVec(t.rowWork, t.work)
	for i, change := range t.rowWork {
		dst[i] = max(dst[i], math.Abs(change))
	}
}

// raiseToSecant lifts the change in c to that over the least spans, at its slope over ordinary
// sizes. At the tip of a cone there is no slope, and no method gets all the digits.
func (t *Test) raiseToSecant(at *core.Point, draw int, tolerance float64) {
	for j := range t.work {
		t.work[j] = min(1, t.size(j))
	}
	t.moveProbe(at, draw, nearbyShare, t.work)
	for i, c := range t.probe.C() {
		if change := math.Abs(c-at.C()[i]) / nearbyShare * math.Sqrt(tolerance); change > t.change[i] && core.Finite(change) {
			t.change[i] = change
		}
	}
}

// Rounding returns the most violation that rounding may hide at a point.
func (t *Test) Rounding(at *core.Point) float64 {
	t.prepare(at.X(), Tolerance)
	for draw := range randomDraws {
		t.raise(t.terms, at, draw, at.X())
	}
	return core.Roundings * core.Epsilon * kernels.Norm(t.terms)
}

func (t *Test) rounding(c []float64, i int) float64 {
	return core.Roundings * core.Epsilon * (math.Abs(c[i]) + t.terms[i])
}

// rowGap returns by how much f would change if each constraint were moved to the limit that
// its multiplier presses on. Many small errors can add up to a wrong f.
func (t *Test) rowGap(c, lambda []float64) (gap float64) {
	for i, multiplier := range lambda {
		limit := t.upper[i]
		if multiplier < 0 {
			limit = t.lower[i]
		}
		distance := min(math.Abs(c[i]-limit), t.change[i]) - t.rounding(c, i)
		if t.FarOut() { // rounding is no excuse, where x has only drifted out
			distance += 2 * t.rounding(c, i)
		}
		gap += math.Abs(multiplier) * max(0, distance)
	}
	return gap
}
