// Package mlalm implements MLALM, the momentum-based linearized augmented
// Lagrangian method of Shi, Wang and Wang (Math. Oper. Res., 2026), with batch 1.
package mlalm

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Method is a stochastic gradient step on the augmented Lagrangian, with
// recursive momentum. With q = Steps^¼, its step is η = StepScale/q, its penalty
// κ = 3q, its dual step 0.03κ, and its momentum weight α = ½.
type Method struct {
	// Steps is the horizon T. It is required.
	Steps int
	// StepScale is η·q. Zero means 0.1.
	StepScale float64
}

// StepsFor returns the most steps that fit a budget of sampled gradients.
func StepsFor(budget int) int { return (budget + 1) / 2 }

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	scale := cmp.Or(m.StepScale, 0.1)
	if err := core.Positive("StepScale", scale); err != nil {
		return err
	}
	sampler, err := run.PlanSamples(m.Steps)
	if err != nil {
		return err
	}
	const alpha = 0.5
	q := math.Pow(float64(m.Steps), 0.25)
	eta, kappa := scale/q, 3*q

	x, lambda := run.Start()
	previous := run.NewPoint()
	d, sample := make([]float64, len(x.X())), make([]int, 1)
	y := make([]float64, len(lambda)) // λ + κc, so that D = ∇F + Jᵀy
	for t := 0; run.Continue(x, lambda); t++ {
		sampler.Draw(sample)
		if t > 0 { // d ← (1 − α)(d − D(previous)); y still belongs to that point
			kernels.Mix(y, alpha-1, y, 0, y)
			previous.AddJacTVec(d, 1-alpha, d, y)
			previous.AddSampleGrad(d, sample, alpha-1)
		}
		kernels.Mix(y, 1, lambda, kappa, x.C())
		x.AddJacTVec(d, 1, d, y)
		x.AddSampleGrad(d, sample, 1)

		x, previous = previous, x
		kernels.Mix(x.Edit(), 1, previous.X(), -eta, d)
		kernels.AddScaled(lambda, 0.03*kappa, x.C())
	}
	return nil
}
