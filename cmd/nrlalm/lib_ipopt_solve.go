//go:build lib

package main

// #include "lib.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"unsafe"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// defaultTol is IPOPT's.
const defaultTol = 1e-8

// arrays are the arguments of IpoptSolve. Those that are NULL are nil.
type arrays struct{ x, g, f, lambda, lowerMult, upperMult []float64 }

// refusal is why a solve cannot begin, with IPOPT's code for that.
type refusal struct {
	code C.int
	error
}

//export solveProblem
func solveProblem(serial C.uintptr_t, x, g, f, lambda, lowerMult, upperMult *C.double, data C.uintptr_t) (code C.int) {
	code = C.Invalid_Problem_Definition
	with(serial, func(p *cProblem) (err error) {
		if !p.solving.CompareAndSwap(false, true) {
			return errors.New("IpoptSolve: this problem is being solved already")
		}
		defer p.solving.Store(false)
		defer catch(func(cause error) { code, err = codeOfError(cause), cause })
		n, m := p.definition.n, p.definition.m
		answer, err := p.solve(arrays{floats(x, n), floats(g, m), floats(f, 1), floats(lambda, m), floats(lowerMult, n), floats(upperMult, n)}, data)
		if err != nil {
			code = codeOfError(err)
			return err
		}
		if code = codeOfAnswer(answer); answer.Status == solvers.Invalid {
			return answer.Cause
		}
		return nil
	})
	return code
}

func (p *cProblem) solve(a arrays, data C.uintptr_t) (*driver.Answer, error) {
	if a.x == nil {
		return nil, refusal{C.Invalid_Problem_Definition, errors.New("IpoptSolve: x is NULL")}
	}
	o, warnings, err := asIPOPTLibrary.apply(p.given)
	if err != nil {
		return nil, refusal{C.Invalid_Option, err}
	}
	for _, warning := range warnings {
		warnOnce(warning)
	}
	// IPOPT's tol is relative, and many programs spell out its default. auto's own test asks as much, in any units.
	if o.method == methods.Auto && defaultTol <= o.tolerance && o.tolerance*o.tolerance <= solvers.DefaultTolerance {
		o.tolerance = 0
	}
	j, err := newJob(o, printLog, warn)
	if err != nil {
		return nil, refusal{C.Invalid_Option, err}
	}
	defer j.close()

	problem, err := newCallbacks(p, data, j.stop).problem(o.hessian == exact)
	if err != nil {
		return nil, err
	}
	model := j.model(problem, slices.Clone(a.x), func(model *ampl.Model) {
		if model.Scaling = p.scaling; o.warm {
			model.Lambda, model.LowerMult, model.UpperMult = slices.Clone(a.lambda), slices.Clone(a.lowerMult), slices.Clone(a.upperMult)
		}
	})
	if err := checkInput(model); err != nil {
		return nil, err
	}
	askForFirstGradient(model)
	answer := j.solve(j.ctx, model, 0, p.observer(model, data))
	j.log.summary(model, answer)
	a.take(model, answer)
	return answer, nil
}

// checkInput finds what IPOPT has a code of its own for.
func checkInput(model *ampl.Model) error {
	crossing := func(name string, lower, upper []float64) error {
		for i := range lower {
			if lower[i] > upper[i] {
				return refusal{C.Invalid_Problem_Definition, fmt.Errorf("%s_L[%d] is %v, above %[1]s_U[%[2]d], which is %[4]v", name, i, lower[i], upper[i])}
			}
		}
		return nil
	}
	if j := slices.IndexFunc(model.Start, notFinite); j >= 0 {
		return refusal{C.Invalid_Number_Detected, fmt.Errorf("x[%d] starts at %v", j, model.Start[j])}
	}
	p := model.Problem()
	return errors.Join(crossing("x", p.Lower, p.Upper), crossing("g", p.ConstrLower, p.ConstrUpper))
}

// askForFirstGradient opens as IPOPT does, whose first evaluation is the gradient at the start. So a
// program sees the same first call, and one that refuses it gets the same code.
func askForFirstGradient(model *ampl.Model) {
	if p := model.Problem(); p.Grad != nil {
		x := make([]float64, len(model.Start))
		for j, v := range model.Start {
			x[j] = min(max(v, p.Lower[j]), p.Upper[j])
		}
		p.Grad(make([]float64, len(x)), x)
	}
}

func (a arrays) take(model *ampl.Model, answer *driver.Answer) {
	copy(a.x, answer.X)
	kernels.Fill(a.f, answer.Objective)
	kernels.Fill(a.g, math.NaN())
	copy(a.g, answer.Constr)
	copyAsWritten(model, a.lambda, answer.Lambda)
	copyAsWritten(model, a.lowerMult, answer.LowerMult)
	copyAsWritten(model, a.upperMult, answer.UpperMult)
}

func printLog(text []byte) {
	C.print_log((*C.char)(unsafe.Pointer(unsafe.SliceData(text))), C.size_t(len(text)))
}

// warned holds the warnings given so far, since a program may solve thousands of times with the same options.
var warned sync.Map

func warnOnce(text string) {
	if _, given := warned.LoadOrStore(text, true); !given {
		warn(text)
	}
}

// returnCodes turns the code that IPOPT writes in a .sol file into the one that it returns in C.
var returnCodes = map[int]C.int{
	0: C.Solve_Succeeded, 1: C.Solved_To_Acceptable_Level, 200: C.Infeasible_Problem_Detected, 300: C.Diverging_Iterates,
	400: C.Maximum_Iterations_Exceeded, 401: C.Maximum_CpuTime_Exceeded, 402: C.Maximum_WallTime_Exceeded, 403: C.User_Requested_Stop,
	500: C.Search_Direction_Becomes_Too_Small, 501: C.Restoration_Failed, 502: C.Error_In_Step_Computation, 550: C.Invalid_Number_Detected,
}

func codeOfAnswer(a *driver.Answer) C.int {
	code, _ := ipoptOutcome(a)
	switch {
	case a.Status == solvers.Invalid:
		return C.Invalid_Problem_Definition
	case code == driver.CodeFailed && a.Status != solvers.Stalled:
		return codeOfError(a.Cause)
	}
	return returnCodes[code]
}

func codeOfError(err error) C.int {
	if r, ok := errors.AsType[refusal](err); ok {
		return r.code
	}
	if errors.Is(err, memory.ErrExhausted) {
		return C.Insufficient_Memory
	}
	return C.Internal_Error
}
