package stochbudget

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/solvers"
)

// addOutside takes one -solver.
func (x *experiment) addOutside(text string) error {
	name, command, err := runner.ParseSolver(text)
	x.guests = append(x.guests, methods.OutsideSampled(name, command))
	return cmp.Or(err, methods.CheckGuests(x.guests))
}

// ask is run for an outside program, which draws and counts its own samples. Checkpoint i is its
// last iterate within i sixteenths of the budget.
func (a *arena) ask(ctx context.Context, method methods.Sampled, values settings.Values, repeat int, samples stream) ([]checkpoint, error) {
	oracle, err := solvers.NewOracle(a.instance.Problem(), len(a.start))
	if err != nil {
		return nil, err
	}
	// One iterate is held back, so that only those at checkpoints cost a pass over the data.
	var rows []checkpoint
	held, allowed := runner.Reported{X: slices.Clone(a.start)}, budget.In(values)
	measureBefore := func(cost float64) error {
		for len(rows) <= intervals && float64(len(rows))*allowed/intervals < cost {
			row := a.blank(method.Name, repeat, len(rows), held.K, samples)
			if err := row.measure(oracle.At(held.X), held.Cost); err != nil {
				return fmt.Errorf("its iterate %d cannot be evaluated: %w", held.K, err)
			}
			rows = append(rows, row)
		}
		return nil
	}
	exit, err := runner.Command(method.Command).Ask(ctx, runner.Question{
		Method: method.Name, Limits: runner.Limits{Memory: harness.MachineMemory()}, Cost: "gradients", Variables: len(a.start),
		Export: func(path string) error { return a.export(path, method.Name, values, samples) },
		Take: func(it runner.Reported) error {
			if it.Cost > allowed {
				return fmt.Errorf("it spent %.0f gradients of a budget of %.0f", it.Cost, allowed)
			}
			err := measureBefore(max(it.Cost, math.SmallestNonzeroFloat64)) // checkpoint 0 is always the common start
			held = runner.Reported{Cost: it.Cost, K: it.K, X: append(held.X[:0], it.X...)}
			return err
		},
	})
	status, detail := solvers.BudgetSpent, ""
	if exit.Failure != nil {
		status, detail = exit.Failure.Status, exit.Failure.Error()
	} else if err := measureBefore(math.Inf(1)); err != nil {
		status, detail = solvers.Failed, err.Error()
	}
	for len(rows) <= intervals {
		rows = append(rows, a.blank(method.Name, repeat, len(rows), held.K, samples))
	}
	for i := range rows {
		rows[i].Solver = runner.Command(method.Command).String()
	}
	return ended(rows, status, detail), err
}

// export writes the instance of one run.
func (a *arena) export(path string, method methods.Name, values settings.Values, samples stream) error {
	set, in := a.rows, a.instance
	labels, classes := set.Classes(), make([]float64, set.Rows())
	for i, label := range set.Labels {
		class, _ := slices.BinarySearch(labels, label)
		classes[i] = float64(class)
	}
	var index []int32
	var value []float64
	withBias := func(i int) ([]int32, []float64) {
		rowIndex, rowValue := set.Row(i)
		index, value = append(append(index[:0], rowIndex...), int32(set.Dim)), append(append(value[:0], rowValue...), 1)
		return index, value
	}
	return runner.WriteInstance(path, []runner.Variable{
		runner.SparseRows("D", in.Rows(), in.Features, withBias), runner.Vector("y", classes...), runner.Vector("x0", a.start...),
		runner.Vector("budget", budget.In(values)), runner.Vector("seed", float64(uint32(samples.seed))),
		runner.Vector("gradient_bound", in.GradientBound()), runner.Vector("lipschitz", in.Lipschitz()),
	}, values.AimedAt(string(method)))
}
