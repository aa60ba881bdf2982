package stochbudget

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/softmax"
	"github.com/nrlalm/nrlalm/solvers"
)

// intervals is the number of checkpoints after the start.
const intervals = 16

// checkpoint is one row of curves.csv.
type checkpoint struct {
	harness.DataSet
	Method       methods.Name   `csv:"method" doc:"The method."`
	Repeat       int            `csv:"repeat" doc:"The repeat, from 0."`
	Index        int            `csv:"checkpoint" doc:"From 0 at the start to 16 at the end."`
	Gradients    float64        `csv:"gradients" doc:"The sampled gradients spent so far."`
	RMinSq       float64        `csv:"rmin_sq" doc:"The squared KKT residual on all the data, at the least-squares multiplier. Empty if the run failed sooner."`
	Feasibility  float64        `csv:"feasibility" doc:"‖c‖."`
	Stationarity float64        `csv:"stationarity" doc:"‖∇f + Jᵀλ‖ at that multiplier."`
	Iteration    int            `csv:"iteration" doc:"The steps taken so far."`
	Status       solvers.Status `csv:"status" doc:"How the whole run ended."`
	Seed         uint64         `csv:"seed" doc:"The seed of its samples."`
	Detail       string         `csv:"detail,optional" doc:"The cause of a failure."`
	Solver       string         `csv:"solver,optional" doc:"For an outside program, which counts its own gradients, its name and a hash of its command."`
	RowNorm      float64        `csv:"longest_row,optional" doc:"The length of the longest row of the data, with its bias feature."`
}

func (checkpoint) About() string { return "One checkpoint of one run of one method." }

// arena is what all runs on one set share.
type arena struct {
	harness.DataSet
	instance *softmax.Instance
	start    []float64
	// rows is kept only for outside programs.
	rows *datasets.Set
}

// bytesPerWeight is the memory that the runs need for each feature of each class:
// about a dozen vectors on each core.
func bytesPerWeight() harness.Bytes { return harness.Bytes(12 * 8 * runtime.GOMAXPROCS(0)) }

func newArena(ctx context.Context, source datasets.Source, start stream, keepRows bool) (*arena, error) {
	set, err := source.Load(ctx)
	if err != nil {
		return nil, err
	}
	if err := set.CheckClasses(); err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	in, err := softmax.New(set)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	if need := harness.Bytes(in.Classes*in.Features) * bytesPerWeight(); need > harness.MachineMemory() {
		return nil, fmt.Errorf("%s: %d classes of dimension %d need %v, which is too large for the memory there is",
			source.Path, in.Classes, set.Dim, need)
	}
	if !keepRows {
		set = nil
	}
	return &arena{harness.DataSetOf(source), in, start.warmStart(in), set}, nil
}

// prepare returns the method at the given settings, on this set.
func (a *arena) prepare(method methods.Sampled, values settings.Values) methods.Planned {
	in := a.instance
	return method.With(values, methods.Contest{
		Budget: budget.Int(values), Rows: in.Rows(), Classes: in.Classes, GradientBound: in.GradientBound(), Lipschitz: in.Lipschitz(),
	})
}

// run spends the budget, and measures at the start and at the given number of even intervals.
func (a *arena) run(ctx context.Context, method methods.Sampled, values settings.Values, repeat int, samples stream, count int) []checkpoint {
	planned := a.prepare(method, values)
	problem := a.instance.Problem()
	settings := samples.settings(problem.Samples)
	rows := make([]checkpoint, count+1)
	for i := range rows {
		k := (2*i*planned.Steps + count) / (2 * count) // i·T/count, halves rounded up
		settings.Checkpoints = append(settings.Checkpoints, k)
		rows[i] = a.blank(method.Name, repeat, i, k, samples)
	}

	// The count is kept here, on the problem's side, and not by the solver.
	sampleGrad, spent := problem.SampleGrad, 0
	problem.SampleGrad = func(grad, x []float64, batch []int, weight float64) {
		spent += len(batch)
		sampleGrad(grad, x, batch, weight)
	}
	settings.Callback = func(it solvers.Iterate) error {
		for i := range rows {
			if rows[i].Iteration == it.K {
				if err := rows[i].measure(it.Point, float64(spent)); err != nil {
					return err
				}
			}
		}
		return nil
	}
	result, err := solvers.Minimize(ctx, problem, a.start, settings, planned.Solver)
	status, detail := result.Status, ""
	switch last := rows[count]; { // a guest may get its own count wrong
	case err != nil:
		detail = err.Error()
	case spent > budget.Int(values):
		status, detail = solvers.Failed, fmt.Sprintf("it spent %d gradients of a budget of %d", spent, budget.Int(values))
	case result.Iterations != last.Iteration:
		status, detail = solvers.Failed, fmt.Sprintf("it took %d steps, and had planned %d", result.Iterations, last.Iteration)
	case result.Counts.Grad > 2*len(rows): // the evaluator needs one at a checkpoint
		status, detail = solvers.Failed, "it took gradients of all the data, which the budget does not allow"
	}
	return ended(rows, status, detail)
}

// blank returns the row of a checkpoint that is still to be measured.
func (a *arena) blank(method methods.Name, repeat, index, iteration int, samples stream) checkpoint {
	nan := math.NaN()
	return checkpoint{
		DataSet: a.DataSet, Method: method, Repeat: repeat, Index: index, Iteration: iteration, Seed: samples.seed,
		Gradients: nan, RMinSq: nan, Feasibility: nan, Stationarity: nan, RowNorm: a.instance.MaxRowNorm,
	}
}

// measure fills in the residuals on all the data.
func (c *checkpoint) measure(point *solvers.Point, spent float64) error {
	lambda := make([]float64, len(point.C()))
	if err := point.FitMultiplier(lambda); err != nil {
		return err
	}
	residual := point.Residual(lambda)
	c.Gradients, c.RMinSq, c.Feasibility, c.Stationarity = spent, residual.Squared(), residual.Feasibility, residual.Stationarity
	return nil
}

// ended tells each checkpoint of a run how that ended.
func ended(rows []checkpoint, status solvers.Status, detail string) []checkpoint {
	for i := range rows {
		rows[i].Status, rows[i].Detail = status, detail
	}
	return rows
}
