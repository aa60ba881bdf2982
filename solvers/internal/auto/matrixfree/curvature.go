package matrixfree

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/lbfgs"
)

// curvature models the Hessian of the Lagrangian along the constraints.
//
// It begins as βI, which costs no vectors and is all that a well-conditioned
// problem needs. When the gradient stops falling quickly, BFGS pairs are added.
type curvature struct {
	beta    float64
	inverse *lbfgs.Inverse
	steps   int
	// s and d are the gradient along the constraints and its reshaped form. They
	// are nil until pairs are in use.
	s, d  []float64
	y, jv []float64 // length m
}

func newCurvature(n, m, memory int, beta float64) curvature {
	return curvature{beta: beta, inverse: lbfgs.New(n, memory), y: make([]float64, m), jv: make([]float64, m)}
}

// direction is the tangent step at full length, t = −(g + Jᵀλ)/beta for the g and λ
// at which the step is aimed.
type direction struct {
	beta, length float64
	// descent is the fall in the Lagrangian along t, to first order.
	descent float64
}

func (c *curvature) direction(step host.Step, x host.Point, lambda []float64) (direction, error) {
	if c.inverse.Len() > 0 {
		x.AddJacTVec(c.s, 1, x.Grad(), lambda)
		copy(c.d, c.s)
		c.inverse.Apply(c.d, c.beta)
		if err := c.project(x, c.d); err != nil {
			return direction{}, err
		}
		if descent := kernels.Dot(c.s, c.d); descent > 0 {
			return direction{1, math.Sqrt(step.AimAlong(x, c.d)), descent}, nil
		}
		c.inverse.Reset()
	}
	normSq := step.Aim(x, lambda)
	return direction{c.beta, math.Sqrt(normSq) / c.beta, normSq / c.beta}, nil
}

// project removes from v its part in the row space of J.
func (c *curvature) project(at host.Point, v []float64) error {
	at.JacVec(c.jv, v)
	kernels.Mix(c.jv, -1, c.jv, 0, c.jv)
	if err := at.SolveRidged(c.y, c.jv, 0); err != nil {
		return err
	}
	at.AddJacTVec(v, 1, v, c.y)
	return nil
}

// update learns from the step from a.x to a.next. a.lambda belongs to a.next.
func (c *curvature) update(a *Solver, t trial) error {
	if t.jumped {
		c.inverse.Reset()
		return nil
	}
	c.steps++
	stationarity, _ := a.run.Errors()
	slowing := math.Sqrt(a.next.SlopeNormSq(a.lambda)) > 0.3*stationarity
	if c.s == nil && slowing && c.steps >= patience(len(a.x.X())) {
		c.s, c.d = kernels.Make[float64](len(a.x.X())), kernels.Make[float64](len(a.x.X()))
	}
	if c.s == nil {
		c.setBeta(spectral(a))
		return nil
	}

	// y is the change in ∇f + Jᵀλ, at the new multiplier.
	s, y := c.inverse.Spare()
	kernels.Mix(s, 1, a.next.X(), -1, a.x.X())
	a.x.AddJacTVec(y, 1, a.x.Grad(), a.lambda)
	kernels.Mix(y, 1, a.next.Grad(), -1, y)
	a.next.AddJacTVec(y, 1, y, a.lambda)
	if t.normal.length > 2*t.tangent {
		// The step says little about the curvature along the constraints.
		if c.inverse.Len() == 0 {
			c.setBeta(norm(y) / norm(s))
		}
		return nil
	}
	if err := c.project(a.next, s); err != nil {
		return err
	}
	if err := c.project(a.next, y); err != nil {
		return err
	}
	sy, yy := kernels.Dot(s, y), kernels.NormSq(y)
	if sy > 1e-8*norm(s)*math.Sqrt(yy) {
		c.inverse.Commit(sy)
		c.setBeta(yy / sy)
		return nil
	}
	c.inverse.Reset()
	c.setBeta(0)
	return nil
}

// patience returns how many steps to take before turning to pairs. Vectors too long
// for the cache can cost more than the iterations that they save.
func patience(n int) int {
	if n > cached {
		return 8
	}
	return 2
}

// setBeta takes a measured curvature. If that is not positive, longer steps are safe.
func (c *curvature) setBeta(measured float64) {
	if measured > 0 && host.Finite(measured) {
		c.beta = measured
	} else {
		c.beta = max(c.beta/4, 1e-100)
	}
}

// spectral returns the Barzilai–Borwein quotient of the Lagrangian's gradient. The
// constraints' share is read from their linearization error, which saves a pass.
func spectral(a *Solver) float64 {
	x, next, grad, nextGrad := a.x.X(), a.next.X(), a.x.GradHead(), a.next.GradHead()
	var ss, sy float64
	for i := range grad {
		s := next[i] - x[i]
		ss, sy = ss+s*s, sy+s*(nextGrad[i]-grad[i])
	}
	stepSq, _ := a.step.Taken()
	if a.frugal() { // the step before its correction is nearly as long
		ss = stepSq
	} else {
		tailSq, _ := kernels.Sweep(nil, 0, 1, next[len(grad):], -1, x[len(grad):])
		ss += tailSq
	}
	return sy/ss + 2*kernels.Dot(a.lambda, a.remainder)/stepSq
}
