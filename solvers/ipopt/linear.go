//go:build ipopt && cgo

package ipopt

import (
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/solvers"
)

// checkEnvironment refuses a linear solver that would start, and then fail to factor.
// OpenMP reads its variables as the program loads, so it is too late to set them here.
func (m Method) checkEnvironment() error {
	binding := strings.ToLower(os.Getenv("OMP_PROC_BIND"))
	if m.linearSolver() == "spral" && (!strings.EqualFold(os.Getenv("OMP_CANCELLATION"), "true") || binding == "" || binding == "false") {
		return solvers.Fail(solvers.Invalid, "linear_solver=spral needs OMP_CANCELLATION=TRUE and OMP_PROC_BIND=TRUE in the environment")
	}
	return nil
}

// threads returns the limit on OpenMP's threads, or 0 for none. conda-forge's MUMPS wakes a
// team of them for every small block, and on a busy machine each wake-up waits for a core.
// That made small problems over 20 times as slow.
func (m Method) threads() int {
	if m.linearSolver() == "mumps" && os.Getenv("OMP_NUM_THREADS") == "" {
		return 1
	}
	return 0
}

// linearSolverHint names the linear solver if the complaints are about it. IPOPT 3.14
// names only the library that it failed to load.
func (m Method) linearSolverHint(complaints string) string {
	solver, complaints := m.linearSolver(), strings.ToLower(complaints)
	if solver == "mumps" || !strings.Contains(complaints, solver) && !strings.Contains(complaints, "libhsl") {
		return ""
	}
	hint := "; this IPOPT cannot use the linear solver " + solver
	if strings.HasPrefix(solver, "pardiso") {
		hint += ". From IPOPT 3.14, MKL's PARDISO is pardisomkl and Panua's is pardiso; conda-forge's and Debian's builds have neither"
	}
	return hint
}
