// Package ipopt runs IPOPT (Wächter and Biegler, 2006) as a [solvers.Method], with
// its limited-memory Hessian. Its iterates go to the same residual evaluator as
// those of every other method.
//
// The binding needs cgo, the IPOPT library and the build tag ipopt. Without the
// tag, a run ends with the status Unavailable.
package ipopt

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
}

// Option is one line of an IPOPT options file.
type Option struct{ Name, Value string }
