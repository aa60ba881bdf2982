package interior

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// direction is a Newton step in v, y and z.
type direction struct {
	v, y, z []float64
	// reach and dualReach are the longest steps that keep the gaps, and z, positive.
	reach, dualReach float64
}

// factor factors the step's system at x, for the weight sigma on f.
func (s *solver) factor(sigma, delta float64) error {
	h, err := s.model.At(s.x, sigma, s.y)
	if err != nil {
		return err
	}
	s.system.Set(h, s.x.Jac, s.barrier.curvature())
	return s.refactor(delta)
}

func (s *solver) refactor(delta float64) error {
	trace := 1e-8 * math.Sqrt(math.Sqrt(s.barrier.mu)) // enough δ for J to lack rank
	return s.system.Factor(s.damping, delta, trace)
}

// solve sets d to the step towards the barrier's aims that removes the given residual
// of the constraints, and reports whether it is accurate.
func (s *solver) solve(d *direction, residual []float64) bool {
	kernels.Mix(s.rhs, -1, s.dual, 0, s.dual)
	s.barrier.push(s.rhs)
	kernels.Mix(d.y, -1, residual, 0, residual)
	accurate := s.system.Solve(d.v, d.y, s.rhs, d.y)
	s.barrier.complete(d)
	return accurate
}

// solveCarefully is solve, with new factors for as long as the result is inaccurate.
func (s *solver) solveCarefully(d *direction, residual []float64, delta float64) error {
	for regularised := 0; !s.solve(d, residual); {
		if !s.system.Sharpen() {
			if regularised++; regularised > 3 {
				break
			}
			delta, s.damping = max(100*s.system.Delta, 1e-10), max(100*s.system.Beta, 1e-10)
		}
		if err := s.refactor(delta); err != nil {
			return err
		}
	}
	return nil
}

// fitMultipliers sets y to minimise the error in stationarity, unless that makes it
// absurdly large.
func (s *solver) fitMultipliers() error {
	if clear(s.y); len(s.y) == 0 {
		return nil
	}
	clear(s.barrier.sigma)
	s.system.Set(nil, s.x.Jac, s.barrier.sigma)
	if err := s.system.Factor(1, 1e-8, 0); err != nil {
		return err
	}
	s.problem.LagrangianGrad(s.dual, s.x, 1, s.y)
	s.barrier.unbalanced(s.rhs, s.dual)
	kernels.Mix(s.rhs, -1, s.rhs, 0, s.rhs)
	if s.system.Solve(s.other.v, s.y, s.rhs, s.y); !(host.MaxAbs(s.y) <= 1e3*max(1, host.MaxAbs(s.x.Grad)/100)) {
		clear(s.y)
	}
	return nil
}
