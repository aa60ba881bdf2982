package matrixfree

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The parameters of the model of curvature.
const (
	CachedLength      = 1 << 17 // about the longest vector that stays in the processor's cache
	spectralSteps     = 2       // with βI alone, before BFGS pairs may be added
	longSpectralSteps = 8       // the same for longer vectors, whose pairs cost more
	spectralProgress  = 0.09    // of the squared gradient; a step that leaves more asks for pairs
	leastCosine       = 1e-8    // between s and y, for a BFGS pair to be kept
	betaDecay         = 4.0     // off β, after a step that showed no positive curvature
)

// curvature models the Hessian of the Lagrangian along the constraints.
//
// It begins as βI, which costs no vectors and is all that a well-conditioned
// problem needs. When the gradient stops falling quickly, BFGS pairs are added.
type curvature struct {
	beta       float64
	inverse    *inverseBFGS
	steps      int
	sparseGrad bool
	// s and d are the gradient along the constraints and its reshaped form. They
	// are nil until pairs are in use.
	s, d  []float64
	y, jv []float64 // length m
}

func newCurvature(x *core.Point, memory int, beta float64) curvature {
	n := len(x.X())
	c := curvature{beta: beta, inverse: newInverseBFGS(n, memory), sparseGrad: n > CachedLength && len(x.GradHead()) < n/2}
	kernels.Allocate(len(x.C()), &c.y, &c.jv)
	return c
}

// direction is the tangent step at full length, t = −(g + Jᵀλ)/beta for the g and λ of the slope.
type direction struct {
	slope        *core.Slope
	beta, length float64
	// descent is the fall in the Lagrangian along t, to first order.
	descent float64
}

func (c *curvature) direction(x *core.Point, lambda, zeros []float64) (direction, error) {
	if c.inverse.Len() > 0 {
		x.AddJacTVec(c.s, 1, x.Grad(), lambda)
		copy(c.d, c.s)
		c.inverse.Apply(c.d, c.beta)
		if err := c.project(x, c.d); err != nil {
			return direction{}, err
		}
		if descent := kernels.Dot(c.s, c.d); descent > 0 {
			slope := x.SlopeWith(c.d, zeros)
			return direction{slope, 1, math.Sqrt(slope.NormSq()), descent}, nil
		}
		c.inverse.Reset()
	}
	slope := x.Slope(lambda)
	return direction{slope, c.beta, math.Sqrt(slope.NormSq()) / c.beta, slope.NormSq() / c.beta}, nil
}

// project removes from v its part in the row space of J.
func (c *curvature) project(at *core.Point, v []float64) error {
	at.JacVec(c.jv, v)
	kernels.Scale(c.jv, -1, c.jv)
	if err := at.SolveRidged(c.y, c.jv, 0); err != nil {
		return err
	}
	at.AddJacTVec(v, 1, v, c.y)
	return nil
}

// secant is a step that was taken.
type secant struct {
	trial
	// lambda belongs to the new point, and slopeSq is ‖∇f + Jᵀλ‖² at the old one.
	lambda          []float64
	slopeSq, stepSq float64
	// normal is the length of the normal part, and remainder is λᵀ(c(x + p) − c − Jp).
	normal, remainder float64
}

// update learns from a step.
func (c *curvature) update(t secant) error {
	c.steps++
	n, patience := len(t.to.X()), spectralSteps
	if n > CachedLength {
		patience = longSpectralSteps
	}
	if c.s == nil && c.steps >= patience && t.to.Slope(t.lambda).NormSq() > spectralProgress*t.slopeSq {
		kernels.Allocate(n, &c.s, &c.d)
	}
	if c.s == nil {
		c.setBeta(c.spectral(t))
		return nil
	}

	// y is the change in ∇f + Jᵀλ, at the new multiplier.
	s, y := c.inverse.Spare()
	kernels.Mix(s, 1, t.to.X(), -1, t.from.X())
	t.from.AddJacTVec(y, 1, t.from.Grad(), t.lambda)
	kernels.Mix(y, 1, t.to.Grad(), -1, y)
	t.to.AddJacTVec(y, 1, y, t.lambda)
	if t.normal > 2*t.tangent { // the step says little about the curvature along the constraints
		if c.inverse.Len() == 0 {
			c.setBeta(kernels.Norm(y) / kernels.Norm(s))
		}
		return nil
	}
	if err := cmp.Or(c.project(t.to, s), c.project(t.to, y)); err != nil {
		return err
	}
	if sy := kernels.Dot(s, y); sy > leastCosine*kernels.Norm(s)*kernels.Norm(y) {
		c.inverse.Commit(sy)
		c.setBeta(kernels.NormSq(y) / sy)
	} else {
		c.inverse.Reset()
		c.setBeta(0)
	}
	return nil
}

// memoryBound reports whether passes over x are most of a step's work: x is too long for the
// cache, f depends on little of it, and there are no pairs. Steps then save passes where they can.
func (c *curvature) memoryBound() bool { return c.sparseGrad && c.s == nil }

// setBeta takes a measured curvature. If that is not positive, longer steps are safe.
func (c *curvature) setBeta(measured float64) {
	if measured > 0 && core.Finite(measured) {
		c.beta = measured
	} else {
		c.beta = max(c.beta/betaDecay, 1/core.Huge)
	}
}

// spectral returns the Barzilai–Borwein quotient of the Lagrangian's gradient. The
// constraints' share is read from their linearization error, which saves a pass.
func (c *curvature) spectral(t secant) float64 {
	x, next, grad, nextGrad := t.from.X(), t.to.X(), t.from.GradHead(), t.to.GradHead()
	var ss, sy float64
	for i := range grad {
		s := next[i] - x[i]
		ss, sy = ss+s*s, sy+s*(nextGrad[i]-grad[i])
	}
	if c.memoryBound() { // the step before its correction is nearly as long
		ss = t.stepSq
	} else {
		tailSq, _ := kernels.Sweep(nil, 0, 1, next[len(grad):], -1, x[len(grad):])
		ss += tailSq
	}
	return sy/ss + 2*t.remainder/t.stepSq
}
