package termination

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	// rounding is the error of a condition, over the sum of the sizes of its terms.
	rounding = 50 * core.Epsilon
	// differenceError takes its place where derivatives are estimated.
	differenceError = 1e-10
	// residue is the share of its unit below which rounding cannot tell a value from 0, and
	// greatestResidue limits that, lest a large unit excuse a real violation.
	residue, greatestResidue = 100 * rounding, 1e-10
	// hair is the share of its gap that a variable keeps, if the functions are not finite on its bound.
	hair = 1e-30
	// underflow is the size below which a number has lost digits, or soon will.
	underflow = 1e-280
)

// conditions is the KKT conditions on an active set, at one pair and in the user's units.
// Its vectors have an element for each variable, and then one for each constraint.
type conditions struct {
	oracle *core.Oracle
	x      *core.Point
	lambda []float64
	n      int
	method Method

	// free marks the unknowns: the variables that no bound holds, and the multipliers of the
	// active constraints. limit is the value at which each such constraint is held.
	free  []bool
	limit []float64
	// inside is each variable's last value off its bounds.
	inside []float64

	// residual is ∇f + Jᵀλ, and then c less its limit. terms is the sum of the sizes of the terms of
	// each. That includes curvature, which is |H||x|, since x itself is rounded.
	residual, terms, curvature []float64
	// linear is the terms of the first n without it.
	linear []float64
	// unresolved is the largest residual that a tiny correction was expected to remove, and has left as it
	// was, to the last bit. A function may hide large terms that cancel, as exp(x) − 1 does near 0.
	unresolved, expected []float64
	// revealed is whether it includes the rounding errors that the problem knows of.
	// hides is whether those have ever been needed.
	revealed, hides bool
	// slack is the terms that a condition would have with multipliers of ordinary size, if f does not
	// enter it. Multipliers that should be 0 come out as rounding errors of that size.
	slack, ordinary []float64
}

func newConditions(oracle *core.Oracle) *conditions {
	n, m := oracle.Dims()
	k := &conditions{oracle: oracle, x: oracle.NewPoint(), n: n, free: make([]bool, n+m)}
	kernels.Allocate(m, &k.lambda, &k.limit, &k.ordinary)
	kernels.Allocate(n, &k.inside, &k.curvature, &k.linear, &k.slack)
	kernels.Allocate(n+m, &k.residual, &k.terms, &k.unresolved, &k.expected)
	return k
}

// enter takes a candidate, puts each variable on the bound that has a multiplier, and holds the
// equalities and the constraints that have one.
func (k *conditions) enter(c Candidate) {
	x := k.x.Edit()
	copy(k.inside, c.X)
	for j, v := range c.X {
		lower, upper := k.oracle.Range(j)
		x[j], k.free[j] = v, lower < upper && (c.Z == nil || c.Z[j] == 0)
		if !k.free[j] && lower < upper {
			x[j] = pressedOn(c.Z[j], lower, upper)
		}
	}
	copy(k.lambda, c.Lambda)
	lower, upper := k.oracle.ConstrBounds()
	for i, multiplier := range k.lambda {
		k.limit[i] = pressedOn(-multiplier, lower[i], upper[i])
		if k.free[k.n+i] = (multiplier != 0 || lower[i] == upper[i]) && core.Finite(k.limit[i]); !k.free[k.n+i] {
			k.lambda[i] = 0
		}
	}
	clear(k.curvature)
	clear(k.slack)
	clear(k.unresolved)
	clear(k.expected)
	k.revealed = false
}

// pressedOn returns the limit to which a multiplier belongs: the lower, if it is positive.
func pressedOn(multiplier, lower, upper float64) float64 {
	if multiplier > 0 {
		return lower
	}
	return upper
}

// inward returns the direction in which a variable can leave its nearer bound, and that bound.
func (k *conditions) inward(j int) (sign, bound float64) {
	lower, upper := k.oracle.Range(j)
	if v := k.x.X()[j]; v-lower <= upper-v {
		return 1, lower
	}
	return -1, upper
}

// evaluate sets the residual and the terms, and reports whether they are finite.
func (k *conditions) evaluate() bool {
	if !core.Finite(k.x.F() + kernels.MaxAbs(k.x.C())) {
		return false
	}
	if k.method.Square || kernels.MaxAbs(k.x.Grad()) == 0 { // then λ = 0 is exact, where any other only tends to it
		clear(k.lambda)
	}
	k.x.Terms(k.residual[:k.n], k.terms, k.lambda)
	if k.method.Square {
		clear(k.residual[:k.n])
		clear(k.terms[:k.n])
	}
	copy(k.linear, k.terms)
	k.addCurvature()
	for i, c := range k.x.C() {
		k.residual[k.n+i] = c - k.limit[i]
	}
	for e, r := range k.expected {
		if k.expected[e] = 0; r == k.residual[e] {
			k.unresolved[e] = max(k.unresolved[e], math.Abs(r))
		}
	}
	return core.Finite(kernels.MaxAbs(k.terms))
}

// addCurvature brings the terms up to date with the curvature.
func (k *conditions) addCurvature() { kernels.Add(k.terms[:k.n], k.linear, k.curvature) }

// expectChange takes note of the largest residuals, in the given units, which a step has set out to remove.
func (k *conditions) expectChange(unit []float64) {
	largest := 0.0
	for e, r := range k.residual {
		if k.free[e] && math.Abs(r) > k.noise(e) {
			largest = max(largest, math.Abs(r)*unit[e])
		}
	}
	for e, r := range k.residual {
		if k.free[e] && math.Abs(r)*unit[e] >= largest/2 {
			k.expected[e] = r
		}
	}
}

// excuseResidues takes note of each linear constraint that fails although it is all rounding errors beside
// the others and in f, and reports whether there was any. Modelling tools leave limits such as 4e-16 in place of 0, and
// those conflict with the bounds of a degenerate solution.
func (k *conditions) excuseResidues() (found bool) {
	if !k.method.Linear {
		return false
	}
	var ordinary, ofF float64 // the terms of a constraint, in its unit, and those of f
	for j, g := range k.x.Grad() {
		ofF += math.Abs(g * k.x.X()[j])
	}
	for i, terms := range k.terms[k.n:] {
		ordinary = max(ordinary, terms/k.method.RowSizes(i))
	}
	for i, multiplier := range k.lambda {
		e, limit := k.n+i, min(residue*ordinary*k.method.RowSizes(i), greatestResidue)
		if r := math.Abs(k.residual[e]); k.free[e] && r > k.noise(e) && max(r, k.terms[e]) <= limit && math.Abs(multiplier)*r <= residue*ofF {
			k.unresolved[e], found = limit, true
		}
	}
	return found
}

// value returns a variable, or a multiplier.
func (k *conditions) value(e int) float64 {
	if e < k.n {
		return k.x.X()[e]
	}
	return k.lambda[e-k.n]
}

// nextStop returns what a value meets first when it moves by d: 0, or its bound.
func (k *conditions) nextStop(e int, d float64) float64 {
	if e >= k.n {
		return 0
	}
	v := k.value(e)
	lower, upper := k.oracle.Range(e)
	if bound := pressedOn(-d, lower, upper); v*d > 0 || math.Abs(v) >= math.Abs(v-bound) {
		return bound
	}
	return 0
}

// measureSlack sets the slack. It uses work, which has an element for each condition.
func (k *conditions) measureSlack(work []float64) {
	change := 0.0
	for j, g := range k.x.Grad() {
		if k.free[j] {
			change = max(change, math.Abs(g)*max(math.Abs(k.x.X()[j]), k.method.Sizes(j)))
		}
	}
	ordinary := k.ordinary
	clear(ordinary)
	for i, multiplier := range k.lambda {
		if k.free[k.n+i] {
			change = max(change, math.Abs(multiplier)*k.terms[k.n+i])
		}
	}
	for i := range ordinary {
		if k.free[k.n+i] {
			ordinary[i] = change / max(k.method.RowSizes(i), k.terms[k.n+i])
		}
	}
	k.x.Terms(k.slack, work, ordinary)
	for j, g := range k.x.Grad() {
		if k.slack[j] = 0; g == 0 {
			k.slack[j] = work[j]
		}
	}
}

// leaveBounds moves each variable that is on a bound a hair inside.
func (k *conditions) leaveBounds() {
	x := k.x.Edit()
	for j, v := range k.inside {
		if _, bound := k.inward(j); x[j] == bound {
			x[j] = math.Nextafter(bound+hair*(v-bound), v)
		}
	}
}

// noise returns the part of a residual that rounding may have caused.
func (k *conditions) noise(e int) float64 {
	noise := rounding*k.terms[e] + 4*k.unresolved[e] + underflow
	if e < k.n {
		noise += rounding * k.slack[e]
	}
	if e < k.n && k.oracle.Estimated() {
		noise += differenceError * k.terms[e]
		if gradError := k.oracle.GradError(); gradError != nil {
			noise += gradError[e]
		}
	}
	return noise
}

// backwardError returns the worst residual beyond rounding, over its own terms (Oettli and Prager,
// 1964), among the first so many conditions.
func (k *conditions) backwardError(count int) (worst float64) {
	for e, r := range k.residual[:count] {
		if r = math.Abs(r); k.free[e] && r > rounding*k.terms[e] && r > worst*k.terms[e] && r > k.noise(e) { // the cheap tests come first
			worst = r / kernels.Larger(k.terms[e], r)
		}
	}
	return worst
}

// updateActiveSet frees each variable that the slope draws off its bound, and holds each
// constraint that is violated. It reports whether there was any.
func (k *conditions) updateActiveSet() (changed bool) {
	for j, r := range k.residual[:k.n] {
		if lower, upper := k.oracle.Range(j); !k.free[j] && lower < upper {
			sign, _ := k.inward(j)
			k.free[j] = sign*r < -k.noise(j)
			changed = changed || k.free[j]
		}
	}
	lower, upper := k.oracle.ConstrBounds()
	for i, c := range k.x.C() {
		if k.free[k.n+i] {
			continue
		}
		if nearest := min(max(c, lower[i]), upper[i]); math.Abs(c-nearest) > k.noise(k.n+i) {
			k.free[k.n+i], k.limit[i], k.residual[k.n+i], changed = true, nearest, c-nearest, true
		}
	}
	return changed
}

// moveTo takes the given x and λ, as far as the bounds and the signs of the multipliers allow. It
// holds each variable that it has to stop, frees each such constraint, and reports whether there was any.
func (k *conditions) moveTo(to []float64) (changed bool) {
	x := k.x.Edit()
	for j := range x {
		lower, upper := k.oracle.Range(j)
		if x[j] = k.oracle.Within(j, to[j]); x[j] != to[j] {
			k.free[j], changed = false, true
		} else if k.free[j] && lower < x[j] && x[j] < upper {
			k.inside[j] = x[j]
		}
	}
	lower, upper := k.oracle.ConstrBounds()
	for i, multiplier := range to[k.n:] {
		if k.lambda[i] = multiplier; multiplier != 0 && pressedOn(-multiplier, lower[i], upper[i]) != k.limit[i] {
			k.lambda[i], k.free[k.n+i], changed = 0, false, true
		}
	}
	return changed
}

// holdBlocking puts each variable on its bound that would stop a step at its very beginning, and
// reports whether there was any. The rest of such a step says nothing.
func (k *conditions) holdBlocking(step []float64) (changed bool) {
	for j, v := range k.x.X() {
		lower, upper := k.oracle.Range(j)
		if bound := pressedOn(-step[j], lower, upper); k.free[j] && math.Abs(bound-v) < cancelled*math.Abs(step[j]) {
			k.x.Edit()[j], k.free[j], changed = bound, false, true
		}
	}
	return changed
}

// freeWeak frees the variables and the inequalities that are held with no force, and reports whether there was any.
func (k *conditions) freeWeak() (changed bool) {
	for j, r := range k.residual[:k.n] {
		if lower, upper := k.oracle.Range(j); !k.free[j] && lower < upper && math.Abs(r) <= k.noise(j) {
			k.free[j], changed = true, true
		}
	}
	lower, upper := k.oracle.ConstrBounds()
	for i, multiplier := range k.lambda {
		if k.free[k.n+i] && multiplier == 0 && lower[i] < upper[i] {
			k.free[k.n+i], changed = false, true
		}
	}
	return changed
}

// candidate returns a copy of the pair, with the multipliers of the bounds that hold.
func (k *conditions) candidate() Candidate { return k.copyTo(new(Candidate)) }

// copyTo is candidate, in the storage of an earlier one.
func (k *conditions) copyTo(c *Candidate) Candidate {
	c.X, c.Lambda, c.Z = append(c.X[:0], k.x.X()...), append(c.Lambda[:0], k.lambda...), slices.Grow(c.Z[:0], k.n)[:k.n]
	clear(c.Z)
	for j, r := range k.residual[:k.n] {
		lower, upper := k.oracle.Range(j)
		if sign, _ := k.inward(j); lower == upper {
			c.Z[j] = r
		} else if !k.free[j] {
			c.Z[j] = sign * max(sign*r, math.SmallestNonzeroFloat64)
		}
	}
	return *c
}

// RowTerms returns the sum of the sizes of the terms of each constraint.
func RowTerms(x *core.Point) []float64 {
	n, m := x.Oracle().Dims()
	terms := make([]float64, n+m)
	x.Terms(make([]float64, n), terms, make([]float64, m))
	return terms[n:]
}

// Feasible reports whether each constraint holds to a millionth of its own terms.
func Feasible(x *core.Point) bool {
	lower, upper := x.Oracle().ConstrBounds()
	terms := RowTerms(x)
	for i, c := range x.C() {
		if violation := max(lower[i]-c, c-upper[i]); !(violation <= 0 || violation <= visible*terms[i] && core.Finite(terms[i])) {
			return false
		}
	}
	return true
}
