// Package ipopt runs IPOPT (Wächter and Biegler, 2006) as a [solvers.Method]. It
// takes bounds, ranges and the problem's Hessian, and without a Hessian uses its
// limited-memory one. Its iterates go to the same residual evaluator as those of
// every other method.
//
// The binding needs cgo, the IPOPT library and the build tag ipopt. Without the
// tag, a run ends with the status Unavailable.
package ipopt

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"time"
)

// ErrSatisfied is the cause of a run that IPOPT ended as solved, by its own test,
// before the run's tolerance was met. The status of such a run is Stalled.
var ErrSatisfied = errors.New("IPOPT's own stopping test is met")

// HowToGet tells the user of a build without IPOPT what to do.
const HowToGet = "run `make deps`, then build again"

// Method is IPOPT, by default with the MUMPS linear solver. The zero value has the
// paper's settings. A starting multiplier other than zero makes it a warm start.
// MUMPS is not re-entrant, so concurrent runs take turns. It gets one OpenMP thread,
// unless OMP_NUM_THREADS is set.
type Method struct {
	// MaxIterations is IPOPT's own limit, which also counts its restoration
	// steps; those are not reported to the run. Zero means 200.
	MaxIterations int
	// Options are more IPOPT options. They take precedence over the defaults, and
	// the first of one name over the rest. If IPOPT rejects one, the run is Invalid.
	Options []Option
	// Stock starts from IPOPT's own defaults, which suit general models, in place of
	// the paper's tolerances and the linear algebra chosen for its problems. To
	// let IPOPT's own test end the run, give the run a negative Tolerance.
	Stock bool
	// RawStart is the starting point before the run moved it inside the bounds. IPOPT
	// scales a problem by its derivatives at the start, so with this it behaves as
	// it does on its own, and evaluates outside the bounds. Nil means the run's start.
	RawStart []float64
	// Report, unless nil, is called just before each iterate is reported to the
	// run. The run's clock keeps going during the call.
	Report func(Progress)
}

// TakesInequalities implements [solvers.GeneralMethod].
func (Method) TakesInequalities() {}

// Option is one line of an IPOPT options file.
type Option struct{ Name, Value string }

// Progress is what IPOPT knows about a run so far, and the run does not.
type Progress struct {
	// Iterations is IPOPT's own count, which includes restoration steps.
	Iterations int
	// LinearSolver is the wall time spent on the linear systems, which IPOPT
	// calls PDSystemSolverTotal. No other linear solver could save more than this.
	LinearSolver time.Duration
}

// Version returns IPOPT's version and default linear solver, or "" in a build
// without it.
func Version() string { return Method{}.Describe() }

// Describe returns IPOPT's version and the linear solver that the options choose,
// as in "IPOPT 3.14.19 with PARDISO", or "" in a build without it.
func (m Method) Describe() string {
	if libraryVersion() == "" {
		return ""
	}
	return "IPOPT " + libraryVersion() + " with " + strings.ToUpper(m.linearSolver())
}

func (m Method) linearSolver() string {
	return strings.ToLower(cmp.Or(valueOf(m.Options, "linear_solver"), "mumps"))
}

// valueOf returns the first value given for a name, or "". IPOPT ignores case.
func valueOf(options []Option, name string) string {
	i := slices.IndexFunc(options, func(o Option) bool { return strings.EqualFold(o.Name, name) })
	if i < 0 {
		return ""
	}
	return options[i].Value
}
