package core

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Method is an algorithm that [Minimize] can run.
type Method interface {
	// Solve iterates from run.Start() for as long as run.Continue allows, and then
	// returns nil. To give up sooner, it returns an error from [Fail].
	Solve(run *Run) error
}

// GeneralMethod is a Method that honours bounds and inequalities. [Minimize] refuses
// such a problem for any other, with the status Invalid, so none can ignore them.
type GeneralMethod interface {
	Method
	// TakesInequalities only marks the method.
	TakesInequalities()
}

// Run is a method's view of one call of [Minimize]. It evaluates the iterates
// that the method reports, and decides when the run is over.
type Run struct {
	ctx      context.Context
	settings Settings
	oracle   *Oracle
	began    time.Time
	paused   time.Duration // spent in callbacks
	// relative is set when Auto's test, which is free of units, takes the place of R²'s. It
	// may do so if the user has left the default tolerance.
	relative, defaultTolerance bool
	horizon                    int // of a stochastic run; otherwise 0

	start *Point
	point *Point // the last one reported
	edits int    // point.edits at that time
	note  Note   // on the step that led there

	// kept is what the method has left for the next run of a [Session].
	kept Workspace

	result    Result
	succeeded bool
	ending    error
}

func (r *Run) begin(problem Problem, x0 []float64, method Method) error {
	_, general := method.(GeneralMethod)
	if !general {
		problem = problem.shifted()
	}
	oracle, err := r.prepare(problem, len(x0), general)
	if err != nil {
		return err
	}
	if !general {
		if err := oracle.equalitiesOnly(); err != nil {
			return err
		}
	}
	if err := r.settings.validate(problem.NumConstr); err != nil {
		return err
	}
	// The norm is the quick test; the search runs only when it fails.
	if !Finite(kernels.NormSq(x0)) && firstNotFinite(x0) >= 0 {
		return Fail(Invalid, "element %d of the starting point is not finite", firstNotFinite(x0))
	}
	r.defaultTolerance = r.settings.Tolerance == 0
	r.settings.Tolerance = cmp.Or(r.settings.Tolerance, DefaultTolerance)
	r.settings.Checkpoints = slices.Clone(r.settings.Checkpoints)
	slices.Sort(r.settings.Checkpoints)
	if r.oracle == nil {
		r.oracle, oracle.interrupted, r.start = oracle, r.Interrupted, oracle.NewPoint()
	}
	copy(r.start.Edit(), x0)
	r.start.edits = 0
	oracle.NoteStart(x0)
	r.result.X = r.start.x
	r.result.Lambda = make([]float64, problem.NumConstr)
	copy(r.result.Lambda, r.settings.Lambda)
	if err := oracle.checkCrossing(); err != nil {
		return err
	}
	oracle.clip(r.start.x)
	if _, dense := r.start.jacobian.(*denseJacobian); dense {
		// Refused here, it costs no gradient, which by differences could take minutes.
		return cmp.Or(r.Interrupted(), oracle.checkDenseJacobian())
	}
	return r.Interrupted()
}

// prepare lets the problem set itself up, within the run's limits, and returns its oracle.
func (r *Run) prepare(problem Problem, n int, general bool) (*Oracle, error) {
	if r.oracle != nil {
		return r.oracle, r.oracle.renew(problem)
	}
	if problem.Prepare == nil {
		return NewOracle(problem, n)
	}
	ctx := r.ctx
	if limit := r.settings.TimeLimit; limit > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithDeadline(ctx, r.began.Add(limit))
		defer cancel()
	}
	if err := problem.Prepare(ctx, r.settings.Threads, general && (problem.Hessian != nil || problem.Lifted != nil)); err != nil {
		return nil, cmp.Or(r.Interrupted(), err)
	}
	return NewOracle(problem, n)
}

// Start returns the starting pair. The method owns both, and may change them.
func (r *Run) Start() (x *Point, lambda []float64) {
	return r.start, slices.Clone(r.result.Lambda)
}

// NewPoint returns another point for the method to work with.
func (r *Run) NewPoint() *Point { return r.oracle.NewPoint() }

// Oracle returns the counted access to the problem that the run's points share.
func (r *Run) Oracle() *Oracle { return r.oracle }

// PlanSamples declares the run stochastic, with the given number of steps, and
// returns its source of samples. Call it before Continue.
func (r *Run) PlanSamples(steps int) (Sampler, error) {
	problem := &r.oracle.problem
	if problem.SampleGrad == nil || problem.Samples <= 0 {
		return nil, Fail(Invalid, "a stochastic method needs SampleGrad and Samples")
	}
	if steps <= 0 {
		return nil, Fail(Invalid, "a stochastic method needs a positive number of steps, not %d", steps)
	}
	r.horizon = steps
	if r.settings.Sampler != nil {
		return r.settings.Sampler, nil
	}
	return newUniformSampler(problem.Samples, r.settings.Seed), nil
}

// NoteStep records, for the callback, the proximal coefficient of the step just
// accepted and the number of trials rejected before it.
func (r *Run) NoteStep(beta float64, rejected int) { r.note = Note{Beta: beta, Rejected: rejected} }

// Continue reports the next iterate, beginning with the start, and returns
// whether the method should take another step. The method must leave x unchanged
// until it has reported another point. From then on the slice that x.Grad returned
// may be reused, so copy it if it is needed for longer.
func (r *Run) Continue(x *Point, lambda []float64) bool {
	if r.succeeded || r.ending != nil {
		return false
	}
	if r.point != nil {
		r.result.Iterations++
		if r.point != x && x.grad == nil {
			r.point.releaseGrad()
		}
	}
	r.point, r.edits, r.result.X = x, x.edits, x.x
	copy(r.result.Lambda, lambda)
	r.result.forgetValues()

	k, limit := r.result.Iterations, r.maxIterations()
	_, checkpoint := slices.BinarySearch(r.settings.Checkpoints, k)
	if r.horizon == 0 || k == 0 || k == r.horizon || k == limit || checkpoint {
		if r.ending = r.evaluate(); r.ending != nil {
			return false
		}
	}
	switch {
	case !r.relative && r.result.Residual.Squared() <= r.settings.Tolerance && r.acceptable():
		r.result.Status, r.succeeded = Converged, true
	case r.horizon > 0 && k == r.horizon:
		r.result.Status, r.succeeded = BudgetSpent, true
	case k == limit:
		r.ending = Fail(IterationLimit, "R² = %.3g after %d iterations", r.result.Residual.Squared(), k)
	default:
		r.ending = r.Interrupted()
	}
	return !r.succeeded && r.ending == nil
}

// acceptable reports whether the last iterate meets what the settings ask besides the tolerance.
func (r *Run) acceptable() bool {
	return (!r.settings.Strict || r.point.Solves(r.result.Lambda)) &&
		(r.settings.Require == nil || r.settings.Require(r.iterate()))
}

// iterate describes the last point reported.
func (r *Run) iterate() Iterate {
	return Iterate{
		K: r.result.Iterations, Point: r.point, Lambda: r.result.Lambda, Residual: r.result.Residual,
		Beta: r.note.Beta, Rejected: r.note.Rejected, Mu: r.note.Mu, StepLength: r.note.StepLength, Phase: r.note.Phase, Note: r.note.Remark,
		Counts: r.oracle.counts, Elapsed: r.elapsed(), z: r.note.Z,
	}
}

func (r *Run) maxIterations() int {
	return cmp.Or(r.settings.MaxIterations, r.horizon, DefaultMaxIterations)
}

// evaluate measures the reported iterate and shows it to the callback.
func (r *Run) evaluate() error {
	result := &r.result
	result.F = r.point.F()
	result.Residual = r.point.residual(result.Lambda, r.note.Z)
	if !Finite(result.F) || !Finite(result.Residual.Squared()) {
		return cmp.Or(r.Interrupted(), Fail(NotFinite, "%s at iteration %d", r.point.describeNotFinite(), result.Iterations))
	}
	if r.settings.Callback == nil {
		return nil
	}
	elapsed := r.elapsed()
	err := r.settings.Callback(r.iterate())
	r.paused += r.elapsed() - elapsed
	if err != nil {
		return &Error{Status: Stopped, Cause: err}
	}
	return nil
}

// Interrupted returns an error once the context has ended or the time is up.
// Continue checks it; a method need only do so inside a long iteration.
func (r *Run) Interrupted() error {
	if err := r.ctx.Err(); err != nil {
		return &Error{Status: Canceled, Cause: err}
	}
	if limit := r.settings.TimeLimit; limit > 0 && r.elapsed() > limit {
		return Fail(TimeLimit, "not finished after %v", limit)
	}
	return nil
}

func (r *Run) elapsed() time.Duration { return time.Since(r.began) - r.paused }
