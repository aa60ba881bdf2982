//go:build lib

package main

import (
	"context"
	"fmt"
	"time"
	"unsafe"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// This file has what the library's two interfaces share: IPOPT's, in lib_ipopt.go, and Python's, in lib_python.go.

// job is one solve in the library, with its log and its time limits.
type job struct {
	options options
	log     *log
	ctx     context.Context
	// stop ends the solve soon, with the given cause.
	stop        context.CancelCauseFunc
	endOfLimits context.CancelFunc
	begun       bool
}

// screenFunc is a screen that cannot fail.
type screenFunc func(text []byte)

func (f screenFunc) Write(text []byte) (int, error) {
	f(text)
	return len(text), nil
}

// newJob opens the log, whose lines go out at once, between those of the caller's functions. The job must be closed.
func newJob(o options, screen screenFunc, warn func(string)) (j *job, err error) {
	j = &job{options: o}
	if j.log, err = openLog(o.output, time.Now(), console{screen: screen, warn: warn, beforeFlush: func() {}}); err != nil {
		return nil, err
	}
	j.ctx, j.endOfLimits = o.withLimits(context.Background())
	j.ctx, j.stop = context.WithCancelCause(j.ctx)
	return j, nil
}

func (j *job) close() {
	j.endOfLimits()
	j.log.finish("", "")
}

// model returns the problem as the options restate it, given the multipliers and the scaling that prepare sets.
func (j *job) model(p solvers.Problem, start []float64, prepare func(*ampl.Model)) *ampl.Model {
	if j.options.gradient == byDifferences {
		p.Grad = nil
	}
	if j.options.jacobian == byDifferences {
		p.SparseJac = nil
	}
	model := ampl.Wrap(p, start)
	prepare(model)
	j.options.restate(model)
	return model
}

// solve logs each iterate and shows it to the observer, whose error ends the run there.
// The count of iterations goes on from done.
func (j *job) solve(ctx context.Context, model *ampl.Model, done int, observe func(solvers.Iterate) error) *driver.Answer {
	if !j.begun {
		j.begun = true
		j.log.heading("f", string(j.options.method), model)
	}
	o := j.options
	o.maxIterations -= done
	options := o.forDriver(model)
	options.Callback = func(it solvers.Iterate) error {
		it.K += done
		j.log.iteration(model, it)
		return observe(it)
	}
	a := driver.Solve(ctx, model, options)
	a.Iterations += done
	return a
}

// catch keeps a panic from crossing into C, and hands it to report. It must be deferred.
func catch(report func(error)) {
	if cause := recover(); cause != nil {
		err, ok := cause.(error)
		if !ok {
			err = fmt.Errorf("internal error: %v", cause)
		}
		report(err)
	}
}

// floats views a C array of doubles, or returns nil for NULL.
func floats[T ~float64, N ~int32 | ~int](array *T, n N) []float64 {
	if array == nil {
		return nil
	}
	return unsafe.Slice((*float64)(unsafe.Pointer(array)), n)
}

// copyAsWritten copies a gradient or multipliers of the minimised problem, in the sense of the caller's f.
func copyAsWritten(model *ampl.Model, dst, src []float64) {
	for i := range min(len(dst), len(src)) {
		dst[i] = driver.AsWritten(model, src[i])
	}
}
