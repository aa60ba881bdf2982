package termination

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	curvatureProducts = 20   // each costs a gradient
	flatCurvature     = 1e-4 // a share of ordinary curvature that differences can still tell from 0
	longestEscape     = 0.25 // relative to x
	shortestEscape    = 1e-4 // a shorter step would gain less than the test allows
	escapeRatio       = 16.0 // between the lengths that are tried
	escapeViolation   = 1e-3 // per relative length; so little can come only from curvature
	escapeCorrections = 4    // of a trial, back to the constraints
)

// escape looks for a way down from a pair that solves the conditions: along negative curvature, or
// along a direction so flat that second derivatives cannot tell. If it finds one, it returns the
// gain in the Lagrangian, and leaves the lower point in p.spare.
func (t *test) escape() (gain float64, err error) {
	p, exact := t.products, t.method.Exact
	if t.method.Square {
		return 0, nil
	}
	if linear := exact && kernels.MaxAbs(t.curvature) == 0 && t.convex && !t.anyFlat(); linear {
		return 0, nil
	}
	t.wasFree = append(t.wasFree[:0], t.free...)
	defer copy(t.free, t.wasFree)
	if t.freeWeak() {
		err = t.factor(damping, false)
	}
	steps := 0
	if !exact || !t.convex {
		steps = min(curvatureProducts, t.n)
	}
	for more := math.Sqrt(damping); err == nil && !t.convex && more < 1/damping; more *= 10 {
		err = t.factor(more, false)
	}
	if err != nil || !t.convex {
		return 0, err
	}

	// The solution for a right-hand side that looks random is mostly along the flattest directions.
	d := t.step
	clear(d)
	for j, v := range t.x.X() {
		d[j] = core.Weight(0, j) / max(math.Abs(v), t.method.Sizes(j))
	}
	if p.x = t.x; steps == 0 {
		t.system.Solve(d, true)
	} else {
		p.centre(t.x, t.lambda)
		r := slices.Clone(d[:t.n])
		clear(d)
		if flat, _ := p.conjugateGradients(d, r, t.system, productStep, steps, flatCurvature); flat != nil {
			d = flat
		}
	}
	margin := t.margin()
	for share, length := longestEscape, p.length(d); share > shortestEscape && length > 0; share /= escapeRatio {
		for _, step := range []float64{share / length, -share / length} {
			if gain := t.gain(d, step, share); gain > margin && !t.withinUsersDifferences() {
				return gain, nil
			}
		}
	}
	return 0, nil
}

// withinUsersDifferences reports whether the spare point is lower only because the user's gradient is a forward
// difference, which vanishes half a step from the minimum. The point is then within such a step, which is
// absolute by custom, and uphill by that gradient. A saddle has the gradient on its side.
func (t *test) withinUsersDifferences() bool {
	if t.oracle.ExactDerivatives() || t.oracle.Estimated() {
		return false
	}
	lower, move, slope := t.products.spare, t.next[:t.n], t.last[:t.n]
	for j, v := range t.x.X() {
		if move[j] = lower.X()[j] - v; math.Abs(move[j]) > Tolerance*max(1, math.Abs(v)) {
			return false
		}
	}
	lower.AddJacTVec(slope, 1, lower.Grad(), t.lambda)
	return kernels.Dot(slope, move) > 0
}

// mayBeOnRay reports whether x has grown so far that rounding could hide the slope of a ray, or
// bend a constraint across it. This only ever refuses a point.
func (t *test) mayBeOnRay() bool {
	noise := 0.0
	for j, v := range t.x.X() {
		noise += math.Abs(v) * t.noise(j)
	}
	f, growth := t.x.F(), t.method.Growth
	if t.oracle.Estimated() { // the slope is lost far sooner
		growth /= cancelled
	}
	return f < 0 && (growth > 1/visible && !t.unique && -f*cancelled < noise || growth > 1/damping && t.x.Assess(t.lambda).Violation > core.SolvedViolation)
}

// climbedFrom reports whether the corrections have gone far uphill from a feasible candidate, where f had the
// given value. They are drawn to saddles too, and no escape may find the way down from a corner.
func (t *test) climbedFrom(c Candidate, f float64) bool {
	allowed := t.margin() + LooseTolerance*math.Abs(f)
	for i, multiplier := range t.lambda {
		allowed += LooseTolerance * math.Abs(multiplier) * t.terms[t.n+i] // what a slight violation can buy
	}
	if t.method.Square || t.x.F() <= f+allowed || t.distanceFrom(c) <= cancelled {
		return false
	}
	copy(t.products.spare.Edit(), c.X)
	return Feasible(t.products.spare) && !t.withinUsersDifferences()
}

// margin returns by how much a point must be lower than the pair, to show that that is no minimum.
func (t *test) margin() float64 {
	size, slope := math.Abs(t.x.F()), 0.0
	for i, multiplier := range t.lambda {
		size += math.Abs(multiplier) * t.terms[t.n+i]
	}
	for j, g := range t.x.Grad() {
		slope += math.Abs(g) * max(math.Abs(t.x.X()[j]), t.method.Sizes(j)) * Tolerance
	}
	return rounding*size + slope
}

// gain returns by how much the Lagrangian is lower at x + step·d, once that is back on the constraints.
func (t *test) gain(d []float64, step, share float64) float64 {
	p := t.products
	lower, upper := t.oracle.ConstrBounds()
	move, correction := t.next[:t.n], t.last
	kernels.Scale(move, step, d[:t.n])
	for range escapeCorrections {
		p.move(1, move)
		gain, feasible := t.x.Lagrangian(t.lambda, 0)-p.spare.Lagrangian(t.lambda, 0), true
		if !core.Finite(gain) || gain <= 0 {
			break
		}
		clear(correction)
		for i, c := range p.spare.C() {
			if t.free[t.n+i] {
				correction[t.n+i] = t.limit[i] - c
			}
			feasible = feasible && (t.free[t.n+i] || max(lower[i]-c, c-upper[i]) <= Tolerance*t.method.RowSizes(i))
		}
		if t.system.Solve(correction, true); feasible && p.length(correction) <= escapeViolation*share && p.length(move) >= share/2 {
			return gain
		}
		kernels.AddScaled(move, 1, correction[:t.n])
	}
	return 0
}
