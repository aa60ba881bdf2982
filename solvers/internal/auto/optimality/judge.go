package optimality

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// ErrOver means that the run has ended, and knows why.
var ErrOver = errors.New("the run is over")

// Judge reports a method's iterates to the run, and ends it at one that passes the test.
type Judge struct {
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

// NewJudge returns the judge of a run that starts at x.
func NewJudge(run core.Privileged, x *core.Point) *Judge {
	size := cmp.Or(kernels.Norm(x.X())/math.Sqrt(float64(len(x.X()))), 1)
	lower, upper := run.Oracle().ConstrBounds()
	return &Judge{Test: Test{Sizes: []float64{size}, oracle: run.Oracle(), lower: lower, upper: upper}, run: run, escapedFrom: math.Inf(1)}
}

// Report shows the run an iterate, which must stay unchanged until the next. The error is
// ErrOver if the run allows no further step; the iterate can still be concluded at.
func (j *Judge) Report(x *core.Point, lambda []float64, note core.Note) error {
	goal, set := j.run.Tolerance()
	if !set { // otherwise the test may never be needed
		j.allocate(len(x.X()))
		if j.best == nil {
			j.best, j.bestLambda = j.run.NewPoint(), slices.Clone(lambda)
		}
		j.excursion.follow(x, j.size)
	}
	j.x, j.lambda = x, append(j.lambda[:0], lambda...)
	j.RSq, j.Idle = j.run.Report(x, lambda, note), j.Idle+1
	if j.RSq < j.record/2 || j.record == 0 {
		j.record, j.Idle = j.RSq, 0
		if !set && j.RSq <= defaults.LooseTolerance && x != j.best {
			copy(j.best.Edit(), x.X())
			j.bestLambda = append(j.bestLambda[:0], lambda...)
		}
	}
	j.Accurate = j.RSq <= goal || !set && j.RSq <= goal*math.Pow(kernels.MaxAbs(x.GradHead())/defaults.OrdinarySlope, 2)
	if j.run.Ended() {
		return ErrOver
	}
	return nil
}

// Forget drops the record of R² and of escapes, for a method that begins elsewhere.
func (j *Judge) Forget() { j.record, j.Idle, j.escapedFrom = 0, 0, math.Inf(1) }

// Due returns the tolerance at which the test is worth applying to the last iterate, or 0.
// A run goes on to a small R² for as long as that keeps falling. atRest says that the
// steps have become too small to matter.
func (j *Judge) Due(atRest bool) float64 {
	switch {
	case j.Idle >= defaults.IdleAtRest && atRest || j.Idle >= defaults.IdleWhenAccurate && j.Accurate:
		return defaults.LooseTolerance
	case j.Accurate || atRest || j.Idle >= defaults.IdleBeforeTest:
		return defaults.Tolerance
	}
	return 0
}

// Solved reports whether the last iterate passes the test.
func (j *Judge) Solved(tolerance float64) bool { return j.Passes(j.x, j.lambda, tolerance) }

// Conclude ends the run, and returns ErrOver, if the last iterate passes the test and is a
// minimum. It is not one if escape, which may be nil, finds a lower point and moves there.
// An escape that only led back is not tried again.
func (j *Judge) Conclude(tolerance float64, escape func() (bool, error)) (escaped bool, err error) {
	if _, set := j.run.Tolerance(); set || tolerance == 0 || !j.Solved(tolerance) || !j.run.MayConverge() {
		return false, nil
	}
	if f := j.x.F(); escape != nil && f < j.escapedFrom-j.Margin() {
		escaped, err = escape()
		if escaped || err != nil {
			j.record, j.Idle, j.escapedFrom = 0, 0, f
			return escaped, err
		}
	}
	j.run.Converge()
	return false, ErrOver
}

// Settle is Conclude at the loose tolerance, for an iterate from which no step leads further.
// If the run neither ends nor escapes, it returns the cause of that.
func (j *Judge) Settle(cause error, escape func() (bool, error)) (escaped bool, err error) {
	escaped, err = j.Conclude(defaults.LooseTolerance, escape)
	if escaped || err != nil {
		return escaped, err
	}
	return false, cmp.Or(j.FallBack(), cause)
}

// Prefer reports another pair in place of the last, if it may end the run at the loose tolerance.
func (j *Judge) Prefer(x *core.Point, lambda []float64, phase string) (preferred bool) {
	if _, set := j.run.Tolerance(); set || !j.Passes(x, lambda, defaults.LooseTolerance) {
		return false
	}
	oldX, oldLambda := j.x, slices.Clone(j.lambda)
	_ = j.Report(x, lambda, core.Note{Phase: phase}) // a limit does not keep a run from concluding
	preferred = j.run.MayConverge()
	if !preferred {
		_ = j.Report(oldX, oldLambda, core.Note{Phase: phase})
	}
	return preferred
}

// FallBack ends the run, and returns ErrOver, if an earlier iterate passes at the loose tolerance,
// and the last is about as low and as feasible. On a degenerate problem, the steps can lose digits
// that they had reached.
func (j *Judge) FallBack() error {
	if j.best == nil || j.Idle == 0 || j.record > defaults.LooseTolerance || j.best.F() > j.x.F()+defaults.SameF*math.Abs(j.x.F()) {
		return nil
	}
	preferred := j.Feasible(j.x, defaults.SmallViolation) && j.Prefer(j.best, j.bestLambda, "best")
	if !preferred {
		return nil
	}
	j.run.Converge()
	return ErrOver
}

// Margin returns by how much a point must be lower than the one that last passed the test,
// to show that that is no minimum.
func (j *Judge) Margin() float64 {
	return defaults.Leeway * (j.negligible + core.Epsilon*math.Abs(j.x.F()))
}

// Stalled returns the error of a method that can get no further, and says what may be wrong.
func (j *Judge) Stalled(what string) error {
	cause := "the derivatives may be wrong, or the functions not smooth"
	if j.Solved(defaults.LooseTolerance) {
		cause = "x is a solution, but rounding keeps it from the accuracy that was asked for"
	} else if j.oracle.GradError() != nil {
		cause = "it may be that f is noisy, or not smooth, or so large that its differences are lost in rounding"
	}
	return core.Fail(core.Stalled, "%s at R² = %.3g: %s", what, j.RSq, cause)
}
