package driver

import (
	"context"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Best keeps a run's feasible iterate with the least f or, until there is one, the iterate
// that is nearest to feasible. The zero value is ready, and is safe for concurrent use.
type Best struct {
	mutex        sync.Mutex
	x, lambda    []float64
	f, violation float64
	iterations   int
}

func (b *Best) consider(it solvers.Iterate) {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	b.iterations = it.K
	f, violation := it.Point.F(), max(it.Residual.Feasibility, solvers.SolvedViolation)
	if b.x == nil || violation < b.violation || violation == b.violation && f <= b.f {
		b.x, b.lambda = append(b.x[:0], it.Point.X()...), append(b.lambda[:0], it.Lambda...)
		b.f, b.violation = f, violation
	}
}

// Answer returns at once the answer of a run that cause has cut short, even one that is
// still going on. It evaluates nothing, so the point is not judged and the multipliers of
// its bounds are 0. A nil model stands for one that has not been read, and gives no point.
func (b *Best) Answer(model *ampl.Model, cause error) *Answer {
	b.mutex.Lock()
	defer b.mutex.Unlock()
	a := newAnswer(cause, b.iterations)
	switch {
	case model == nil:
		a.Message += "; there is no point to give"
		return a
	case b.x == nil:
		a.Message += "; the run was still being set up, so this is the start"
	default:
		a.Message += bestSoFar
		a.Objective = AsWritten(model, b.f)
	}
	a.setPoint(model, &solvers.Result{X: slices.Clone(b.x), Lambda: slices.Clone(b.lambda)})
	return a
}

// evaluate returns the best iterate of a run that has ended. A run that goes nowhere from
// it supplies the multipliers of the bounds.
func (b *Best) evaluate(problem solvers.Problem) *solvers.Result {
	problem.Prepare = nil // that has been done
	result, _ := solvers.Minimize(context.Background(), problem, b.x, &solvers.Settings{Lambda: b.lambda}, stayPut{})
	return result
}

// stayPut is the method that reports its start and stops.
type stayPut struct{}

func (stayPut) TakesInequalities() {}

func (stayPut) Solve(run *solvers.Run) error {
	run.Continue(run.Start())
	return nil
}
