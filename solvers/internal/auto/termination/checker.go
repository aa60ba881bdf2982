package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// FirstDistance is where the first test is due, in the method's own measure. Newton's method has then all but converged.
const FirstDistance = 1e-7

const (
	distanceFall   = 1e-2 // since the last test, for another to be worth its cost
	idleBeforeTest = 3    // iterations in which R² does not halve: it may have reached its rounding error
)

const cusp = "the gradients of the active constraints and bounds are linearly dependent at x, as at a cusp: " +
	"x may be a solution, but one with no multiplier"

// Status is what a check makes of a candidate.
type Status int

// The statuses.
const (
	// Continue means that the method should take another step.
	Continue Status = iota
	// Escaped means that the candidate is stationary but no minimum. [Checker.Lower] is a better one.
	Escaped
	// Stuck means that no step from the candidate can help. [Checker.Reason] says why.
	Stuck
	// Done means that the run has ended, by success or at a limit, and knows why.
	Done
)

// Method is what the test needs from a method.
type Method struct {
	System System
	// Exact is whether the system has the true Hessian, and not only a positive model of it.
	Exact bool
	// HessianError is the relative error of that Hessian, if it comes from differences.
	HessianError float64
	// Square is whether the problem has only equalities, and as many of them as variables. They
	// should then decide x alone, and f is left out.
	Square bool
	// Linear is whether the constraints are, and Quadratic whether f is at most that as well.
	Linear, Quadratic bool
	// Growth is the size of x over that at the start.
	Growth float64
	// Resize, unless nil, changes the size of a variable, which sets the steps of probes and of differences.
	Resize func(j int, size float64)
	// OnlyInF, unless nil, reports whether the formulas use a variable nonlinearly, and in no constraint.
	OnlyInF func(int) bool
	// Sizes returns the ordinary size of a variable, and RowSizes that of a constraint.
	Sizes, RowSizes func(int) float64
}

// Checker reports a method's iterates to the run, and ends it at a point that passes the test.
type Checker struct {
	// Idle counts the iterates since R² last halved its record.
	Idle int
	// Lower is the point that the last escape found, and Gain how much lower it is.
	Lower Candidate
	Gain  float64
	// Reason says why the last candidate that was tested is no answer, if that is known.
	Reason string

	run            core.Privileged
	f, rSq, record float64
	// The next test is due at this distance, or after a wait. tests counts those so far.
	distance    float64
	wait, tests int
	// escapedFrom is f at the last point that solved the conditions, but was not a minimum.
	escapedFrom float64

	test test
	// solution is the last pair that has solved the conditions, and shown its point, if the run has seen that.
	solution Candidate
	shown    *core.Point
}

// NewChecker returns the checker of a run.
func NewChecker(run core.Privileged) *Checker {
	c := &Checker{run: run}
	c.Forget()
	return c
}

// Forget drops what the iterates so far have shown, for a method that begins elsewhere.
func (c *Checker) Forget() {
	c.record, c.Idle, c.distance, c.wait, c.tests, c.escapedFrom, c.Reason = 0, 0, FirstDistance, 0, 0, math.Inf(1), ""
}

// Report shows the run an iterate, which must stay unchanged until the next.
func (c *Checker) Report(x *core.Point, lambda []float64, note core.Note) {
	c.f = x.F()
	c.rSq, c.Idle, c.wait = c.run.Report(x, lambda, note), c.Idle+1, c.wait-1
	if c.rSq < c.record/2 || c.record == 0 {
		c.record, c.Idle = c.rSq, 0
	}
}

// Due reports whether the last iterate is worth a test. distance is how far it is from a solution
// by the method's own measure, and atRest says that the steps have become too small to matter.
func (c *Checker) Due(distance float64, atRest bool) bool {
	if _, set := c.run.Tolerance(); set || c.run.Ended() {
		return false
	}
	switch {
	case distance <= c.distance:
		c.distance = distanceFall*distance - math.SmallestNonzeroFloat64
	case c.tests == 0 && c.rSq <= rounding*rounding/cancelled: // a start at a solution, which the barrier would only disturb
	case c.Idle < idleBeforeTest || c.wait > 0 || !atRest && distance > LooseTolerance:
		return false
	}
	c.tests++
	c.wait = idleBeforeTest * c.tests
	return true
}

// Check tests a candidate, and ends the run with success if it leads to a minimum. A method that is
// at rest can get no nearer, so its candidate is followed even towards a saddle.
func (c *Checker) Check(m Method, candidate Candidate, atRest bool) (Status, error) {
	t := c.prepare(m)
	// While the method's own steps are cheap progress, a doubtful active set is not worth mending.
	patience := min(c.tests, mostSetbacks)
	if atRest {
		patience = mostSetbacks
	}
	found, err := t.run(candidate, atRest, patience)
	if found == solved && err == nil && len(t.plateau(t.products.spare)) == 0 { // differences may have had the wrong steps
		if grown := t.grow(); grown || m.HessianError > 0 && t.shrink(t.matters) {
			if found, err = t.run(t.candidate(), atRest, patience); grown && (found != solved || !t.unique) {
				c.Reason = "f is noisy, or so large that its differences are lost in rounding: start elsewhere, or give its gradient"
				return Stuck, err
			}
		}
	}
	if err == nil {
		err = c.run.Interrupted()
	}
	switch {
	case err != nil || found == unsolved || found == solved && (t.mayBeOnRay() || !t.termsLast() || t.climbedFrom(candidate, c.f)):
		return Continue, err
	case found == lowerPoint:
		t.shrink(func(int, float64) bool { return true })
		return c.escapeTo(t.x, c.f, 0), nil
	case found == plateauEdge:
		c.Reason = "f has levelled off here, and no longer depends on some combination of the variables: start elsewhere"
		return Stuck, nil
	case found == pole:
		return Stuck, core.Fail(core.Unbounded, "f falls to −∞ as x nears its bounds")
	case found == noMultiplier && (atRest || c.run.Stationary()):
		return Stuck, core.Fail(core.Stalled, cusp)
	case found == noMultiplier: // the method can still get nearer
		c.Reason = cusp
		return Continue, nil
	case found == hugeMultiplier:
		c.Reason = cusp
		return Stuck, nil
	}
	if m.Square && kernels.MaxAbs(t.x.Grad()) > 0 && !t.fitMultipliers() {
		return Continue, nil
	}
	if variables := t.plateau(t.products.spare); len(variables) > 0 {
		c.Reason = "f is flat here, and does not depend on " + c.run.Problem().NameVariables(variables) + ": start elsewhere"
		if t.oracle.Estimated() {
			c.Reason += ", unless f is noisy or rounded"
		}
		return Stuck, nil
	}
	solution := t.copyTo(&c.solution)
	if gain, err := t.escape(); err != nil {
		return Continue, err
	} else if gain > 0 {
		return c.escapeTo(t.products.spare, t.x.F(), gain), nil
	}
	c.reportTested(solution)
	c.run.Vouch(t.estimate)
	if c.run.Ended() {
		return Done, nil
	}
	if atRest {
		return Stuck, core.Fail(core.Stalled, "x is a solution, but rounding keeps it from the accuracy that was asked for, at R² = %.3g", c.rSq)
	}
	return Continue, nil
}

// escapeTo hands the method a point that is lower than one where f had the given value, unless the
// last escape has only led back there.
func (c *Checker) escapeTo(x *core.Point, f, gain float64) Status {
	if !(f < c.escapedFrom-c.test.margin()) {
		return Continue
	}
	c.Forget()
	c.Lower, c.Gain, c.escapedFrom = Candidate{X: x.X(), Lambda: c.test.lambda}, gain, f
	return Escaped
}

// prepare readies the test for a method.
func (c *Checker) prepare(m Method) *test {
	t := &c.test
	if oracle := c.run.Oracle(); t.conditions == nil {
		t.conditions, t.products = newConditions(oracle), newProducts(oracle)
		kernels.Allocate(len(t.free), &t.step, &t.last, &t.next, &t.unit)
		kernels.Allocate(t.n, &t.reach)
	}
	t.system, t.method, t.products.sizes = m.System, m, m.Sizes
	if !m.Exact && !m.Square {
		t.system = krylov{m.System, t.products, productStep, krylovSteps}
	}
	return t
}

// reportTested shows the run the pair that the test ended at. The run keeps that point.
func (c *Checker) reportTested(pair Candidate) {
	if c.run.Amend(pair.X, pair.Lambda, pair.Z) {
		return
	}
	if c.shown == nil {
		c.shown = c.run.NewPoint()
	}
	c.shown, c.test.x = c.test.x, c.shown
	c.rSq = c.run.Report(c.shown, pair.Lambda, core.Note{Phase: "active-set", StepLength: 1, Z: pair.Z})
}

// Stalled returns the error of a method that can get no further. reason may be empty.
func (c *Checker) Stalled(what, reason string) error {
	switch {
	case reason != "":
		return core.Fail(core.Stalled, "%s", reason)
	case c.run.Oracle().Estimated():
		reason = "it may be that f is noisy, or not smooth, or so large that its differences are lost in rounding"
	case c.run.Oracle().ExactDerivatives():
		reason = "the functions may have a kink here, or f may be flat and have no minimum"
	default:
		reason = "the derivatives may be wrong, or the functions not smooth"
	}
	return core.Fail(core.Stalled, "%s at R² = %.3g: %s", what, c.rSq, reason)
}
