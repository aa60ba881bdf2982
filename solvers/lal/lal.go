// Package lal implements L-AL, the linearized augmented Lagrangian method of
// El Bourkhissi and Necoara (arXiv:2301.08345).
package lal

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
	"github.com/nrlalm/nrlalm/solvers/internal/param"
)

// Method takes the same step as NR-LALM, but updates the multiplier with the
// linearized constraints, λ ← λ + ρ(c + Jp). It doubles β until a Lyapunov
// function falls enough, and begins each iteration at half the last β.
type Method struct {
	// Rho is the penalty ρ, and Beta the first β. Both are required.
	Rho, Beta float64
}

// Solve implements [solvers.Method].
func (m Method) Solve(run *solvers.Run) error {
	rho, beta := m.Rho, m.Beta
	if err := cmp.Or(param.Positive("Rho", rho), param.Positive("Beta", beta)); err != nil {
		return err
	}
	x, lambda := run.Start()
	next, nextLambda := run.NewPoint(), make([]float64, len(lambda))
	step := solvers.NewStep(run.Oracle())
	var memory, nextMemory float64 // (β/4)‖p‖² of the last step and of the trial
	try := func(beta float64) (bool, error) {
		if err := step.Take(next, x.Slope(lambda), rho, beta); err != nil {
			return false, err
		}
		kernels.Mix(nextLambda, 1, lambda, rho, step.Model)
		nextMemory = beta / 4 * step.NormSq
		before := x.Lagrangian(lambda, rho) + memory
		after := next.Lagrangian(nextLambda, rho) + nextMemory
		return descends(before, after, rho*kernels.NormSq(step.Model), memory+nextMemory), nil
	}
	for run.Continue(x, lambda) {
		accepted, _, err := backtrack.Search(run, beta, try)
		if err != nil {
			return err
		}
		x, next = next, x
		copy(lambda, nextLambda)
		memory, beta = nextMemory, backtrack.Halve(accepted)
	}
	return nil
}

// descends is the acceptance test. dualRise is ‖λ⁺ − λ‖²/ρ.
func descends(before, after, dualRise, memories float64) bool {
	noise := backtrack.Noise(max(math.Abs(before), math.Abs(after)))
	return backtrack.Finite(after) && after-before <= 1.5*dualRise-memories+noise
}
