package main

import (
	"context"
	"fmt"
	"math"
	"runtime"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/problems/softmax"
	"github.com/nrlalm/nrlalm/solvers"
)

const (
	// budget is the sampled gradients that each run may spend.
	budget = 1 << 18
	// intervals is the number of checkpoints after the start.
	intervals = 16
)

// checkpoint is one row of curves.csv. The residuals are on the full data, at the
// least-squares multiplier. They are empty if the run failed before it got there.
type checkpoint struct {
	harness.DataSet
	Method       methods.Name   `csv:"method"`
	Repeat       int            `csv:"repeat"`
	Index        int            `csv:"checkpoint"`
	Gradients    float64        `csv:"gradients"`
	RMinSq       float64        `csv:"rmin_sq"`
	Feasibility  float64        `csv:"feasibility"`
	Stationarity float64        `csv:"stationarity"`
	Iteration    int            `csv:"iteration"`
	Status       solvers.Status `csv:"status"`
	Seed         uint64         `csv:"seed"`
}

// arena is what all runs on one set share.
type arena struct {
	harness.DataSet
	instance *softmax.Instance
	start    []float64
}

// bytesPerWeight is the memory that the runs need for each feature of each class:
// about a dozen vectors on each core.
func bytesPerWeight() machine.Bytes { return machine.Bytes(12 * 8 * runtime.GOMAXPROCS(0)) }

func newArena(ctx context.Context, source datasets.Source, start stream) (*arena, error) {
	set, err := source.Load(ctx)
	if err != nil {
		return nil, err
	}
	in, err := softmax.New(set)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", source.Path, err)
	}
	if need := machine.Bytes(in.Classes*in.Features) * bytesPerWeight(); need > machine.Memory() {
		return nil, fmt.Errorf("%s: %d classes of dimension %d need %v, which is too large for the memory there is",
			source.Path, in.Classes, set.Dim, need)
	}
	return &arena{harness.DataSetOf(source), in, start.warmStart(in)}, nil
}

// run spends the budget with the method's knob at a multiple of the paper's setting,
// and measures at the start and at the given number of even intervals.
func (a *arena) run(
	ctx context.Context, method methods.Sampled, multiple float64, repeat int, samples stream, count int,
) ([]checkpoint, error) {
	planned, nan := method.New(a.instance, budget, multiple), math.NaN()
	problem := a.instance.Problem()
	settings := samples.settings(problem.Samples)
	rows := make([]checkpoint, count+1)
	for i := range rows {
		k := (2*i*planned.Steps + count) / (2 * count) // i·T/count, halves rounded up
		settings.Checkpoints = append(settings.Checkpoints, k)
		rows[i] = checkpoint{
			DataSet: a.DataSet, Method: method.Name, Repeat: repeat, Index: i, Iteration: k, Seed: samples.seed,
			Gradients: nan, RMinSq: nan, Feasibility: nan, Stationarity: nan,
		}
	}

	// The count is kept here, on the problem's side, and not by the solver.
	sampleGrad, spent := problem.SampleGrad, 0
	problem.SampleGrad = func(grad, x []float64, batch []int, weight float64) {
		spent += len(batch)
		sampleGrad(grad, x, batch, weight)
	}
	settings.Callback = func(it solvers.Iterate) error {
		lambda := make([]float64, problem.NumConstr)
		if err := it.Point.FitMultiplier(lambda); err != nil {
			return err
		}
		residual := it.Point.Residual(lambda)
		for i := range rows {
			if r := &rows[i]; r.Iteration == it.K {
				r.Gradients, r.RMinSq = float64(spent), residual.Squared()
				r.Feasibility, r.Stationarity = residual.Feasibility, residual.Stationarity
			}
		}
		return nil
	}
	result, _ := solvers.Minimize(ctx, problem, a.start, settings, planned.Solver) // the status is the result
	if spent > budget {
		return nil, fmt.Errorf("%s spent %d gradients of a budget of %d", method.Name, spent, budget)
	}
	for i := range rows {
		rows[i].Status = result.Status
	}
	return rows, nil
}
