//go:build ipopt && cgo

package ipopt

/*
#cgo pkg-config: ipopt
#cgo CXXFLAGS: -std=c++11
#cgo linux LDFLAGS: -ldl
#include <stdlib.h>
#include "IpReturnCodes.h"
#include "bridge.h"
*/
import "C"

import (
	"math"
	"runtime/cgo"
	"slices"
	"strings"
	"sync"
	"unsafe"

	"github.com/nrlalm/nrlalm/solvers"
)

var mumps sync.Mutex

func libraryVersion() string { return C.GoString(C.nrlalm_ipopt_version()) }

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) (err error) {
	if err := m.checkEnvironment(); err != nil {
		return err
	}
	s := &session{run: run, report: m.Report, trial: run.NewPoint()}
	s.reported, s.lambda = run.Start()
	if s.start = m.RawStart; s.start == nil {
		s.start = s.reported.X()
	} else if len(s.start) != len(s.reported.X()) {
		return solvers.Fail(solvers.Invalid, "RawStart has length %d, not %d", len(s.start), len(s.reported.X()))
	}
	if s.jacobian.rows, s.jacobian.cols, err = run.Oracle().JacPattern(); err != nil {
		return err
	}
	if !strings.EqualFold(valueOf(m.Options, "hessian_approximation"), "limited-memory") {
		if s.hessian.rows, s.hessian.cols, err = run.Oracle().HessPattern(); err != nil {
			return err
		}
	}
	hasHessian, warm := s.hessian.rows != nil, slices.ContainsFunc(s.lambda, func(v float64) bool { return v != 0 })
	if !hasHessian && strings.EqualFold(valueOf(m.Options, "hessian_approximation"), "exact") {
		return solvers.Fail(solvers.Invalid, "hessian_approximation is exact, but the problem has no Hessian")
	}
	if len(s.jacobian.rows)+len(s.hessian.rows)+len(s.trial.X()) > math.MaxInt32 {
		return solvers.Fail(solvers.OutOfMemory, "the problem is too large for IPOPT's 32-bit indices")
	}
	options, err := optionsFile(m.allOptions(hasHessian, warm))
	if err != nil {
		return err
	}

	code := s.optimize(options, m.threads())
	if s.resumePanic != nil {
		s.resumePanic()
	}
	if err := run.Interrupted(); err != nil {
		return err
	}
	if code > C.Not_Enough_Degrees_Of_Freedom && code != C.User_Requested_Stop { // lower codes come with no point
		s.reportLast()
	}
	return m.explain(code, s.complaints.String())
}

// optimize runs IPOPT, and returns its code.
func (s *session) optimize(options string, threads int) C.int {
	handle, text := cgo.NewHandle(s), C.CString(options)
	defer handle.Delete()
	defer C.free(unsafe.Pointer(text))
	mumps.Lock()
	defer mumps.Unlock()
	return C.nrlalm_ipopt_solve(C.uintptr_t(handle), C.nrlalm_sizes{
		variables: C.int(len(s.trial.X())), constraints: C.int(len(s.lambda)),
		jacobian: C.int(len(s.jacobian.rows)), hessian: C.int(len(s.hessian.rows)),
	}, text, C.int(threads))
}

// explain translates IPOPT's return code and error messages. Its own word on success
// counts for nothing: if the evaluator had agreed, the run would already be over.
func (m Method) explain(code C.int, complaints string) error {
	const wallTimeExceeded = -5 // from IPOPT 3.14 on
	status, cause, hint := solvers.Failed, "an internal error", ""
	switch code {
	case C.User_Requested_Stop:
		return nil
	case C.Solve_Succeeded, C.Solved_To_Acceptable_Level, C.Feasible_Point_Found:
		return solvers.Fail(solvers.Stalled, "%w (code %d), but the run's is not", ErrSatisfied, int(code))
	case C.Maximum_Iterations_Exceeded:
		status, cause = solvers.IterationLimit, "its iteration limit"
	case C.Maximum_CpuTime_Exceeded, wallTimeExceeded:
		status, cause = solvers.TimeLimit, "its time limit"
	case C.Search_Direction_Becomes_Too_Small, C.Restoration_Failed:
		status, cause = solvers.Stalled, "no further progress"
	case C.Infeasible_Problem_Detected:
		status, cause = solvers.Infeasible, "local infeasibility"
	case C.Diverging_Iterates:
		status, cause = solvers.Unbounded, "diverging iterates"
	case C.Error_In_Step_Computation:
		status, cause = solvers.Singular, "an error in the linear solver"
	case C.Invalid_Number_Detected:
		status, cause = solvers.NotFinite, "a value that is not finite"
	case C.Insufficient_Memory:
		status, cause = solvers.OutOfMemory, "too little memory"
	case C.Not_Enough_Degrees_Of_Freedom:
		status, cause = solvers.Invalid, "more equality constraints than free variables"
	case C.Invalid_Problem_Definition:
		status, cause = solvers.Invalid, "an invalid problem"
	case C.Invalid_Option:
		status, cause, hint = solvers.Invalid, "an invalid option", m.linearSolverHint(complaints)
	}
	if lacksMemory(complaints) { // IPOPT takes that for any other failure to find a step
		status, cause = solvers.OutOfMemory, "too little memory"
	}
	return solvers.Fail(status, "IPOPT reports %s (code %d)%s%s", cause, int(code), strings.TrimSuffix(gist(complaints), "."), hint)
}
