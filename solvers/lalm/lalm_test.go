package lalm

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestBetaStaysWithinItsBounds(t *testing.T) {
	slope := func(grad float64) solvers.Problem {
		return solvers.Problem{Func: func(x []float64) float64 { return x[0] }, Grad: func(g, _ []float64) { g[0] = grad }}
	}
	last := 0.0
	settings := &solvers.Settings{MaxIterations: 30, Callback: func(it solvers.Iterate) error { last = it.Beta; return nil }}
	result, _ := solvers.Minimize(t.Context(), slope(1), []float64{0}, settings, Adaptive{Rho: 100, Beta: 10})
	check.Equal(t, "status when every step is excellent", result.Status, solvers.IterationLimit)
	check.Equal(t, "β at the floor", last, 1e-4)

	result, err := solvers.Minimize(t.Context(), slope(-1), []float64{0}, nil, Adaptive{Rho: 100, Beta: 10})
	check.Fails(t, err, "stalled", "β = 1e+08")
	check.Equal(t, "values: the start, 10·2⁰ … 10·2²³, and the ceiling", result.Counts.Func, 26)

	result, _ = solvers.Minimize(t.Context(), slope(-1), []float64{0}, nil, Adaptive{Rho: 100, Beta: 1e-30})
	check.Equal(t, "values: the start, and 61 trials", result.Counts.Func, 62)
}

func TestScheduleFor(t *testing.T) {
	paper := ScheduleFor(1 << 18)
	check.Equal(t, "schedule", paper, Schedule{Steps: 1248, Period: 36, Refresh: 4992, Update: 36})
	check.Equal(t, "gradients", paper.Gradients(), 262_056)
	check.Equal(t, "steps on a budget of 3", ScheduleFor(3).Steps, 0)
	check.Equal(t, "steps on a budget of 4", ScheduleFor(4).Steps, 1)
}
