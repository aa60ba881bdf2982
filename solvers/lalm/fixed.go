// Package lalm implements the paper's method, the nonlinear-residual linearized
// augmented Lagrangian method (NR-LALM), in its three forms: [Fixed] is Algorithm
// 2.1, [Adaptive] is the variant behind Table 5.1, and [Stochastic] is Section 3.
// Each can add the second-order correction (SOC) of Section 4.
package lalm

import (
	"cmp"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Fixed is Algorithm 2.1: ρ and β never change, and every step is accepted.
type Fixed struct {
	// Rho is the penalty ρ, and Beta the proximal coefficient β. Both are required.
	Rho, Beta float64
	// SOC adds the second-order correction.
	SOC bool
}

// Solve implements [solvers.Method].
func (m Fixed) Solve(run *solvers.Run) error {
	return m.iterate(run, func(x, _ *solvers.Point, lambda []float64) *solvers.Slope {
		return x.Slope(lambda)
	})
}

// slopeSource gives ∇f + Jᵀλ at x, exactly or by an estimate that may look at the
// previous iterate.
type slopeSource func(x, previous *solvers.Point, lambda []float64) *solvers.Slope

func (m Fixed) iterate(run *solvers.Run, slopeAt slopeSource) error {
	rho, beta := m.Rho, m.Beta
	if err := cmp.Or(core.Positive("Rho", rho), core.Positive("Beta", beta)); err != nil {
		return err
	}
	x, lambda := run.Start()
	next, step := run.NewPoint(), solvers.NewStep(run.Oracle())
	for run.Continue(x, lambda) {
		previous := next // until the step overwrites it
		if err := step.Take(next, slopeAt(x, previous, lambda), rho, beta); err != nil {
			return err
		}
		if m.SOC {
			if err := step.Correct(next); err != nil {
				return err
			}
		}
		x, next = next, x
		kernels.AddScaled(lambda, rho, x.C()) // the classical update: λ ← λ + ρc(x)
		run.NoteStep(beta, 0)
	}
	return nil
}
