// Package ssqp implements S-SQP, the stochastic sequential quadratic programming
// method of Berahas, Curtis, Robinson and Zhou (SIAM J. Optim., 2021), with the
// identity as its Hessian.
package ssqp

import (
	"cmp"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Method is S-SQP. All fields are required.
type Method struct {
	// Steps is the number of iterations, and Batch the distinct samples in each.
	Steps, Batch int
	// L and Gamma are Lipschitz constants of ∇f and of the Jacobian. They set the
	// step length.
	L, Gamma float64
}

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	if err := cmp.Or(core.Positive("Batch", m.Batch), core.Positive("L", m.L), core.Positive("Gamma", m.Gamma)); err != nil {
		return err
	}
	sampler, err := run.PlanSamples(m.Steps)
	if err != nil {
		return err
	}
	if samples := run.Oracle().Samples(); m.Batch > samples {
		return solvers.Fail(solvers.Invalid, "a batch of %d distinct samples cannot be drawn from %d", m.Batch, samples)
	}
	x, y := run.Start()
	next, batch := run.NewPoint(), make([]int, m.Batch)
	g, minusD, rhs := make([]float64, len(x.X())), make([]float64, len(x.X())), make([]float64, len(y))
	rule := lengthRule{tau: 1, xi: 1, l: m.L, gamma: m.Gamma}
	for run.Continue(x, y) {
		sampler.DrawDistinct(batch)
		clear(g)
		x.AddSampleGrad(g, batch, 1/float64(m.Batch))

		// y = (JJᵀ)⁻¹(c − Jg) and d = −g − Jᵀy solve the quadratic subproblem.
		x.JacVec(rhs, g)
		kernels.Mix(rhs, 1, x.C(), -1, rhs)
		if err := x.SolveGram(y, rhs, 0); err != nil {
			return err
		}
		x.AddJacTVec(minusD, 1, g, y)
		if dd := kernels.NormSq(minusD); dd != 0 {
			length := rule.length(kernels.Dot(x.C(), y), dd, floats.Norm(x.C(), 1))
			kernels.Mix(next.Edit(), 1, x.X(), -length, minusD)
			x, next = next, x
		}
	}
	return nil
}

// lengthRule holds the merit parameter τ and the ratio parameter ξ, which only fall.
type lengthRule struct{ tau, xi, l, gamma float64 }

// length returns the step length from s = gᵀd + ‖d‖², ‖d‖² and ‖c‖₁.
//
// s must be computed as cᵀy, which it equals. Near a solution d is far shorter than g,
// so gᵀd is all rounding error. That error could make the reduction and then ξ negative,
// after which every step would lead away from the solution.
func (r *lengthRule) length(s, dd, violation float64) float64 {
	const epsilon, sigma, theta = 1e-6, 0.5, 10
	if s > 0 {
		if trial := (1 - sigma) * violation / s; r.tau > trial {
			r.tau = (1 - epsilon) * trial
		}
	}
	reduction := violation - r.tau*s + r.tau*dd/2 // at least σ‖c‖₁ + τ‖d‖²/2
	if trial := reduction / (r.tau * dd); r.xi > trial {
		r.xi = (1 - epsilon) * trial
	}
	e := r.tau*r.l + r.gamma
	floor := r.xi * r.tau / e
	clip := func(a float64) float64 { return min(max(a, floor), floor+theta) }
	long, short := clip(reduction/(e*dd)), clip((reduction-4*violation)/(e*dd))
	switch {
	case long < 1:
		return long
	case short <= 1:
		return 1
	default:
		return short
	}
}
