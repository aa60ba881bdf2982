package core

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// linearTolerance bounds the relative residual of the step's linear system.
const linearTolerance = 1e-10

// Step is the linearized augmented-Lagrangian step of Algorithm 2.1: the p with
//
//	(βI + ρJᵀJ)p = r,  r = −g − Jᵀ(λ + ρc).
//
// Every linearized method here takes this step. A Step describes the last one
// taken, and keeps its workspace for the next; p itself is never stored.
type Step struct {
	// NormSq is ‖p‖².
	NormSq float64
	// Model is c + Jp, the value of the linearized constraints.
	Model []float64
	// Predicted is ½pᵀr, the fall in the model of the augmented Lagrangian.
	Predicted float64

	jp, w, y, rhs []float64
}

// NewStep returns the workspace for steps on the oracle's problem.
func NewStep(o *Oracle) *Step {
	vector := func() []float64 { return make([]float64, o.m) }
	return &Step{Model: vector(), jp: vector(), w: vector(), y: vector(), rhs: vector()}
}

// Take sets next = x + p, where x, g and λ are those of the slope. It fails if the
// system's relative residual is above 1e-10 after one step of refinement.
func (s *Step) Take(next *Point, slope *Slope, rho, beta float64) error {
	x, c, reg := slope.at, slope.at.C(), regularization{shift: beta / rho}
	if err := s.solve(slope, beta, reg); err != nil {
		return err
	}
	rNormSq := slope.normSq + 2*rho*kernels.Dot(c, slope.js) + rho*rho*x.gram.times(s.y, c)
	for refined := false; ; refined = true {
		s.move(next, slope, beta)
		if s.Predicted = (beta*s.NormSq + rho*kernels.NormSq(s.jp)) / 2; !Finite(s.Predicted) {
			return Fail(NotFinite, "the step is not finite")
		}

		// The residual of the full system is Jᵀ(ρ(c + Jp) − w).
		kernels.Mix(s.rhs, rho, s.Model, -1, s.w)
		relative := math.Sqrt(x.gram.times(s.y, s.rhs) / max(1, rNormSq))
		if relative <= linearTolerance {
			return nil
		}
		if refined {
			return Fail(Singular, "the step's linear system has relative residual %.2g after refinement", relative)
		}
		if err := x.gram.solve(s.y, s.rhs, reg); err != nil {
			return err
		}
		kernels.AddScaled(s.w, reg.shift, s.y)
	}
}

// TakeRidged is Take for shift = β/ρ, which may be 0, and for a J that may have lost rank. It
// does not check the system's residual, or set Predicted.
func (s *Step) TakeRidged(next *Point, slope *Slope, beta, shift float64) error {
	if err := s.solve(slope, beta, regularization{shift, true}); err != nil {
		return err
	}
	s.move(next, slope, beta)
	return nil
}

// solve finds w = ρ(c + Jp). With s = g + Jᵀλ, it satisfies a system of order m:
//
//	(JJᵀ + (β/ρ)I)w = βc − Js.
func (s *Step) solve(slope *Slope, beta float64, reg regularization) error {
	kernels.Mix(s.rhs, beta, slope.at.C(), -1, slope.js)
	return slope.at.gram.solve(s.w, s.rhs, reg)
}

// move sets next = x + p, with p = −(g + Jᵀ(λ + w))/β, in one pass.
func (s *Step) move(next *Point, slope *Slope, beta float64) {
	x := slope.at
	kernels.Mix(s.y, -1/beta, slope.lambda, -1/beta, s.w)
	s.NormSq = x.sweepTo(next, Sweep{Keep: 1, Alpha: -1 / beta, V: slope.g, Y: s.y, JU: s.jp})
	kernels.Mix(s.Model, 1, x.C(), 1, s.jp)
}

// Correct applies the second-order correction (4.1) to z, the point that Take
// set. It is the shortest move that, to first order, brings c(z) to Model:
//
//	z ← z − J(z)ᵀ(J(z)J(z)ᵀ)⁻¹(c(z) − Model).
func (s *Step) Correct(z *Point) error {
	if err := s.solveCorrection(z, regularization{}); err != nil {
		return err
	}
	s.ApplyCorrection(z)
	return nil
}

// solveCorrection sets y so that the correction is J(z)ᵀy.
func (s *Step) solveCorrection(z *Point, reg regularization) error {
	kernels.Mix(s.rhs, 1, s.Model, -1, z.C())
	return z.gram.solve(s.y, s.rhs, reg)
}

// PlanCorrection returns the squared length of the correction at z, whose J may have lost rank.
func (s *Step) PlanCorrection(z *Point) (float64, error) {
	if err := s.solveCorrection(z, regularization{ridge: true}); err != nil {
		return 0, err
	}
	return z.gram.times(z.oracle.discard, s.y), nil
}

// ApplyCorrection moves z by the correction that was planned.
func (s *Step) ApplyCorrection(z *Point) { z.sweepTo(z, Sweep{Keep: 1, Y: s.y}) }
