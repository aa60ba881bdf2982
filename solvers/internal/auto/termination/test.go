// Package termination decides when auto has succeeded. A residual has no natural scale, but the
// error of x has one, which is x. So the test fixes the active set, and takes Newton's corrections
// to the KKT conditions until one of them shows that the error is small, as LAPACK's expert drivers
// and Deuflhard (2004) do. docs/auto.md gives the rule.
package termination

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The errors that the test accepts, relative to each variable.
const (
	Tolerance      = 1e-8 // as a rule
	LooseTolerance = 1e-5 // where noise in the functions keeps the corrections from shrinking
)

// Candidate is a pair that may be near a solution.
type Candidate struct {
	X, Lambda []float64
	// Z is positive for a variable whose lower bound seems active, and negative for its upper. It may be nil.
	Z []float64
}

// finding is what the test makes of a candidate.
type finding int

const (
	unsolved       finding = iota
	solved                 // the pair solves the conditions, to the estimated error
	lowerPoint             // the pair is a lower one, far from the candidate
	pole                   // f is −∞ where the bounds and constraints hold
	plateauEdge            // f has levelled off along a direction in which it does change further away
	hugeMultiplier         // λ is so large that its terms excuse anything, and rounding alone decides it
	noMultiplier           // x converges, and λ does not
)

// test corrects a candidate, and estimates the error that is left.
type test struct {
	corrector
	// unique is whether x is the only solution nearby.
	unique bool
}

// run tests a candidate. The pair that it leads to is in the conditions.
func (t *test) run(c Candidate, atRest bool, patience int) (finding, error) {
	t.unique = true
	m := mode{damping: damping, patience: patience, atRest: atRest, guess: true}
	found, err := t.correct(c, m)
	if found == unsolved && err == nil && (t.guessed && patience > 1 || atRest) && t.shortest <= cancelled {
		m.guess, m.relative = false, true // what seemed to be 0 may only be small
		found, err = t.correct(c, m)
	}
	if found != solved || t.backwardError(len(t.free)) > 0 {
		return found, err
	}

	found, err = t.judge(m.relative)
	if size := kernels.MaxAbs(c.X); size > 0 { // undamped corrections may have run off along a ray
		t.method.Growth *= max(1, kernels.MaxAbs(t.x.X())/size)
	}
	return found, err
}

// judge takes a pair whose residuals are rounding errors. What such errors do to x is the error of x.
// relative is that of the factors.
func (t *test) judge(relative bool) (finding, error) {
	t.probe()
	t.estimate, t.unique = t.relative(t.step), true
	copy(t.last, t.step)
	current := t.current() && (t.method.HessianError == 0 || t.regular())
	switch {
	case t.multipliersRanOff():
		return hugeMultiplier, nil
	case t.estimate <= Tolerance && current && (t.oracle.Estimated() || t.x.Solves(t.lambda)), t.onlyBlurred():
		return solved, nil
	case t.oracle.Estimated():
		return t.refineEstimated()
	case t.estimate > Tolerance && t.onEdge():
		return solved, nil
	case !t.method.Exact || t.method.HessianError > 0:
		return t.refine()
	case t.moved > 0 && !t.current():
		if err := t.factor(damping, relative); err != nil {
			return unsolved, err
		} else if t.convex && t.backwardError(len(t.free)) == 0 {
			return t.judge(relative)
		}
	case t.isolated(t.last):
		return t.polish()
	}
	return t.refine()
}

// current reports whether the factors are still those of x, given the probe's step.
func (t *test) current() bool { return t.length(t.step[:t.n])*t.moved <= core.Epsilon }

// onEdge reports whether the error is only in variables that have no curvature, as on the edge of a
// linear program. It drops those from the step and from the estimate.
func (t *test) onEdge() bool {
	if kernels.MaxAbs(t.lambda) == 0 {
		return false
	}
	t.estimate, t.unique = t.offEdge(t.step), false
	return t.estimate <= Tolerance
}

// offEdge drops from a step the variables that have no curvature, and returns the relative size of the rest.
func (t *test) offEdge(step []float64) float64 {
	for j, curvature := range t.curvature {
		if curvature <= rounding*t.slack[j] {
			step[j] = 0
		}
	}
	return max(t.relative(step), rounding)
}

// refine takes a pair at which the matrix is singular along the step, or nearly so. Only in the second
// case do undamped corrections converge. Where forming the Hessian has rounded away its least
// curvature, as in a polynomial fit, long differences of the gradient still show it.
func (t *test) refine() (finding, error) {
	rounded, f, system := t.candidate(), t.x.F(), t.system
	flat, faded, curved := slices.Clone(t.step[:t.n]), t.faded(t.step), t.curvesF(t.step)
	var settled []Candidate // where the corrections have converged, if anywhere
	estimate := rounding

	found, err := t.correct(rounded, mode{raw: true, patience: 1})
	if err != nil {
		return unsolved, err
	} else if found == solved {
		if !curved && t.regular() {
			t.unique = true
			return solved, nil
		}
		if t.distanceFrom(rounded) <= cancelled || t.x.F() < f {
			settled, estimate = append(settled, t.candidate()), t.estimate
		}
	}
	if curved && t.method.Exact && settled == nil {
		t.system = krylov{system, t.products, longProduct, min(2*t.n, curvatureProducts)}
		found, err = t.correct(rounded, mode{damping: damping, raw: true, patience: 1})
		if t.system = system; found == solved && (t.distanceFrom(rounded) <= cancelled || t.x.F() < f) {
			settled, estimate = append(settled, t.candidate()), t.estimate
		}
	}
	if settled != nil {
		rounded = settled[0]
	}

	shape := blocked
	if curved && err == nil {
		shape, err = t.walk(rounded, flat, max(Tolerance, 4*estimate))
	}
	switch {
	case err == nil && shape == falling:
		return lowerPoint, nil
	case err != nil || shape == slopingAway || shape == rising && settled == nil && kernels.MaxAbs(rounded.Lambda) == 0:
		return unsolved, err
	case !t.method.Quadratic && (shape == oneSided || shape == level && faded):
		return plateauEdge, nil
	}
	found, err = t.correct(rounded, mode{damping: damping, atRest: true, patience: mostSetbacks})
	if t.estimate, t.unique = estimate, shape == rising; shape != rising {
		t.estimate = rounding
	}
	return found, err
}

// probe sets the step to what the residuals and their rounding errors do to the pair.
func (t *test) probe() {
	for e, r := range t.residual {
		t.step[e] = r + core.Weight(0, e)*t.probeError(e)
	}
	t.system.Solve(t.step, true)
}

// probeError is the likely rounding error of a residual, where noise is a bound on it.
func (t *test) probeError(e int) float64 {
	return t.noise(e) - (rounding-core.Epsilon)*t.terms[e] - underflow
}

// regular reports whether the least curvature that the factors show is well above the error of the matrix.
func (t *test) regular() bool {
	for e, terms := range t.terms {
		t.next[e] = core.Weight(0, e) * terms * max(core.Epsilon, t.method.HessianError)
	}
	if t.method.HessianError > 0 {
		clear(t.next[t.n:])
	}
	t.system.Solve(t.next, true)
	return t.length(t.next[:t.n]) <= 1e-2
}

// curvesF reports whether a direction moves a variable on which f itself has curvature.
func (t *test) curvesF(direction []float64) bool {
	length := t.length(direction[:t.n])
	for j, curvature := range t.curvature {
		if curvature > 0 && t.slack[j] == 0 && math.Abs(direction[j]) > cancelled*length*t.unit[j] {
			return true
		}
	}
	return false
}

// refineEstimated takes a pair whose error comes from differences. Their noise must leave some digits of
// each variable, or be small beside the terms of its condition, as it is on a set of solutions. It
// is often overestimated, so undamped corrections may still gain digits.
func (t *test) refineEstimated() (finding, error) {
	estimate := differenceError
	for j, v := range t.x.X() {
		if relative := math.Abs(t.step[j]) / max(math.Abs(v), t.method.Sizes(j)); relative <= cancelled {
			estimate = max(estimate, relative)
		} else if t.unique = false; t.noise(j) > cancelled*t.terms[j] && t.terms[j] > 0 {
			return unsolved, nil
		}
	}
	if t.estimate = estimate; estimate <= Tolerance && t.unique && t.regular() {
		return solved, nil
	}
	found, err := t.refine()
	if !t.unique {
		t.estimate = estimate
	}
	return found, err
}

// distanceFrom returns how far x is from a candidate, relative to x.
func (t *test) distanceFrom(c Candidate) float64 {
	kernels.Mix(t.next[:t.n], 1, t.x.X(), -1, c.X)
	return t.products.length(t.next)
}

// multipliersRanOff reports whether the terms of λ dwarf those of f, while the constraints' gradients are
// dependent, or so nearly that the step changes λ much.
func (t *test) multipliersRanOff() bool {
	var ofF, ofLambda float64
	for j, g := range t.x.Grad() {
		ofF = max(ofF, math.Abs(g)*max(math.Abs(t.x.X()[j]), t.method.Sizes(j)))
	}
	clear(t.next)
	for i, multiplier := range t.lambda {
		ofLambda, t.next[t.n+i] = max(ofLambda, math.Abs(multiplier)*t.terms[t.n+i]), core.Weight(0, i)*t.terms[t.n+i]
	}
	return visible*ofLambda > ofF && (kernels.MaxAbs(t.step[t.n:]) > cancelled*kernels.MaxAbs(t.lambda) || !t.system.Solve(t.next, false))
}
