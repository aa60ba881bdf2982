// Package driver solves an .nl model as a modelling language expects, and judges any
// solver's answer to one. The nrlalm command, the race on CUTE and the benchmarks all go
// through [Solve] and [Judge].
package driver

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// MaxIterations is the default limit, which is also IPOPT's.
const MaxIterations = 3000

// Options says how to solve a model. The zero value is what the command does by default.
type Options struct {
	// Method is nil for [solvers.Auto].
	Method solvers.Method
	// NoHessian leaves the model's second derivatives unused.
	NoHessian bool
	// Stock runs the method as its authors would: from zero multipliers in place of the
	// model's, and to its own stopping test, whether or not the point is solved.
	Stock bool
	// Warm takes the model's start and multipliers to be near a solution.
	Warm bool

	// Tolerance, Threads and Callback are those of [solvers.Settings].
	Tolerance float64
	Threads   int
	Callback  func(solvers.Iterate) error
	// MaxIterations is zero for the default, and negative to evaluate only the start.
	MaxIterations int
	// Require is asked of a point, besides the method's own test, before it gets CodeSolved.
	Require Limits
	// Accept says which solved points get CodeAcceptable.
	Accept Acceptable
	// MaxX ends the run as unbounded once a variable is larger in size. Zero means no limit.
	MaxX float64

	// Warn, unless nil, is told before the run if the model cannot be solved as asked.
	Warn func(string)
	// Best, unless nil, is where the run keeps its best iterate, for another goroutine to see.
	Best *Best
}

// Solve solves the model. If the context ends first, the answer is the best point so far.
// A [*solvers.Error] as the context's cause then gives the status, which is otherwise Canceled.
func Solve(ctx context.Context, model *ampl.Model, o Options) *Answer {
	if _, auto := o.Method.(solvers.Auto); auto || o.Method == nil {
		// If this meets a limit, so does the run, which tells of it.
		if smooth, err := model.Smooth(ctx); smooth != model && err == nil {
			return solveSmooth(ctx, model, smooth, o)
		}
	}
	return solve(ctx, model, o)
}

func solve(ctx context.Context, model *ampl.Model, o Options) *Answer {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	original := model.Problem()
	if original.Hessian == nil && original.Lifted == nil && !o.NoHessian && o.Warn != nil {
		o.Warn("the model's Hessian is too dense to hold, so it is approximated with limited memory")
	}
	problem, best := o.restate(original), cmp.Or(o.Best, new(Best))
	watch := newWatch(problem, o)
	settings := o.settings(model)
	// A program's own functions may be dear, and only the run knows which steps suit their differences.
	// So they are judged by its last point. Formulas are evaluated again.
	var last *solvers.Point
	settings.Callback = func(it solvers.Iterate) error {
		if _, general := o.Method.(solvers.GeneralMethod); general && !problem.ExactDerivatives { // other methods see c shifted
			last = it.Point
		}
		best.consider(it)
		// Unlike an error from here, the context lets this iterate still converge.
		if reason := watch.next(it); reason != nil {
			stop(reason)
		}
		if o.Callback == nil {
			return nil
		}
		return o.Callback(it)
	}
	if o.Require != (Limits{}) {
		settings.Require = func(it solvers.Iterate) bool { return o.Require.hold(problem, it) }
	}

	result, err := solvers.Minimize(ctx, problem, model.Start, settings, o.Method)
	if result.Status == solvers.Canceled {
		err = context.Cause(ctx)
	}
	a := newAnswer(err, result.Iterations)
	cutShort := a.Status == solvers.Canceled || a.Status == solvers.TimeLimit || a.Status == solvers.OutOfMemory
	if a.Status == solvers.OutOfMemory || cutShort && math.IsNaN(result.F) {
		a = best.Answer(model, err) // there is no memory, or no time, to evaluate anything
	} else {
		a.take(model, original, result, last)
		if cutShort && !a.Solved() {
			a.take(model, original, best.evaluate(problem), last)
		}
		a.conclude(model, o.Accept, watch.acceptable() && (!o.ownTest() || errors.Is(err, errAcceptable)))
	}
	if kink := model.Kink(result); kink != "" && a.Code != CodeAcceptable {
		a.Message += "; " + kink
	}
	a.Counts = result.Counts
	return a
}

// restate returns the problem as the method is to see it.
func (o Options) restate(problem solvers.Problem) solvers.Problem {
	if o.NoHessian {
		problem.Hessian, problem.Lifted = nil, nil
	}
	return problem
}

// ownTest reports whether auto's test of the error in x decides, and no rule on residuals.
func (o Options) ownTest() bool {
	_, auto := o.Method.(solvers.Auto)
	return (auto || o.Method == nil) && o.Tolerance == 0
}

func (o Options) settings(model *ampl.Model) *solvers.Settings {
	s := &solvers.Settings{Tolerance: o.Tolerance, Threads: o.Threads, MaxIterations: max(cmp.Or(o.MaxIterations, MaxIterations), 1)}
	if !o.Stock {
		s.Strict, s.Lambda = !o.ownTest(), model.Lambda
	}
	if o.Warm {
		s.WarmStart = &solvers.Result{X: model.Start, Lambda: model.Lambda, LowerMult: model.LowerMult, UpperMult: model.UpperMult}
	}
	return s
}

var errAcceptable = errors.New("enough acceptable iterates have come in a row")

// watch follows the iterates for the endings that the options add to the method's own.
type watch struct {
	options Options
	problem solvers.Problem
	// streak counts the last iterates that are within the limits of Accept, and f is the last objective.
	streak int
	f      float64
}

func newWatch(problem solvers.Problem, o Options) *watch {
	return &watch{options: o, problem: problem, f: math.Inf(1)}
}

// next takes an iterate, and returns the reason to end there, if there is one.
func (w *watch) next(it solvers.Iterate) error {
	o := &w.options
	if w.streak++; !o.Accept.takes(w.problem, it, w.f) {
		w.streak = 0
	}
	w.f = it.Point.F()
	switch {
	case o.Accept.Iterations > 0 && w.streak >= o.Accept.Iterations:
		return &solvers.Error{Status: solvers.Stalled, Cause: errAcceptable}
	case o.MaxX > 0 && largest(it.Point.X()) > o.MaxX:
		return solvers.Fail(solvers.Unbounded, "a variable has grown beyond the limit of %v", o.MaxX)
	case o.MaxIterations < 0:
		return solvers.Fail(solvers.IterationLimit, "no iterations are allowed")
	}
	return nil
}

// acceptable reports whether the last iterate was.
func (w *watch) acceptable() bool { return w.streak > 0 }
