// This program races a stochastic method of its own on Figure 5.2. Copy it into your own
// module, and change Solve. docs/extending.md says how to run it.
package main

import (
	"github.com/nrlalm/nrlalm/experiments/race"
	"github.com/nrlalm/nrlalm/solvers"
)

func main() {
	race.Figure(race.StochasticMethod{Name: "minibatch", New: func(s race.Settings, c race.Contest) (solvers.Method, int) {
		m := minibatch{beta: s.Positive("beta", 48, "the proximal coefficient β"), batch: s.Count("batch", 256, "the samples in a step")}
		m.steps = c.Budget / m.batch
		return m, m.steps
	}})
}

// minibatch is the paper's step on a plain mean of sampled gradients.
type minibatch struct {
	beta         float64
	batch, steps int
}

func (m minibatch) Solve(run *solvers.Run) error {
	const rho = 300
	sampler, err := run.PlanSamples(m.steps)
	if err != nil {
		return err
	}
	x, lambda := run.Start()
	next, step := run.NewPoint(), solvers.NewStep(run.Oracle())
	gradient, batch := make([]float64, len(x.X())), make([]int, m.batch)
	for run.Continue(x, lambda) {
		sampler.Draw(batch)
		clear(gradient)
		x.AddSampleGrad(gradient, batch, 1/float64(m.batch))
		if err := step.Take(next, x.SlopeWith(gradient, lambda), rho, m.beta); err != nil {
			return err
		}
		x, next = next, x
		for i, c := range x.C() {
			lambda[i] += rho * c
		}
	}
	return nil
}
