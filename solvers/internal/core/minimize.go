// Package core holds what every method stands on: the problem, its oracle and points, the paper's
// step, and the run that evaluates the iterates. Package solvers gives users the same types
// under the same names, and adds the default method, which is built on this package.
package core

import (
	"context"
	"errors"
	"math"
	"runtime"
	"strings"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// Minimize runs a method on a problem, as solvers.Minimize describes. Nil settings mean the defaults.
func Minimize(ctx context.Context, problem Problem, x0 []float64, settings *Settings, method Method) (*Result, error) {
	return new(Run).minimize(ctx, problem, x0, settings, method)
}

func (r *Run) minimize(ctx context.Context, problem Problem, x0 []float64, settings *Settings, method Method) (*Result, error) {
	if r.ctx, r.began = ctx, time.Now(); settings != nil {
		r.settings = *settings
	}
	r.result.forgetValues()
	if warm := r.settings.WarmStart; warm != nil {
		if len(warm.X) == 0 || x0 != nil && len(x0) != len(warm.X) {
			return r.finish(Fail(Invalid, "WarmStart.X has length %d, and the starting point %d", len(warm.X), len(x0)))
		}
		x0, r.settings.Lambda = warm.X, warm.Lambda
	}
	err := guard(len(x0), problem.NumConstr, func() error {
		if err := r.begin(problem, x0, method); err != nil {
			return err
		}
		return method.Solve(r)
	})
	return r.finish(guard(len(x0), problem.NumConstr, func() error { return r.complete(err) }))
}

// guard turns a panic in the functions of an n × m problem into an error.
func guard(n, m int, work func() error) (err error) {
	defer func() {
		cause := recover()
		if fault, _ := cause.(error); isLengthFault(fault) {
			err = Fail(Invalid, "%w: check the length of the start (%d) and NumConstr (%d)", fault, n, m)
		} else if errors.Is(fault, memory.ErrExhausted) {
			err = fault
		} else if cause != nil {
			err = Fail(Failed, "panic: %v", cause)
		}
	}()
	return work()
}

// isLengthFault recognises the panics of a slice or a gonum matrix of the wrong size.
func isLengthFault(fault error) bool {
	outOfRange := errors.As(fault, new(runtime.Error)) && strings.Contains(fault.Error(), "out of range")
	return outOfRange || errors.As(fault, new(mat.Error))
}

// complete adds the multipliers of the bounds to the result or, if a limit came before the
// first iterate, f and the violation at the start.
func (r *Run) complete(methodErr error) error {
	switch {
	case r.point == nil && r.start != nil && r.start.edits == 0 && (r.Interrupted() != nil || errors.Is(methodErr, memory.ErrExhausted)):
		r.result.F, r.result.Residual.Feasibility = r.start.F(), r.start.violation()
	case r.point != nil && r.point.edits == r.edits && r.oracle.bounded && Finite(r.result.F+r.result.Residual.Squared()):
		r.result.LowerMult, r.result.UpperMult = r.point.boundMultipliers(r.result.Lambda, r.note.Z)
	}
	return methodErr
}

// finish settles the status. A verdict of the evaluator or a limit outranks the
// method's own error, and no method but Auto, under its relative test, can declare success.
func (r *Run) finish(methodErr error) (*Result, error) {
	result := r.result
	result.Elapsed = r.elapsed()
	if r.oracle != nil {
		result.Counts = r.oracle.counts
	}
	err := r.ending
	switch {
	case r.point != nil && r.point.edits != r.edits:
		result.forgetValues()
		err = Fail(Failed, "the method changed an iterate after reporting it")
	case r.succeeded:
		return &result, nil
	case err == nil && methodErr == nil:
		err = Fail(Stalled, "the method stopped at R² = %.3g", result.Residual.Squared())
	case err == nil:
		err = methodErr
	}
	if errors.Is(err, memory.ErrExhausted) && !errors.As(err, new(*Error)) {
		err = &Error{Status: OutOfMemory, Cause: err}
	}
	var failure *Error
	if !errors.As(err, &failure) || failure.Status == Converged || failure.Status == BudgetSpent {
		failure = &Error{Status: Failed, Cause: err}
	}
	if result.Status = failure.Status; result.Last != nil {
		result.Last.Status = failure.Status
	}
	return &result, failure
}

func (r *Result) forgetValues() {
	r.F, r.RelativeError = math.NaN(), math.NaN()
	r.Residual = Residual{Stationarity: math.NaN(), Feasibility: math.NaN()}
}
