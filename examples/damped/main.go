// This program races a method of its own on Table 5.1. Copy it into your own module, and
// change Solve. docs/extending.md says how to run it.
package main

import (
	"github.com/nrlalm/nrlalm/experiments/race"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
)

func main() {
	race.Table(race.Method{Name: "damped", New: func(s race.Settings) solvers.Method {
		return damped{rho: s.Rho(), beta: s.Beta(), damping: s.Positive("damping", 0.8, "the share of the multiplier update to take")}
	}})
}

// damped is the paper's corrected step, with only a share of the multiplier update. β
// doubles until the augmented Lagrangian falls by a quarter of what the model predicts.
type damped struct{ rho, beta, damping float64 }

func (m damped) Solve(run *solvers.Run) error {
	x, lambda := run.Start()
	next, step, beta := run.NewPoint(), solvers.NewStep(run.Oracle()), m.beta
	try := func(beta float64) (bool, error) {
		if err := step.Take(next, x.Slope(lambda), m.rho, beta); err != nil {
			return false, err
		}
		before := x.Lagrangian(lambda, m.rho)
		return step.Correct(next) == nil && before-next.Lagrangian(lambda, m.rho) >= step.Predicted/4-backtrack.Noise(before), nil
	}
	for run.Continue(x, lambda) {
		accepted, _, err := backtrack.Search(run, beta, try)
		if err != nil {
			return err
		}
		x, next, beta = next, x, backtrack.Halve(accepted)
		for i, c := range x.C() {
			lambda[i] += m.damping * m.rho * c
		}
	}
	return nil
}
