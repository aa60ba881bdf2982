//go:build lib

package main

/*
#include "lib.h"

// Go cannot call through a pointer to a function. The user's data travels as an integer, since it need not be an address.
static bool call_f(definition *d, double *x, bool new_x, double *f, uintptr_t data) {
	return d->f(d->n, x, new_x, f, (void *)data);
}
static bool call_gradient(definition *d, double *x, bool new_x, double *gradient, uintptr_t data) {
	return d->gradient(d->n, x, new_x, gradient, (void *)data);
}
static bool call_g(definition *d, double *x, bool new_x, double *g, uintptr_t data) {
	return d->g(d->n, x, new_x, d->m, g, (void *)data);
}
static bool call_jacobian(definition *d, double *x, bool new_x, int *rows, int *columns, double *values, uintptr_t data) {
	return d->jacobian(d->n, x, new_x, d->m, d->jacobian_entries, rows, columns, values, (void *)data);
}
static bool call_hessian(definition *d, double *x, bool new_x, double sigma, double *lambda, bool new_lambda,
		int *rows, int *columns, double *values, uintptr_t data) {
	return d->hessian(d->n, x, new_x, sigma, d->m, lambda, new_lambda, d->hessian_entries, rows, columns, values, (void *)data);
}
*/
import "C"

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"unsafe"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers"
)

// callbacks evaluates a C program's functions during one solve.
type callbacks struct {
	*cProblem
	d         *C.definition // a copy, since C may not be shown memory that holds Go's pointers
	data      C.uintptr_t
	stop      context.CancelCauseFunc
	x, lambda argument
	f, g      []float64
	// ended says that a derivative has failed for good, so that nothing more is asked of the program.
	ended bool
}

// argument is a vector as the callbacks see it. They get a copy, which their types let them change.
type argument struct{ last, shown []float64 }

// show returns the copy, and whether the vector differs from the last one.
func (a *argument) show(values []float64) (shown *C.double, isNew C.bool) {
	isNew = C.bool(a.last == nil || !slices.Equal(a.last, values))
	if a.last == nil {
		a.last, a.shown = buffer[float64](len(values)), buffer[float64](len(values))
	}
	copy(a.last, values)
	copy(a.shown, values)
	return doubles(a.shown), isNew
}

// buffer returns zeros whose address is not NULL, even if there are none.
func buffer[T any](length int) []T {
	zeros, err := memory.Make[T]("the arguments of the callbacks", length+1)
	if err != nil {
		panic(err) // IpoptSolve returns it
	}
	return zeros[:length]
}

func doubles(values []float64) *C.double { return (*C.double)(unsafe.SliceData(values)) }

func ints(values []int32) *C.int { return (*C.int)(unsafe.SliceData(values)) }

func newCallbacks(p *cProblem, data C.uintptr_t, stop context.CancelCauseFunc) *callbacks {
	return &callbacks{cProblem: p, d: new(p.definition), data: data, stop: stop, f: buffer[float64](1), g: buffer[float64](len(p.rowLower))}
}

// problem asks the program for its patterns, and returns its functions.
func (c *callbacks) problem(wantsHessian bool) (p solvers.Problem, err error) {
	n, m := int(c.d.n), int(c.d.m)
	gradient := buffer[float64](n)
	p = solvers.Problem{
		NumConstr: m, Lower: c.lower, Upper: c.upper, ConstrLower: c.rowLower, ConstrUpper: c.rowUpper, Func: c.objective,
		Grad: func(dst, x []float64) {
			c.derivative("eval_grad_f", dst, gradient, x, func(x *C.double, isNew C.bool) C.bool {
				return C.call_gradient(c.d, x, isNew, doubles(gradient), c.data)
			})
		},
	}
	if m > 0 {
		p.Constr = func(dst, x []float64) { copy(dst, c.constraints(x)) }
		p.SparseJac, err = c.jacobian()
	}
	if wantsHessian && c.d.hessian != nil && err == nil {
		p.Hessian, err = c.hessian()
	}
	return p, err
}

// evaluate makes one call, which writes to values. If it returns false they are NaN, from which the solver steps back.
func (c *callbacks) evaluate(values, x []float64, call func(x *C.double, isNew C.bool) C.bool) []float64 {
	if kernels.Fill(values, math.NaN()); !c.ended && !bool(call(c.x.show(x))) {
		kernels.Fill(values, math.NaN())
	}
	return values
}

func (c *callbacks) objective(x []float64) float64 {
	return c.evaluate(c.f, x, func(x *C.double, isNew C.bool) C.bool { return C.call_f(c.d, x, isNew, doubles(c.f), c.data) })[0]
}

func (c *callbacks) constraints(x []float64) []float64 {
	return c.evaluate(c.g, x, func(x *C.double, isNew C.bool) C.bool {
		return c.d.m == 0 || C.call_g(c.d, x, isNew, doubles(c.g), c.data)
	})
}

// derivative makes one call, which writes to kept. That lasts, so a program may leave constant entries alone.
//
// IPOPT gives up when a derivative returns false. But it asks for one only where f and g are defined, and
// strictly inside the bounds. The solver also asks elsewhere, and a refusal there only makes it step back.
func (c *callbacks) derivative(name string, dst, kept, x []float64, call func(x *C.double, isNew C.bool) C.bool) {
	if !c.ended && bool(call(c.x.show(x))) {
		copy(dst, kept)
		return
	}
	if kernels.Fill(dst, math.NaN()); c.isInside(x) && !notFinite(c.objective(x)) && !slices.ContainsFunc(c.constraints(x), notFinite) {
		c.ended = true
		c.stop(solvers.Fail(solvers.NotFinite, "%s returned false", name))
	}
}

func (c *callbacks) isInside(x []float64) bool {
	for j, v := range x {
		if c.lower[j] < c.upper[j] && (v <= c.lower[j] || v >= c.upper[j]) {
			return false
		}
	}
	return true
}

func (c *callbacks) jacobian() (*solvers.SparseJacobian, error) {
	entries := int(c.d.jacobian_entries)
	rows, cols, values := buffer[int32](entries), buffer[int32](entries), buffer[float64](entries)
	if !C.call_jacobian(c.d, nil, false, ints(rows), ints(cols), nil, c.data) {
		return nil, refusal{C.Unrecoverable_Exception, errors.New("eval_jac_g returned false when asked for its pattern")}
	}
	return &solvers.SparseJacobian{
		Pattern: func() (_, _ []int32) { return rows, cols },
		Values: func(dst, x []float64) {
			c.derivative("eval_jac_g", dst, values, x, func(x *C.double, isNew C.bool) C.bool {
				return C.call_jacobian(c.d, x, isNew, nil, nil, doubles(values), c.data)
			})
		},
	}, c.countFromZero("eval_jac_g", rows, cols, c.d.m)
}

func (c *callbacks) hessian() (*solvers.SparseHessian, error) {
	entries := int(c.d.hessian_entries)
	rows, cols, values := buffer[int32](entries), buffer[int32](entries), buffer[float64](entries)
	if !C.call_hessian(c.d, nil, false, 0, nil, false, ints(rows), ints(cols), nil, c.data) {
		return nil, refusal{C.Invalid_Option, errors.New("eval_h returned false when asked for its pattern: set hessian_approximation to " + limitedMemory)}
	}
	err := c.countFromZero("eval_h", rows, cols, c.d.n)
	for k := range rows {
		rows[k], cols[k] = max(rows[k], cols[k]), min(rows[k], cols[k])
	}
	return &solvers.SparseHessian{
		Pattern: func() (_, _ []int32) { return rows, cols },
		Values: func(dst, x []float64, sigma float64, lambda []float64) {
			c.derivative("eval_h", dst, values, x, func(x *C.double, isNew C.bool) C.bool {
				shown, newLambda := c.lambda.show(lambda)
				return C.call_hessian(c.d, x, isNew, C.double(sigma), shown, newLambda, nil, nil, doubles(values), c.data)
			})
		},
	}, err
}

// countFromZero checks the pattern of a matrix with the given number of rows, and takes index_style off it.
func (c *callbacks) countFromZero(name string, rows, cols []int32, height C.int) error {
	first := int32(c.d.first_index)
	for k, i := range rows {
		j := cols[k]
		if i < first || i-first >= int32(height) || j < first || j-first >= int32(c.d.n) {
			return refusal{C.Invalid_Problem_Definition, fmt.Errorf("%s puts entry %d at (%d, %d), outside a %d × %d matrix whose indices start at %d",
				name, k, i, j, height, c.d.n, first)}
		}
		rows[k], cols[k] = i-first, j-first
	}
	return nil
}
