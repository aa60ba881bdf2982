//go:build lib

package main

// #include "lib.h"
import "C"

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers"
)

// This file has the functions of IPOPT's interface that set a problem up. lib.c calls them.

// cProblem is what an IpoptProblem stands for. One thread at a time may use it.
type cProblem struct {
	definition                       C.definition
	lower, upper, rowLower, rowUpper []float64
	given                            []assignment
	scaling                          *solvers.Scaling
	intermediate                     C.Intermediate_CB

	solving atomic.Bool
	// current is set during the intermediate callback.
	current *snapshot
}

var (
	problems    sync.Map // from serial number to *cProblem
	lastProblem atomic.Uintptr
	// asIPOPTLibrary reads ipopt.opt, takes 1e19 for no bound, and lays the log out as IPOPT does.
	asIPOPTLibrary = call{program: ipoptName, inLibrary: true}
)

func complain(err error) { fmt.Fprintln(os.Stderr, "nrlalm:", oneLine(err.Error())) }

// with does something to a problem, and reports whether that went well. If not, it says why.
func with(serial C.uintptr_t, do func(*cProblem) error) (ok C.bool) {
	defer catch(complain)
	err := errors.New("the problem is NULL, or has been freed")
	if p, found := problems.Load(serial); found {
		err = do(p.(*cProblem))
	}
	if err != nil {
		complain(err)
	}
	return err == nil
}

//export createProblem
func createProblem(d *C.definition, lower, upper, rowLower, rowUpper *C.double) (serial C.uintptr_t) {
	defer catch(complain)
	var err error
	switch {
	case d.n < 1 || d.m < 0 || d.jacobian_entries < 0 || d.hessian_entries < 0 || d.m == 0 && d.jacobian_entries > 0:
		err = fmt.Errorf("no problem has %d variables, %d constraints, %d entries in the Jacobian and %d in the Hessian",
			d.n, d.m, d.jacobian_entries, d.hessian_entries)
	case d.first_index != 0 && d.first_index != 1:
		err = fmt.Errorf("index_style is %d, and not 0 or 1", d.first_index)
	case lower == nil || upper == nil || d.f == nil || d.gradient == nil:
		err = errors.New("x_L, x_U, eval_f or eval_grad_f is NULL")
	case d.m > 0 && (rowLower == nil || rowUpper == nil || d.g == nil || d.jacobian == nil):
		err = errors.New("there are constraints, but g_L, g_U, eval_g or eval_jac_g is NULL")
	default:
		err = memory.Check("the bounds", memory.SizeOf[float64](2, int(d.n)+int(d.m)))
	}
	if err != nil {
		complain(fmt.Errorf("CreateIpoptProblem: %w", err))
		return 0
	}
	serial = C.uintptr_t(lastProblem.Add(1))
	problems.Store(serial, &cProblem{
		definition: *d, lower: slices.Clone(floats(lower, d.n)), upper: slices.Clone(floats(upper, d.n)),
		rowLower: slices.Clone(floats(rowLower, d.m)), rowUpper: slices.Clone(floats(rowUpper, d.m)),
	})
	return serial
}

//export freeProblem
func freeProblem(serial C.uintptr_t) { problems.Delete(serial) }

//export addTextOption
func addTextOption(serial C.uintptr_t, name, value *C.char) C.bool {
	return with(serial, func(p *cProblem) error {
		if value == nil {
			return fmt.Errorf("the value of %q is NULL", C.GoString(name))
		}
		return p.add(C.GoString(name), C.GoString(value))
	})
}

//export addNumberOption
func addNumberOption(serial C.uintptr_t, name *C.char, value C.double) C.bool {
	return with(serial, func(p *cProblem) error { return p.add(C.GoString(name), fmt.Sprint(value)) })
}

// add checks an option, and keeps it in place of any earlier value. Unlike the command, it refuses an unknown name.
func (p *cProblem) add(name, value string) error {
	a, trial := assignment{strings.ToLower(name), value, "in the program"}, asIPOPTLibrary.defaultOptions()
	honoured, err := trial.set(trial.table(), a)
	switch {
	case err != nil:
		return fmt.Errorf("%s is %q: %w", a.name, value, err)
	case !honoured && !isHarmless(a.name):
		return fmt.Errorf("there is no option %q (the nearest name is %s)", name, nearestName(a.name))
	}
	p.given = append(slices.DeleteFunc(p.given, func(earlier assignment) bool { return earlier.name == a.name }), a)
	return nil
}

//export openOutputFile
func openOutputFile(serial C.uintptr_t, name *C.char, level C.int) C.bool {
	return with(serial, func(p *cProblem) error {
		path, err := filepath.Abs(C.GoString(name))
		if err == nil {
			err = p.add("file_print_level", strconv.Itoa(int(level)))
		}
		if err == nil {
			err = os.WriteFile(path, nil, 0o666)
		}
		if err != nil {
			return fmt.Errorf("OpenIpoptOutputFile: %w", err)
		}
		return errors.Join(p.add("output_file", path), p.add("file_append", "yes"))
	})
}

//export setScaling
func setScaling(serial C.uintptr_t, f C.double, x, g *C.double) C.bool {
	return with(serial, func(p *cProblem) error {
		s := &solvers.Scaling{F: float64(f), X: slices.Clone(floats(x, p.definition.n)), C: slices.Clone(floats(g, p.definition.m))}
		if slices.ContainsFunc(slices.Concat(s.X, s.C, []float64{s.F}), notFinite) {
			return errors.New("SetIpoptProblemScaling: a factor is not finite")
		}
		p.scaling = s
		return nil
	})
}

func notFinite(v float64) bool { return math.IsNaN(v - v) }

//export setIntermediate
func setIntermediate(serial C.uintptr_t, callback C.Intermediate_CB) C.bool {
	return with(serial, func(p *cProblem) error {
		p.intermediate = callback
		return nil
	})
}
