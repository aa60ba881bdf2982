package main

import (
	"context"

	"github.com/nrlalm/nrlalm/solvers"
)

// bestIterate keeps the feasible iterate with the least f or, until there is one, the
// iterate that is nearest to feasible.
type bestIterate struct {
	x, lambda    []float64
	f, violation float64
}

func (b *bestIterate) consider(it solvers.Iterate) {
	f, violation := it.Point.F(), max(it.Residual.Feasibility, solvers.SolvedViolation)
	if b.x == nil || violation < b.violation || violation == b.violation && f <= b.f {
		b.x, b.lambda = append(b.x[:0], it.Point.X()...), append(b.lambda[:0], it.Lambda...)
		b.f, b.violation = f, violation
	}
}

// restore puts the best iterate in the result. A run that goes nowhere from it supplies
// the multipliers of the bounds.
func (b *bestIterate) restore(problem solvers.Problem, result *solvers.Result) {
	at, _ := solvers.Minimize(context.Background(), problem, b.x, &solvers.Settings{Lambda: b.lambda}, stayPut{})
	result.X, result.Lambda, result.LowerMult, result.UpperMult = at.X, at.Lambda, at.LowerMult, at.UpperMult
}

// stayPut is the method that reports its start and stops.
type stayPut struct{}

func (stayPut) TakesInequalities() {}

func (stayPut) Solve(run *solvers.Run) error {
	run.Continue(run.Start())
	return nil
}
