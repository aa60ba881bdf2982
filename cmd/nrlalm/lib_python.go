//go:build lib

package main

/*
#include <stdlib.h>
#include "lib.h"

// The reply is in the call, since ctypes returns an arbitrary value from a callback that fails.
static inline int ask_python(python_call *call, int request) {
	call->reply = NO_REPLY;
	call->serve(request);
	return call->reply;
}
*/
import "C"

import (
	"context"
	"errors"
	"math"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// python is the other end of one call of nrlalm.minimize.
type python struct {
	call *C.python_call
	// stop ends the present attempt.
	stop context.CancelCauseFunc
	// failed says that Python holds an exception, and outgrown that the attempt's patterns are out of date.
	failed, outgrown bool
}

//export solveForPython
func solveForPython(call *C.python_call) (code C.int) {
	p := &python{call: call, stop: func(error) {}}
	defer catch(func(err error) {
		code = driver.CodeFailed
		p.tell(C.TELL_MESSAGE, err.Error())
	})
	answer, err := p.solve()
	if err != nil {
		p.tell(C.TELL_MESSAGE, err.Error())
		return C.PYTHON_INVALID
	}
	p.tell(C.TELL_MESSAGE, strings.Join(append([]string{answer.Message}, answer.Faults...), "; "))
	if answer.Status == solvers.Stopped {
		return driver.CodeInterrupted
	}
	return C.int(answer.Code)
}

// solve returns an error only for wrong input.
func (p *python) solve() (*driver.Answer, error) {
	o, warnings, err := call{program: name, inLibrary: true}.apply(p.assignments())
	if err != nil {
		return nil, err
	}
	warn := func(text string) { p.tell(C.TELL_WARNING, text) }
	for _, warning := range warnings {
		warn(warning)
	}
	j, err := newJob(o, func(text []byte) { p.tell(C.TELL_LOG, string(text)) }, warn)
	if err != nil {
		return nil, err
	}
	defer j.close()
	if p.call.interruptible {
		watchForInterrupt(j.ctx, j.stop, C.interrupt_count())
	}

	// SciPy's sparse matrices leave out what is 0 at one x. When an entry turns up, a new attempt goes on from the last iterate.
	x, done := slices.Clone(floats(p.call.x, p.call.n)), 0
	for {
		var ctx context.Context
		ctx, p.stop = context.WithCancelCause(j.ctx)
		p.outgrown = false
		model, first := j.model(p.problem(), slices.Clone(x), func(*ampl.Model) {}), done
		answer := j.solve(ctx, model, first, func(it solvers.Iterate) error {
			if it.K == first || p.outgrown {
				return nil
			}
			copy(x, it.Point.X())
			done = it.K
			return p.show(model, it)
		})
		if p.outgrown && !p.failed {
			continue
		}
		if answer.Status == solvers.Invalid {
			return nil, answer.Cause
		}
		j.log.summary(model, answer)
		p.take(model, answer)
		return answer, nil
	}
}

// watchForInterrupt calls stop soon after lib.c has counted another Ctrl-C, unless the context has ended.
func watchForInterrupt(ctx context.Context, stop context.CancelCauseFunc, count C.unsigned) {
	time.AfterFunc(50*time.Millisecond, func() {
		if C.interrupt_count() != count {
			stop(context.Canceled)
		} else if ctx.Err() == nil {
			watchForInterrupt(ctx, stop, count)
		}
	})
}

func (p *python) assignments() (given []assignment) {
	for words := range slices.Chunk(unsafe.Slice(p.call.options, 2*p.call.option_count), 2) {
		given = append(given, assignment{strings.ToLower(C.GoString(words[0])), C.GoString(words[1]), "in the options"})
	}
	return given
}

// ask makes a request, unless an earlier one has failed, and returns the reply.
func (p *python) ask(request C.int) C.int {
	if p.failed {
		return C.NO_REPLY
	}
	reply := C.ask_python(p.call, request)
	p.failed, p.outgrown = reply == C.NO_REPLY, p.outgrown || reply == C.NEW_PATTERN
	if p.failed || p.outgrown {
		p.stop(context.Canceled)
	}
	return reply
}

func (p *python) tell(request C.int, text string) {
	p.call.text = C.CString(text)
	defer C.free(unsafe.Pointer(p.call.text))
	p.ask(request)
}

// evaluator returns the function that makes a request at x. Once the attempt is over, it gives NaN.
func (p *python) evaluator(request C.int) func(dst, x []float64) {
	return func(dst, x []float64) {
		copy(floats(p.call.x, len(x)), x)
		if !p.outgrown && p.ask(request) == C.DONE {
			copy(dst, floats(p.call.values, len(dst)))
		} else {
			kernels.Fill(dst, math.NaN())
		}
	}
}

func (p *python) problem() solvers.Problem {
	c, objective, f := p.call, p.evaluator(C.ASK_OBJECTIVE), make([]float64, 1)
	problem := solvers.Problem{
		NumConstr: int(c.m), LinearConstraints: bool(c.linear),
		Lower: floats(c.lower, c.n), Upper: floats(c.upper, c.n), ConstrLower: floats(c.row_lower, c.m), ConstrUpper: floats(c.row_upper, c.m),
		Func: func(x []float64) float64 {
			objective(f, x)
			return f[0]
		},
	}
	if c.has_gradient {
		problem.Grad = p.evaluator(C.ASK_GRADIENT)
	}
	if c.m > 0 {
		problem.Constr = p.evaluator(C.ASK_CONSTRAINTS)
	}
	if c.missing < c.m {
		problem.SparseJac = &solvers.SparseJacobian{
			Pattern: pattern(c.jacobian_rows, c.jacobian_columns, c.jacobian_entries), Values: p.evaluator(C.ASK_JACOBIAN),
			Missing: indices(c.missing_rows, c.missing), MissingConstr: p.evaluator(C.ASK_MISSING_CONSTRAINTS),
		}
	}
	if c.has_hessian {
		hessian := p.evaluator(C.ASK_HESSIAN)
		problem.Hessian = &solvers.SparseHessian{
			Pattern: pattern(c.hessian_rows, c.hessian_columns, c.hessian_entries),
			Values: func(dst, x []float64, sigma float64, lambda []float64) {
				c.sigma = C.double(sigma)
				copy(floats(c.multipliers, c.m), lambda)
				hessian(dst, x)
			},
		}
	}
	return problem
}

// indices returns a copy, since Python frees a pattern that it replaces.
func indices(array *C.int, length C.int) []int32 {
	return slices.Clone(unsafe.Slice((*int32)(array), length))
}

func pattern(rowArray, colArray *C.int, length C.int) func() (rows, cols []int32) {
	rows, cols := indices(rowArray, length), indices(colArray, length)
	return func() (_, _ []int32) { return rows, cols }
}

var errStopIteration = errors.New("the callback raised StopIteration")

// show hands an iterate to the user's callback.
func (p *python) show(model *ampl.Model, it solvers.Iterate) error {
	c := p.call
	if !c.shows_iterates {
		return nil
	}
	copy(floats(c.x, c.n), it.Point.X())
	c.objective, c.iterations = C.double(driver.AsWritten(model, it.Point.F())), C.int(it.K)
	if p.ask(C.TELL_ITERATE) == C.STOP {
		return errStopIteration
	}
	return nil
}

// take hands over the answer. What has not been evaluated stays as Python has set it.
func (p *python) take(model *ampl.Model, a *driver.Answer) {
	c := p.call
	copy(floats(c.x, c.n), a.X)
	copy(floats(c.constraints, c.m), a.Constr)
	copyAsWritten(model, floats(c.gradient, c.n), a.Grad)
	copyAsWritten(model, floats(c.multipliers, c.m), a.Lambda)
	copyAsWritten(model, floats(c.lower_multipliers, c.n), a.LowerMult)
	copyAsWritten(model, floats(c.upper_multipliers, c.n), a.UpperMult)
	c.objective, c.iterations = C.double(a.Objective), C.int(a.Iterations)
	c.optimality, c.relative_error = C.double(max(a.Largest.Stationarity, a.Largest.Complementarity)), C.double(a.RelativeError)
}
