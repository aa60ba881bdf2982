package lalm

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestJudge(t *testing.T) {
	const noise = 64 * 0x1p-52
	for _, c := range []struct {
		name                     string
		before, after, predicted float64
		want                     verdict
	}{
		{"just under 5%", 1, 0.951, 1, rejected},
		{"just over 5%", 1, 0.949, 1, acceptable},
		{"just under all", 1, 0.001, 1, acceptable},
		{"all", 1, 0, 1, excellent},
		{"a rise within the noise", 0, 0.9 * noise, noise, excellent},
		{"a rise beyond the noise", 0, 1.1 * noise, noise, rejected},
		{"no fall, with a prediction above the noise", 0, 0, 1.1 * noise, rejected},
		{"noise grows with the value", -1e6, -1e6, 1e5 * noise, excellent},
		{"NaN", 1, math.NaN(), 1, rejected},
		{"−Inf", 1, math.Inf(-1), 1, rejected},
	} {
		check.Equal(t, c.name, judge(c.before, c.after, c.predicted), c.want)
	}
}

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
