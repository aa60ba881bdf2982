//go:build ipopt && cgo

package ipopt

/*
#include <stdbool.h>
#include <stdint.h>
*/
import "C"

import (
	"runtime/cgo"
	"slices"
	"time"
	"unsafe"
)

// view returns IPOPT's array as a slice. One that IPOPT does not want is empty.
func view(values *C.double, n int) []float64 {
	if values == nil {
		return nil
	}
	return unsafe.Slice((*float64)(values), n)
}

func (s *session) perVariable(values *C.double) []float64   { return view(values, len(s.trial.X())) }
func (s *session) perConstraint(values *C.double) []float64 { return view(values, len(s.lambda)) }

func (p pattern) copyTo(rows, cols *C.int) bool {
	copy(unsafe.Slice((*int32)(rows), len(p.rows)), p.rows)
	copy(unsafe.Slice((*int32)(cols), len(p.cols)), p.cols)
	return true
}

// serve answers one call from IPOPT. False tells IPOPT that it failed.
func serve(handle C.uintptr_t, work func(*session) bool) (ok C.bool) {
	s, _ := cgo.Handle(handle).Value().(*session)
	defer func() {
		if cause := recover(); cause != nil {
			s.resumePanic = func() { panic(cause) }
		}
	}()
	return C.bool(s.resumePanic == nil && work(s))
}

//export nrlalmBounds
func nrlalmBounds(handle C.uintptr_t, xLow, xHigh, cLow, cHigh *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		lower, upper := s.run.Oracle().Bounds()
		copy(s.perVariable(xLow), lower)
		copy(s.perVariable(xHigh), upper)
		lower, upper = s.run.Oracle().ConstrBounds()
		copy(s.perConstraint(cLow), lower)
		copy(s.perConstraint(cHigh), upper)
		return true
	})
}

//export nrlalmStart
func nrlalmStart(handle C.uintptr_t, x, lambda *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		copy(s.perVariable(x), s.start)
		copy(s.perConstraint(lambda), s.lambda)
		return true
	})
}

//export nrlalmStartBoundMult
func nrlalmStartBoundMult(handle C.uintptr_t, lower, upper *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		s.startBoundMult(s.perVariable(lower), s.perVariable(upper))
		return true
	})
}

//export nrlalmFunc
func nrlalmFunc(handle C.uintptr_t, x, f *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		*f = C.double(s.at(s.perVariable(x)).F())
		return true
	})
}

//export nrlalmGrad
func nrlalmGrad(handle C.uintptr_t, x, grad *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		copy(s.perVariable(grad), s.at(s.perVariable(x)).Grad())
		return allFinite(s.perVariable(grad))
	})
}

//export nrlalmConstr
func nrlalmConstr(handle C.uintptr_t, x, c *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		copy(s.perConstraint(c), s.at(s.perVariable(x)).C())
		return true
	})
}

//export nrlalmJacPattern
func nrlalmJacPattern(handle C.uintptr_t, rows, cols *C.int) C.bool {
	return serve(handle, func(s *session) bool { return s.jacobian.copyTo(rows, cols) })
}

//export nrlalmJac
func nrlalmJac(handle C.uintptr_t, x, values *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		entries := view(values, len(s.jacobian.rows))
		s.at(s.perVariable(x)).JacValues(entries)
		return allFinite(entries)
	})
}

//export nrlalmHessPattern
func nrlalmHessPattern(handle C.uintptr_t, rows, cols *C.int) C.bool {
	return serve(handle, func(s *session) bool { return s.hessian.copyTo(rows, cols) })
}

//export nrlalmHess
func nrlalmHess(handle C.uintptr_t, x *C.double, sigma C.double, lambda, values *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		entries := view(values, len(s.hessian.rows))
		s.at(s.perVariable(x)).HessValues(entries, float64(sigma), s.perConstraint(lambda))
		return allFinite(entries)
	})
}

//export nrlalmProgress
func nrlalmProgress(handle C.uintptr_t, iterations C.int, linearSeconds C.double) C.bool {
	return serve(handle, func(s *session) bool {
		s.progress = Progress{Iterations: int(iterations), LinearSolver: time.Duration(linearSeconds * 1e9)}
		return true
	})
}

//export nrlalmIterate
func nrlalmIterate(handle C.uintptr_t, x, lambda *C.double) C.bool {
	return serve(handle, func(s *session) bool { return s.iterate(s.at(s.perVariable(x)), s.perConstraint(lambda)) })
}

//export nrlalmMayContinue
func nrlalmMayContinue(handle C.uintptr_t) C.bool {
	return serve(handle, func(s *session) bool { return s.run.Interrupted() == nil })
}

//export nrlalmFinish
func nrlalmFinish(handle C.uintptr_t, x, lambda *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		s.last, s.lastLambda = s.at(s.perVariable(x)), slices.Clone(s.perConstraint(lambda))
		return true
	})
}

//export nrlalmComplain
func nrlalmComplain(handle C.uintptr_t, text *C.char) C.bool {
	return serve(handle, func(s *session) bool {
		if s.complaints.Len() < 1<<16 {
			s.complaints.WriteString(C.GoString(text))
		}
		return true
	})
}
