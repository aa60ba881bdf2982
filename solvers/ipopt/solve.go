//go:build ipopt && cgo

package ipopt

/*
#cgo pkg-config: ipopt
#cgo CXXFLAGS: -std=c++11
#include <stdlib.h>
#include "IpReturnCodes.h"
#include "bridge.h"
*/
import "C"

import (
	"math"
	"runtime/cgo"
	"sync"
	"unsafe"

	"github.com/nrlalm/nrlalm/solvers"
)

var mumps sync.Mutex

func libraryVersion() string { return C.GoString(C.nrlalm_ipopt_version()) }

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	rows, cols, err := run.Oracle().JacPattern()
	if err != nil {
		return err
	}
	x, lambda := run.Start()
	if len(rows)+len(x.X()) > math.MaxInt32 {
		return solvers.Fail(solvers.OutOfMemory, "the problem is too large for IPOPT's 32-bit indices")
	}
	s := &session{run: run, report: m.Report, reported: x, trial: run.NewPoint(), lambda: lambda, entries: len(rows)}
	handle, options := cgo.NewHandle(s), C.CString(m.optionsFile())
	defer handle.Delete()
	defer C.free(unsafe.Pointer(options))

	mumps.Lock()
	defer mumps.Unlock()
	code := C.nrlalm_ipopt_solve(C.uintptr_t(handle), C.int(len(x.X())), C.int(len(lambda)), C.int(len(rows)),
		(*C.int32_t)(unsafe.SliceData(rows)), (*C.int32_t)(unsafe.SliceData(cols)),
		(*C.double)(unsafe.SliceData(x.X())), options)
	if s.resumePanic != nil {
		s.resumePanic()
	}
	if err := run.Interrupted(); err != nil {
		return err
	}
	return explain(code)
}

// explain translates IPOPT's return code. Its own word on success counts for
// nothing: if the evaluator had agreed, the run would already be over.
func explain(code C.int) error {
	status, cause := solvers.Failed, "an internal error"
	switch code {
	case C.Solve_Succeeded, C.Solved_To_Acceptable_Level, C.Feasible_Point_Found, C.User_Requested_Stop:
		return nil
	case C.Maximum_Iterations_Exceeded:
		status, cause = solvers.IterationLimit, "its iteration limit"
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
		status, cause = solvers.Invalid, "more constraints than variables"
	case C.Invalid_Option:
		status, cause = solvers.Invalid, "an invalid option"
	}
	return solvers.Fail(status, "IPOPT reports %s (code %d)", cause, int(code))
}
