package termination

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// When to apply the test, and how strictly.
const (
	Tolerance        = 1e-8 // ε, as a rule
	LooseTolerance   = 1e-6 // ε, for a method that can do no better
	ordinarySlope    = 1e3  // beyond this, R² is expected to be larger in proportion to ∇f
	idleBeforeTest   = 3    // iterations in which R² does not halve: it has reached its rounding error
	IdleAtRest       = 15   // after so many, with tiny steps, the loose tolerance will do
	IdleWhenAccurate = 30   // and after so many, if R² is small
	nearlyFeasible   = 1e-4 // relative; of an iterate that has lost some digits
	nearlyAsLow      = 1e-4 // relative; the same for f
)

// Status is what a check makes of an iterate.
type Status int

// The statuses.
const (
	// Continue means that the method should take another step.
	Continue Status = iota
	// Escaped means that the iterate was stationary but no minimum, and that the method has left it.
	Escaped
	// Done means that the run has ended, by success or at a limit, and knows why.
	Done
)

// Escaper looks for a lower point near a stationary one, and moves there if it finds any.
type Escaper func() (escaped bool, err error)

// Checker reports a method's iterates to the run, and ends it at one that passes the test.
type Checker struct {
	Test
	// RSq is R² at the last iterate. Accurate is whether that is as small as is expected of a
	// well-scaled problem, and Idle counts the iterates since it last halved its record.
	RSq      float64
	Accurate bool
	Idle     int

	run    core.Privileged
	x      *core.Point
	lambda []float64
	record float64
	// best is the pair that set the record, if that is small.
	best       *core.Point
	bestLambda []float64
	// escapedFrom is f at the last point that passed the test, but was not a minimum.
	escapedFrom float64
}

// NewChecker returns the checker of a run that starts at x.
func NewChecker(run core.Privileged, x *core.Point) *Checker {
	size := cmp.Or(kernels.Norm(x.X())/math.Sqrt(float64(len(x.X()))), 1)
	lower, upper := run.Oracle().ConstrBounds()
	return &Checker{Test: Test{Sizes: []float64{size}, oracle: run.Oracle(), lower: lower, upper: upper}, run: run, escapedFrom: math.Inf(1)}
}

// Report shows the run an iterate, which must stay unchanged until the next.
func (c *Checker) Report(x *core.Point, lambda []float64, note core.Note) {
	goal, set := c.run.Tolerance()
	if !set { // otherwise the test may never be needed
		c.allocate(len(x.X()))
		if c.best == nil {
			c.best, c.bestLambda = c.run.NewPoint(), slices.Clone(lambda)
		}
		c.path.follow(x, c.size)
	}
	c.x, c.lambda = x, append(c.lambda[:0], lambda...)
	c.RSq, c.Idle = c.run.Report(x, lambda, note), c.Idle+1
	if c.RSq < c.record/2 || c.record == 0 {
		c.record, c.Idle = c.RSq, 0
		if !set && c.RSq <= LooseTolerance && x != c.best {
			copy(c.best.Edit(), x.X())
			c.bestLambda = append(c.bestLambda[:0], lambda...)
		}
	}
	c.Accurate = c.RSq <= goal || !set && c.RSq <= goal*math.Pow(kernels.MaxAbs(x.GradHead())/ordinarySlope, 2)
}

// Forget drops the record of R² and of escapes, for a method that begins elsewhere.
func (c *Checker) Forget() { c.record, c.Idle, c.escapedFrom = 0, 0, math.Inf(1) }

// due returns the tolerance at which the test is worth applying to the last iterate, or 0.
// A run goes on to a small R² for as long as that keeps falling. atRest says that the
// steps have become too small to matter.
func (c *Checker) due(atRest bool) float64 {
	switch {
	case c.Idle >= IdleAtRest && atRest || c.Idle >= IdleWhenAccurate && c.Accurate:
		return LooseTolerance
	case c.Accurate || atRest || c.Idle >= idleBeforeTest:
		return Tolerance
	}
	return 0
}

// Solved reports whether the last iterate passes the test.
func (c *Checker) Solved(tolerance float64) bool { return c.Passes(c.x, c.lambda, tolerance) }

// Check applies the test to the last iterate, if it is worth its cost. atRest says that the
// steps have become too small to matter.
func (c *Checker) Check(atRest bool, escape Escaper) (Status, error) {
	return c.CheckAt(c.due(atRest), escape)
}

// CheckAt ends the run with success if the last iterate passes the test and is a minimum. It is
// not one if escape, which may be nil, finds a lower point. An escape that only led back is not
// tried again.
func (c *Checker) CheckAt(tolerance float64, escape Escaper) (Status, error) {
	if _, set := c.run.Tolerance(); set || tolerance == 0 || !c.Solved(tolerance) || !c.run.MayConverge() {
		return c.unless(Continue), nil
	}
	if f := c.x.F(); escape != nil && f < c.escapedFrom-c.Margin() {
		if escaped, err := escape(); escaped || err != nil {
			c.record, c.Idle, c.escapedFrom = 0, 0, f
			return c.unless(Escaped), err
		}
	}
	c.run.Converge()
	return Done, nil
}

// unless returns the status, unless the run has ended.
func (c *Checker) unless(status Status) Status {
	if c.run.Ended() {
		return Done
	}
	return status
}

// CheckStalled is Check at the loose tolerance, for an iterate from which no step leads further.
func (c *Checker) CheckStalled(escape Escaper) (Status, error) {
	if status, err := c.CheckAt(LooseTolerance, escape); status != Continue || err != nil {
		return status, err
	}
	return c.CheckBest(), nil
}

// Substitute reports another pair in place of the last, if it may end the run at the loose tolerance.
func (c *Checker) Substitute(x *core.Point, lambda []float64, phase string) (substituted bool) {
	if _, set := c.run.Tolerance(); set || !c.Passes(x, lambda, LooseTolerance) {
		return false
	}
	oldX, oldLambda := c.x, slices.Clone(c.lambda)
	c.Report(x, lambda, core.Note{Phase: phase})
	substituted = c.run.MayConverge()
	if !substituted {
		c.Report(oldX, oldLambda, core.Note{Phase: phase})
	}
	return substituted
}

// CheckBest ends the run with success if an earlier iterate passes at the loose tolerance,
// and the last is about as low and as feasible. On a degenerate problem, the steps can lose digits
// that they had reached.
func (c *Checker) CheckBest() Status {
	if c.best == nil || c.Idle == 0 || c.record > LooseTolerance || c.best.F() > c.x.F()+nearlyAsLow*math.Abs(c.x.F()) {
		return Continue
	}
	substituted := c.Feasible(c.x, nearlyFeasible) && c.Substitute(c.best, c.bestLambda, "best")
	if !substituted {
		return c.unless(Continue)
	}
	c.run.Converge()
	return Done
}

// Margin returns by how much a point must be lower than the one that last passed the test,
// to show that that is no minimum.
func (c *Checker) Margin() float64 {
	return safetyFactor * (c.negligible + core.Epsilon*math.Abs(c.x.F()))
}

// Stalled returns the error of a method that can get no further, and says what may be wrong.
func (c *Checker) Stalled(what string) error {
	cause := "the derivatives may be wrong, or the functions not smooth"
	if c.Solved(LooseTolerance) {
		cause = "x is a solution, but rounding keeps it from the accuracy that was asked for"
	} else if c.oracle.GradError() != nil {
		cause = "it may be that f is noisy, or not smooth, or so large that its differences are lost in rounding"
	}
	return core.Fail(core.Stalled, "%s at R² = %.3g: %s", what, c.RSq, cause)
}
