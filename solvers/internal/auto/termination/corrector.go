package termination

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	damping         = 1e-10 // of the equilibrated matrix, so that a singular one has factors
	mostCorrections = 90    // enough for linear convergence to a triple root
	longest         = 4.0   // relative to x: a longer correction shows that no solution is near
	cancelled       = 1e-3  // a value that a correction cuts to this share is taken for 0
	unmoved         = 1e-9  // its square is under ε: a matrix that turns rounding errors into such a step hardly changes along it
	visible         = 1e-6  // the share of a condition's terms below which a part of it hardly counts
)

// System is the matrix of the KKT conditions, in the user's units. Its vectors have an element
// for each variable, and then one for each constraint.
type System interface {
	// Linearize takes the Jacobian and the Hessian H of the Lagrangian at a pair, and sets curvature to
	// |H||x|. If that is nil, H is taken as 0.
	Linearize(x *core.Point, lambda, curvature []float64) error
	// Factor factors the rows and columns of the free unknowns, equilibrated and with a damping, and
	// reports whether H is positive along the constraints. It sets each unknown's unit in that matrix,
	// and each variable's reach: the least size at which it would be as large as the terms of a condition.
	// If relative is set, the equilibration starts from the reaches, and not from the method's units.
	Factor(free []bool, terms []float64, damping float64, relative bool, unit, reach []float64) (convex bool, err error)
	// Solve multiplies r by the inverse of the undamped matrix, and reports whether it could. If
	// rough is set, the damped one will do.
	Solve(r []float64, rough bool) (exact bool)
	// Damped takes a rough solution, and leaves the part of it that only the damping has limited.
	Damped(solution []float64)
}

// mode is a way to take corrections.
type mode struct {
	damping float64
	// relative is that of [System.Factor].
	relative bool
	// patience is how many corrections may make no progress. most, unless 0, limits them all.
	patience, most int
	// atRest says that the method can get no nearer. The corrections then go on where the matrix is
	// not that of a minimum, and are taken for noise if they stay small.
	atRest bool
	// guess sets a value to 0, or to its bound, once it converges there linearly.
	guess bool
	// raw corrects even the residuals that rounding may have caused.
	raw bool
}

// corrector is Newton's method on the conditions.
type corrector struct {
	*conditions
	system   System
	products *products

	// estimate is the relative error of x, and convex whether the last factors were those of a minimum.
	estimate float64
	convex   bool
	// moved is how far x has gone since those factors, and shortest the least that it was asked to go.
	moved, shortest float64
	// guessed is whether a value was set to 0 before the corrections had got there.
	guessed bool

	step, last, next, unit, reach []float64
	wasFree                       []bool
}

// correct takes corrections from a candidate, until the residuals are rounding errors or stop falling.
func (c *corrector) correct(from Candidate, m mode) (finding, error) {
	c.enter(from)
	c.products.x, c.shortest, c.guessed = c.x, math.Inf(1), false
	clear(c.last)
	history, stale, freed := newHistory(), true, false
	blocking := false // a variable has just been held for blocking the step, and must not be freed before the next
	for k := range cmp.Or(m.most, mostCorrections) {
		if !c.evaluate() {
			if math.IsInf(c.x.F(), -1) && Feasible(c.x) {
				return pole, nil
			}
			if c.leaveBounds(); !c.evaluate() {
				break
			}
		}
		if k == 0 {
			c.measureSlack(c.step)
		}
		history.switched = !blocking && c.updateActiveSet() || history.switched
		if stale = stale || history.switched; stale {
			if err := c.factor(m.damping, m.relative); err != nil || !c.convex && !m.atRest {
				return unsolved, err
			}
		}
		if c.hides && c.shortest <= cancelled && !m.raw {
			c.revealTerms()
		}
		backward := c.backwardError(len(c.free))
		if backward == 0 && blocking {
			blocking = false
			continue
		} else if backward == 0 && !m.raw {
			return solved, nil
		}

		exact := c.solve(m.raw)
		length := c.products.length(c.step)
		c.shortest = min(c.shortest, length)
		stuck := length <= rounding || length <= differenceError && c.length(c.step) > fastRate*c.length(c.last) && k > 0
		if !exact && c.excuseResidues() || stuck && !m.raw && c.revealTerms() {
			continue
		}
		if length > cancelled && history.setbacks < m.patience && c.holdBlocking(c.step) {
			history.setbacks, stale, blocking = history.setbacks+1, true, true
			continue
		}
		conflicting := !blocking && m.atRest && m.damping == 0 && !exact && c.conflictsSlightly(backward, history.leastBackward)
		progress := history.add(c, backward, exact)
		switch {
		case history.growing > mostSetbacks && c.length(c.step[:c.n]) <= LooseTolerance:
			return noMultiplier, nil
		case conflicting:
			c.estimate = backward
			return solved, nil
		case m.raw && exact && backward == 0 && c.estimate <= Tolerance:
			return solved, nil
		case m.raw && !exact, !m.raw && !(length <= longest), !core.Finite(length):
			return unsolved, nil
		case history.setbacks > m.patience && (m.raw || length > Tolerance || history.setbacks > mostSetbacks): // the method's steps cannot mend so little
			if c.estimate = history.noise; !blocking && history.wanders(m.atRest) || m.raw && backward == 0 && c.estimate <= cancelled {
				return solved, nil
			}
			return unsolved, nil
		case !exact && !freed && c.freeWeak(): // too much may be held
			freed, stale = true, true
			continue
		case !exact && !progress && m.damping == damping:
			m.damping = 0
		}
		sweep := length <= core.Epsilon && history.switched && history.sweeps < mostSweeps
		if sweep {
			history.sweeps++
			c.sweepResidues()
		}
		history.switched, blocking = c.advance(m.guess, exact && length <= differenceError && !sweep), false
		if stale = !history.fast || c.moved > cancelled; m.raw {
			stale = c.moved > unmoved
		}
	}
	return unsolved, nil
}

// factor linearizes the conditions at the pair.
func (c *corrector) factor(damping float64, relative bool) (err error) {
	curvature := c.curvature
	if c.method.Square {
		curvature = nil
	}
	if err := c.system.Linearize(c.x, c.lambda, curvature); err != nil {
		return err
	}
	c.addCurvature()
	c.moved = 0
	c.convex, err = c.system.Factor(c.free, c.terms, damping, relative, c.unit, c.reach)
	return err
}

// solve sets the step and the estimate, and reports whether the step solves the linearized conditions.
// Unless raw is set it leaves rounding errors alone, which a singular matrix would magnify.
func (c *corrector) solve(raw bool) (exact bool) {
	for e, r := range c.residual {
		if c.step[e] = -r; !raw && math.Abs(r) <= c.noise(e)/4 {
			c.step[e] = 0
		}
	}
	exact = c.system.Solve(c.step, false)
	c.stayOnBounds()
	c.estimate = c.relative(c.step)
	return exact
}

// stayOnBounds drops the step of each variable that only the solve's own error would take across its bound.
// One that an equality puts there would otherwise be held and freed by turns.
func (c *corrector) stayOnBounds() {
	ownError := differenceError * c.length(c.step)
	for j, v := range c.x.X() {
		if d := c.step[j]; d != 0 && math.Abs(d) <= ownError*c.unit[j] {
			if lower, upper := c.oracle.Range(j); v == pressedOn(-d, lower, upper) {
				c.step[j] = 0
			}
		}
	}
}

// conflictsSlightly reports whether all that is left is a conflict between constraints and bounds in
// the last digits of their data.
func (c *corrector) conflictsSlightly(backward, leastBackward float64) bool {
	return c.estimate <= Tolerance && backward <= min(visible, 2*leastBackward) && c.backwardError(c.n) == 0 && c.x.Assess(c.lambda).Solved()
}

// relative returns the largest change that a step makes in a variable, over that variable. One that
// rounding cannot tell from 0 has no digits to lose.
func (c *corrector) relative(step []float64) float64 {
	var largest kernels.Greatest
	x := c.x.X()
	step, unit, reach := step[:len(x)], c.unit[:len(x)], c.reach[:len(x)]
	for j, v := range x {
		d, size := math.Abs(step[j]), math.Abs(v)
		if zero := (cancelled*size <= d || size <= residue*unit[j]) && d <= Tolerance*unit[j]; !zero && d != 0 {
			largest = largest.With(d / kernels.Larger(size, visible*reach[j]))
		}
	}
	return largest.Value()
}

// length returns that of a step, or of its first part, in the units of the matrix.
func (c *corrector) length(step []float64) float64 {
	var largest kernels.Greatest
	for e, unit := range c.unit[:len(step)] {
		largest = largest.With(step[e] / unit)
	}
	return largest.Value()
}

// sweepResidues aims the step at 0 for each value that is no more than the error of a solve. Where many
// bounds hold with no force, as for a plant that rests on one, the signs of such errors would change the
// active set for ever. If a value is really so small, its conditions will say so.
func (c *corrector) sweepResidues() {
	for e, d := range c.step {
		if v := c.value(e); c.free[e] && math.Abs(v+d) <= core.Epsilon*c.unit[e] && c.nextStop(e, -v) == 0 {
			c.step[e] = -v
		}
	}
}

// advance takes the step, and reports whether the active set has changed. A value that is heading
// for 0, or for its bound, is put there exactly. If that was wrong, its conditions will say so,
// however small their terms are. tiny says that the step should leave nothing but rounding errors.
func (c *corrector) advance(guess, tiny bool) (changed bool) {
	length := c.length(c.step)
	c.moved += c.length(c.step[:c.n])
	for e, d := range c.step {
		v, stop := c.value(e), c.nextStop(e, d)
		share, before := d/(stop-v), c.last[e]/(stop-v+c.last[e])
		steady := guess && share > 1-contraction && share < 1-cancelled && math.Abs(share-before) <= share/20
		switch c.guessed = c.guessed || steady; {
		case steady || math.Abs(1-share) <= cancelled:
			c.next[e] = stop
		case guess && e < c.n && d != 0 && math.Abs(v) <= math.Abs(d) && math.Abs(v+d) <= Tolerance*length*c.unit[e]: // the solve's own error
			c.next[e] = 0
		default:
			c.next[e] = v + d
		}
	}
	copy(c.last, c.step)
	if changed = c.moveTo(c.next); tiny && !changed {
		c.expectChange(c.unit)
	}
	return changed
}
