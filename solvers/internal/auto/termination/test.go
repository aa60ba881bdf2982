// Package termination decides when auto has succeeded. Every path ends through its [Checker],
// which applies one [Test] to the very x and λ that the user gets.
package termination

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	spanShare       = 1e-5  // of a large |x|, so that ε times its span stays above rounding
	negligibleShare = 1e-2  // of ε times the variation of f: a change in f that counts as none
	greatestF       = 1e6   // a larger f may owe that to a constant
	leastVariation  = 1e-18 // of the fall in f so far, or of 1 if that is less: an f that levels off at infinity must end too
	safetyFactor    = 1e2   // for limits that only guard against gross errors
	remainingFall   = 1e-2  // of the fall so far: the most that going as far again may promise
	noiseShare      = 1e-3  // of the variation of f: the most error that differences may have
	probeShare      = 1e-4  // of a span: long enough for differences, and short enough to be local
	farOut          = 1e4   // times the first x
)

// Test asks whether a pair (x, λ) is right to a relative tolerance ε: whether each error in
// the first-order conditions is one that a change of ε in x and λ could cause, or is too
// small to change f. All of it is measured at x, in the user's units, and NaN never passes.
// docs/auto.md gives the rule in full.
type Test struct {
	// Sizes holds the ordinary size of each variable, or one for all. They may come from a
	// bad start, so a size above 1 only ever makes the test stricter.
	Sizes []float64

	oracle       *core.Oracle
	lower, upper []float64 // of the constraints
	probe        *core.Point
	path         path
	// variation is how much f varied near the last x, and negligible the change in f that counted
	// as none.
	variation, negligible float64
	// span is the length to which the tolerance on each variable refers.
	span, s, work []float64
	// change is how much each constraint changes over the spans, and terms how large its terms are.
	change, terms, rowWork []float64
	open                   []int32 // the variables that have not passed yet
}

// allocate makes the workspace, unless it exists.
func (t *Test) allocate(n int) {
	if t.probe == nil {
		t.probe, t.open = t.oracle.NewPoint(), make([]int32, 0, n)
		kernels.Allocate(n, &t.span, &t.s, &t.work)
		kernels.Allocate(len(t.lower), &t.change, &t.terms, &t.rowWork)
	}
}

// prepare sets the spans. A variable's span is its size, but no more than 1, so that a
// distant origin loosens nothing; and no less than rounding needs.
func (t *Test) prepare(x []float64, tolerance float64) {
	t.allocate(len(x))
	least := math.Sqrt(tolerance)
	for j, v := range x {
		t.span[j] = min(1, max(math.Abs(v), least*min(1, t.size(j)))) + spanShare*math.Abs(v)
	}
	clear(t.change)
	clear(t.terms)
}

func (t *Test) size(j int) float64 { return t.Sizes[min(j, len(t.Sizes)-1)] }

// FarOut reports whether the last iterate is very far from the start.
func (t *Test) FarOut() bool { return t.path.distance > farOut }

// Feasible reports whether the constraints hold at a point, to the tolerance.
func (t *Test) Feasible(at *core.Point, tolerance float64) bool {
	t.prepare(at.X(), tolerance)
	return t.rowsPass(at, nil, tolerance)
}

// Passes reports whether all the conditions hold. The cheap ones come first.
func (t *Test) Passes(at *core.Point, lambda []float64, tolerance float64) bool {
	t.prepare(at.X(), tolerance)
	total := t.measureVariation(at)
	// A large variation may be one steep variable's, so it counts only where f is large too.
	looseness := tolerance / LooseTolerance
	largeF := min(math.Abs(at.F()), greatestF) * looseness * looseness
	t.negligible = negligibleShare * tolerance * min(total, max(1, largeF))
	at.AddJacTVec(t.s, 1, at.Grad(), lambda)
	gap, plausible := t.screen(at, tolerance)
	plausible = plausible && (t.oracle.GradError() == nil || t.resolved(at))
	return plausible && core.Finite(at.F()+total+kernels.MaxAbs(t.s)) && t.rowsPass(at, lambda, tolerance) &&
		gap+t.rowGap(at.C(), lambda) <= safetyFactor*tolerance*min(total, max(1, math.Abs(at.F()))) && t.stationary(at, lambda, tolerance)
}

// measureVariation sets the variation from the slope of f and from its value a little way off,
// since the slope vanishes at a free minimum. It returns the variation over all variables.
func (t *Test) measureVariation(at *core.Point) (total float64) {
	t.variation = max(t.nearby(at, t.span), leastVariation*min(max(0, t.path.startF-at.F()), 1))
	for j, g := range at.Grad() {
		t.variation, total = max(t.variation, math.Abs(g)*t.span[j]), total+math.Abs(g)*t.span[j]
	}
	return total + t.variation
}

// nearby returns the change in f over the given lengths, for each variable, or 0 if it is not finite.
func (t *Test) nearby(at *core.Point, lengths []float64) float64 {
	t.moveProbe(at, 0, nearbyShare, lengths)
	if change := math.Abs(t.probe.F()-at.F()) / nearbyShare / float64(len(lengths)); core.Finite(change) {
		return change
	}
	return 0
}

// moveProbe moves each variable by about a share of its length, and away from a near bound.
func (t *Test) moveProbe(at *core.Point, draw int, share float64, lengths []float64) {
	moved := t.probe.Edit()
	for j, v := range at.X() {
		lower, upper := t.oracle.Range(j)
		step := share * lengths[j] * core.Weight(draw, j)
		if v+2*step < lower || v+2*step > upper {
			step = -step
		}
		moved[j] = min(max(v+step, (v+lower)/2), (v+upper)/2)
	}
}

// screen lists the variables whose error is neither taken up by a bound nor negligible. It
// returns their bounds' share of the duality gap. An error that is large beside the variation
// of f is not plausible, however large the multipliers that it is made of. Nor is one by which f
// would fall as much again, if x went as far again: far out on a ray, any slope looks like rounding.
func (t *Test) screen(at *core.Point, tolerance float64) (gap float64, plausible bool) {
	t.open, plausible = t.open[:0], true
	promised := 0.0
	for j, v := range at.X() {
		lower, upper := t.oracle.Range(j)
		misfit, distance := t.misfit(j), core.Gap(t.s[j], v, lower, upper)
		if distance < t.span[j] {
			gap += misfit * distance
		}
		t.work[j] = 0
		if misfit > 0 && distance <= activeShare*tolerance*t.span[j] || lower == upper {
			continue
		}
		t.work[j] = t.gradError(j)
		if t.s[j] != 0 {
			promised += (math.Abs(t.s[j]) + t.gradError(j)) * min(distance, t.path.beyond(j, v))
		}
		if misfit*min(distance, max(1, math.Abs(v), t.size(j))) > t.negligible {
			t.open = append(t.open, int32(j))
		}
		plausible = plausible && misfit*min(distance, t.span[j]) <= safetyFactor*tolerance*t.variation
	}
	return gap, plausible && promised <= remainingFall*(t.path.lastFall(at.F())+min(t.variation, 1))
}

// resolved reports whether differences have told the slope of f well, over lengths of about 1
// or over those of x. work holds their errors.
func (t *Test) resolved(at *core.Point) bool {
	errors, lengths := slices.Clone(t.work), t.work
	for _, share := range []float64{spanShare, 1} {
		worst := 0.0
		for j, v := range at.X() {
			lengths[j] = max(min(1, max(math.Abs(v), t.size(j))), share*math.Abs(v))
			worst = max(worst, errors[j]*lengths[j])
		}
		if worst <= cmp.Or(noiseShare*t.nearby(at, lengths), LooseTolerance) {
			return true
		}
	}
	return false
}

// misfit returns the size of an element of ∇f + Jᵀλ, less the error of differences.
func (t *Test) misfit(j int) float64 { return max(0, math.Abs(t.s[j])-2*t.gradError(j)) }

func (t *Test) gradError(j int) float64 {
	if t.oracle.GradError() == nil {
		return 0
	}
	return t.oracle.GradError()[j]
}

// stationary reports whether the open errors are within the tolerance of how ∇f + Jᵀλ changes
// with x and λ. One random change can cancel by chance, so there are a few.
func (t *Test) stationary(at *core.Point, lambda []float64, tolerance float64) bool {
	grad := at.Grad()
	for draw := 1; draw <= randomDraws && len(t.open) > 0; draw++ {
		t.moveProbe(at, draw, probeShare, t.span)
		for i, multiplier := range lambda {
			t.rowWork[i] = multiplier * (1 + probeShare*core.Weight(-draw, i))
		}
		t.probe.AddJacTVec(t.work, 1, t.probe.Grad(), t.rowWork)
		t.open = slices.DeleteFunc(t.open, func(j int32) bool {
			sensitivity := math.Abs(t.work[j]-t.s[j])/probeShare + math.Abs(grad[j])
			return core.Finite(sensitivity) && t.misfit(int(j)) <= tolerance*sensitivity
		})
	}
	return len(t.open) == 0
}
