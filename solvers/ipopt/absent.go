//go:build !ipopt || !cgo

package ipopt

import "github.com/nrlalm/nrlalm/solvers"

// Version returns IPOPT's version and linear solver, or "" in a build without it.
func Version() string { return "" }

// Solve implements [solvers.Method].
func (Method) Solve(*solvers.Run) error {
	return solvers.Fail(solvers.Unavailable, "this build has no IPOPT: %s", HowToGet)
}
