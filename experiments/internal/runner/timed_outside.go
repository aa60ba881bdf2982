package runner

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// Export writes the request's instance to a MAT-file.
func (r Request) Export(ctx context.Context, path string) error {
	set, in, err := r.Instance(ctx)
	if err != nil {
		return err
	}
	return r.export(path, set, in)
}

func (r Request) export(path string, set *datasets.Set, in *logistic.Instance) error {
	terms, equations, n := in.Training(set), in.Equations(), len(in.X0)
	var b []float64
	for _, row := range equations {
		b = append(b, row.B)
	}
	variables := []Variable{
		SparseRows("D", terms.Rows(), n, terms.Row), Vector("y", terms.Labels...),
		SparseRows("A", len(equations), n, func(i int) ([]int32, []float64) { return equations[i].Columns, equations[i].Values }),
		Vector("b", b...), Vector("x0", in.X0...),
		Vector("tolerance", cmp.Or(r.Goal, Target)), Vector("time_limit_s", r.TimeLimit.Seconds()),
	}
	shared, own := methods.Outside(r.Method, "").Settings(), r.Values.For(string(r.Method))
	for _, s := range shared {
		variables = append(variables, Vector(s.Name, s.In(own)))
	}
	return WriteInstance(path, variables, record.Where(r.Values.AimedAt(string(r.Method)), func(v settings.Value) bool { return !shared.Has(v.Name) }))
}

// RunOutside is [Time] for an outside program. Our evaluator judges the iterates that it returns,
// at the least-squares multiplier. A crash or a wrong answer is an outcome.
func RunOutside(ctx context.Context, request Request, method methods.Exact) (Outcome, error) {
	set, in, err := request.Instance(ctx)
	if err != nil {
		return Outcome{}, err
	}
	outcome := request.outline(set, in)
	var trace Trace
	exit, err := Command(method.Command).Ask(ctx, Question{
		Method: method.Name, Limits: Limits{Memory: request.Memory, CPU: request.TimeLimit}, Cost: "seconds", Variables: len(in.X0),
		Export: func(path string) error { return request.export(path, set, in) },
		Take: func(it Reported) error {
			f, residualSq, err := evaluate(in, it.X)
			if err != nil {
				return fmt.Errorf("wrong answer: its point cannot be evaluated: %w", err)
			}
			trace = append(trace, Sample{K: it.K, Clocks: Clocks{Seconds: it.Cost, CPUSeconds: math.NaN()}, F: f, ResidualSq: residualSq})
			return nil
		},
	})
	outcome.End = Clocks{Seconds: exit.Wall.Seconds(), CPUSeconds: math.NaN()}
	outcome.SelfTimed, outcome.PeakMemory, outcome.MemoryLimit = true, exit.PeakMemory, request.Memory
	switch {
	case err != nil:
	case exit.Failure != nil:
		outcome.Status, outcome.Detail = exit.Failure.Status, exit.Failure.Error()
	default:
		outcome.judge(trace, method.With(request.Values).MaxIterations, request.TimeLimit)
	}
	return outcome, err
}

// judge completes the outcome of a program that gave some iterates. As for our own methods, the
// first to meet the goal counts.
func (o *Outcome) judge(trace Trace, maxIterations int, timeLimit time.Duration) {
	fail := func(status solvers.Status, format string, args ...any) {
		o.Status, o.Detail = status, fmt.Sprintf(format, args...)
	}
	goal, last := cmp.Or(o.Goal, Target), &trace[len(trace)-1]
	switch hit := cmp.Or(trace.FirstHit(goal), last); {
	case hit.Seconds <= 0 || last.Seconds > o.End.Seconds:
		fail(solvers.Failed, "it gives its time as %v s, which is not within the time that its process ran", last.Seconds)
		return
	case hit.Seconds > timeLimit.Seconds():
		fail(solvers.TimeLimit, "not finished after %v", timeLimit)
	case hit.K > maxIterations, hit.K == maxIterations && hit.ResidualSq > goal:
		fail(solvers.IterationLimit, "it took %d iterations, of at most %d, to R² = %.3g", hit.K, maxIterations, hit.ResidualSq)
	case !(hit.ResidualSq <= goal):
		fail(solvers.Failed, "wrong answer: its point has R² = %.3g, above %v", hit.ResidualSq, goal)
	default:
		o.Status, o.End.Seconds = solvers.Converged, last.Seconds
	}
	o.Trace = record.Where(trace, func(s Sample) bool { return s.K <= maxIterations && s.Seconds <= timeLimit.Seconds() })
}

func evaluate(in *logistic.Instance, x []float64) (f, residualSq float64, _ error) {
	problem := in.Problem()
	oracle, err := solvers.NewOracle(problem, len(x))
	if err != nil {
		return 0, 0, err
	}
	point, lambda := oracle.At(x), make([]float64, problem.NumConstr)
	if err := point.FitMultiplier(lambda); err != nil {
		return 0, 0, err
	}
	return point.F(), point.Residual(lambda).Squared(), nil
}
