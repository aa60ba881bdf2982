package driver

import (
	"context"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// SolveProblem is [Solve] for a problem that has no .nl model. Of the options it heeds the method,
// NoHessian, Stock and those of [solvers.Settings]. The answer is the last point, not yet judged.
func SolveProblem(ctx context.Context, problem solvers.Problem, start []float64, o Options) *Answer {
	settings := o.settings(&ampl.Model{Start: start})
	settings.Callback = o.Callback
	result, err := solvers.Minimize(ctx, o.restate(problem), start, settings, o.Method)
	if result.Status == solvers.Canceled {
		err = context.Cause(ctx)
	}
	a := newAnswer(err, result.Iterations)
	a.X, a.Lambda, a.Counts = result.X, result.Lambda, result.Counts
	return a
}

// JudgeProblem is [Judge] for any problem. It gives the assessment, and f as the problem has it.
func JudgeProblem(problem solvers.Problem, start []float64, s ampl.Solution) Judgement {
	j := unjudged()
	if oracle, err := solvers.NewOracle(problem, len(s.X)); err == nil {
		oracle.NoteStart(start)
		point, lambda := oracle.At(s.X), make([]float64, problem.NumConstr)
		copy(lambda, s.Lambda)
		j.Assessment, j.Objective = point.Assess(lambda), point.F()
	}
	return j
}
