//go:build !ipopt || !cgo

package ipopt

import "github.com/nrlalm/nrlalm/solvers"

func libraryVersion() string { return "" }

// Solve implements [solvers.Method].
func (Method) Solve(*solvers.Run) error {
	return solvers.Fail(solvers.Unavailable, "this build has no IPOPT: %s", HowToGet)
}
