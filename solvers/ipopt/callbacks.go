//go:build ipopt && cgo

package ipopt

/*
#include <stdbool.h>
#include <stdint.h>
*/
import "C"

import (
	"runtime/cgo"
	"time"
	"unsafe"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
)

// session is the Go side of one IPOPT run.
type session struct {
	run             *solvers.Run
	report          func(Progress)
	reported, trial *solvers.Point
	lambda          []float64
	entries         int
	// resumePanic continues a panic that must not unwind through C++.
	resumePanic func()
}

func view(values *C.double, n int) []float64 { return unsafe.Slice((*float64)(values), n) }

// at returns the point for IPOPT's x, reusing what is known there.
func (s *session) at(values *C.double) *solvers.Point {
	x := view(values, len(s.trial.X()))
	if kernels.Identical(x, s.reported.X()) {
		return s.reported
	}
	if !kernels.Identical(x, s.trial.X()) {
		copy(s.trial.Edit(), x)
	}
	return s.trial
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

//export nrlalmFunc
func nrlalmFunc(handle C.uintptr_t, x, f *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		*f = C.double(s.at(x).F())
		return true
	})
}

//export nrlalmGrad
func nrlalmGrad(handle C.uintptr_t, x, grad *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		g := s.at(x).Grad()
		copy(view(grad, len(g)), g)
		return true
	})
}

//export nrlalmConstr
func nrlalmConstr(handle C.uintptr_t, x, c *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		copy(view(c, len(s.lambda)), s.at(x).C())
		return true
	})
}

//export nrlalmJac
func nrlalmJac(handle C.uintptr_t, x, values *C.double) C.bool {
	return serve(handle, func(s *session) bool {
		s.at(x).JacValues(view(values, s.entries))
		return true
	})
}

//export nrlalmIterate
func nrlalmIterate(handle C.uintptr_t, x, y *C.double, yScale, linearSeconds C.double) C.bool {
	return serve(handle, func(s *session) bool {
		if s.at(x) == s.trial {
			s.reported, s.trial = s.trial, s.reported
		}
		for i, scaled := range view(y, len(s.lambda)) {
			s.lambda[i] = scaled * float64(yScale)
		}
		if s.report != nil {
			s.report(Progress{LinearSolver: time.Duration(float64(linearSeconds) * float64(time.Second))})
		}
		return s.run.Continue(s.reported, s.lambda)
	})
}

//export nrlalmMayContinue
func nrlalmMayContinue(handle C.uintptr_t) C.bool {
	return serve(handle, func(s *session) bool { return s.run.Interrupted() == nil })
}
