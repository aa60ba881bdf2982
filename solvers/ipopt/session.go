//go:build ipopt && cgo

package ipopt

import (
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
)

// session is the Go side of one IPOPT run.
type session struct {
	run               *solvers.Run
	jacobian, hessian pattern
	start             []float64
	// reported and lambda are the last pair shown to the run, and until then the start.
	reported, trial *solvers.Point
	lambda          []float64
	begun           bool
	// last and lastLambda are the pair that IPOPT ended with, once it has.
	last       *solvers.Point
	lastLambda []float64

	report     func(Progress)
	progress   Progress
	complaints strings.Builder
	// resumePanic continues a panic that must not unwind through C++.
	resumePanic func()
}

// pattern is the position of each entry of a sparse matrix.
type pattern struct{ rows, cols []int32 }

// at returns the point for IPOPT's x, reusing what is known there.
func (s *session) at(x []float64) *solvers.Point {
	if kernels.Identical(x, s.reported.X()) {
		return s.reported
	}
	if !kernels.Identical(x, s.trial.X()) {
		copy(s.trial.Edit(), x)
	}
	return s.trial
}

// iterate shows a pair to the run, and returns whether to go on.
func (s *session) iterate(x *solvers.Point, lambda []float64) bool {
	if x == s.trial {
		s.reported, s.trial = s.trial, s.reported
	}
	copy(s.lambda, lambda)
	s.begun = true
	if s.report != nil {
		s.report(s.progress)
	}
	return s.run.Continue(s.reported, s.lambda)
}

// reportLast shows the run the pair that IPOPT ended with, if that is news. It is
// when IPOPT ends in its restoration phase, goes back to an acceptable point, or has
// no variable to move.
func (s *session) reportLast() {
	sameButForRounding := func(a, b float64) bool { return math.Abs(a-b) <= 1e-14*math.Abs(a) }
	known := s.begun && s.last == s.reported && slices.EqualFunc(s.lambda, s.lastLambda, sameButForRounding)
	if s.last != nil && !known {
		s.iterate(s.last, s.lastLambda)
	}
}

// startBoundMult sets the multipliers of the bounds that best fit the starting pair.
func (s *session) startBoundMult(lowerMult, upperMult []float64) {
	s.reported.AddJacTVec(lowerMult, 1, s.reported.Grad(), s.lambda)
	for j, slope := range lowerMult {
		lowerMult[j], upperMult[j] = max(slope, 0), max(-slope, 0)
	}
}

// allFinite guards the derivatives, which IPOPT would hand to its linear solver unchecked.
func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return math.IsNaN(v - v) })
}
