package ssqp

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestLengthRule(t *testing.T) {
	// At a feasible point s = 0, so Δ = τ‖d‖²/2 and ξ falls to just under ½.
	rule := lengthRule{tau: 1, xi: 1, l: 3, gamma: 1}
	check.Near(t, "length", rule.length(0, 4, 0), 0.125, 1e-15)
	check.Near(t, "ξ", rule.xi, 0.5*(1-1e-6), 1e-15)
	check.Equal(t, "τ", rule.tau, 1)

	// With s = 4 and ‖c‖₁ = 1, τ falls to just under (1 − σ)/4.
	rule = lengthRule{tau: 1, xi: 1, l: 3, gamma: 1}
	rule.length(4, 1, 1)
	check.Near(t, "τ", rule.tau, 0.125*(1-1e-6), 1e-15)

	// Δ = 99.5 and E = 2 would give 49.75, but the cap is ξτ/E + θ.
	rule = lengthRule{tau: 1, xi: 1, l: 1, gamma: 1}
	check.Near(t, "capped length", rule.length(-99, 1, 0), 10.5, 1e-15)
}

func TestAZeroDirectionMovesOnToTheNextBatch(t *testing.T) {
	problem := solvers.Problem{
		Func: func([]float64) float64 { return 0 }, Samples: 4, SampleGrad: func(_, _ []float64, _ []int, _ float64) {},
	}
	settings := &solvers.Settings{Tolerance: -1}
	result, err := solvers.Minimize(t.Context(), problem, []float64{2}, settings, Method{Steps: 3, Batch: 2, L: 1, Gamma: 1})
	check.OK(t, err)
	check.Equal(t, "x", result.X[0], 2)
	check.Equal(t, "sampled gradients", result.Counts.SampleGrad, 6)

	_, err = solvers.Minimize(t.Context(), problem, []float64{2}, settings, Method{Steps: 3, Batch: 5, L: 1, Gamma: 1})
	check.Fails(t, err, "5 distinct samples")
}
