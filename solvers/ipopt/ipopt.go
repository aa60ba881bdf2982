// Package ipopt runs IPOPT (Wächter and Biegler, 2006) as a [solvers.Method], with
// its limited-memory Hessian. Its iterates go to the same residual evaluator as
// those of every other method.
//
// The binding needs cgo, the IPOPT library and the build tag ipopt. Without the
// tag, a run ends with the status Unavailable.
package ipopt

import (
	"cmp"
	"strings"
	"time"
)

// HowToGet tells the user of a build without IPOPT what to do.
const HowToGet = "run `make deps`, then build again"

// Method is IPOPT with the MUMPS linear solver. The zero value has the paper's
// settings. MUMPS is not re-entrant, so concurrent runs take turns.
type Method struct {
	// MaxIterations is IPOPT's own limit, which also counts its restoration
	// steps; those are not reported to the run. Zero means 200.
	MaxIterations int
	// Options are more IPOPT options. They take precedence over the defaults.
	Options []Option
	// Report, unless nil, is called just before each iterate is reported to the
	// run. The run's clock keeps going during the call.
	Report func(Progress)
}

// Progress is what IPOPT knows about a run so far, and the run does not.
type Progress struct {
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
	return "IPOPT " + libraryVersion() + " with " + strings.ToUpper(cmp.Or(m.option("linear_solver"), "mumps"))
}

// option returns the first value that Options gives for a name, or "".
func (m Method) option(name string) string {
	for _, option := range m.Options {
		if strings.EqualFold(option.Name, name) {
			return option.Value
		}
	}
	return ""
}

// Option is one line of an IPOPT options file.
type Option struct{ Name, Value string }
