package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
)

// The paper tuned its own method, and took the baselines' settings from their papers.
// This audit gives every method the same effort: five values of one knob, chosen on
// one set of seeds and then measured on another.

const tuningFile = "tuning.csv"

// phase says what a trial is for. It also names the trial's stream of seeds.
type phase string

const (
	choosing  phase = "choose"
	measuring phase = "fresh"
)

// trial is one row of tuning.csv.
type trial struct {
	harness.DataSet
	Method   methods.Name   `csv:"method"`
	Phase    phase          `csv:"phase"`
	Knob     string         `csv:"knob"`
	Multiple float64        `csv:"multiple"`
	Setting  float64        `csv:"setting"`
	Repeat   int            `csv:"repeat"`
	Seed     uint64         `csv:"seed"`
	Status   solvers.Status `csv:"status"`
	RMinSq   float64        `csv:"rmin_sq"`
}

func (e entry) planTuning(freshRepeats int) (tasks []harness.Stored[[]trial]) {
	choosingRepeats := min(freshRepeats, map[harness.Profile]int{harness.Quick: 2, harness.Paper: 5}[e.plan.Profile])
	for _, multiple := range e.method.Grid {
		for repeat := range choosingRepeats {
			tasks = append(tasks, addTask(e, harness.Parallel, fmt.Sprintf("tuning at %g, repeat %d", multiple, repeat),
				func(ctx context.Context, a *arena) ([]trial, error) { return e.try(ctx, a, choosing, multiple, repeat) }))
		}
	}
	grid := slices.Clone(tasks)
	for repeat := range freshRepeats {
		tasks = append(tasks, addTask(e, harness.FollowUp, fmt.Sprintf("tuned on %d seeds, repeat %d", choosingRepeats, repeat),
			func(ctx context.Context, a *arena) ([]trial, error) {
				trials, err := harness.Gather(grid)
				if err != nil {
					return nil, err
				}
				return e.try(ctx, a, measuring, bestMultiple(trials), repeat)
			}))
	}
	return tasks
}

func (e entry) try(ctx context.Context, a *arena, purpose phase, multiple float64, repeat int) ([]trial, error) {
	seed := seeds.Derive(e.plan.Seed, string(purpose), repeat)
	rows, err := a.run(ctx, e.method, multiple, repeat, stream{seed: seed}, 1)
	if err != nil {
		return nil, err
	}
	return []trial{{
		a.DataSet, e.method.Name, purpose, e.method.Knob, multiple, e.method.New(a.instance, budget, multiple).Setting,
		repeat, seed, rows[1].Status, rows[1].RMinSq,
	}}, nil
}

// finals returns the final residuals of the trials that did not fail.
func finals(trials []trial) []float64 {
	finished := record.Where(trials, func(t trial) bool { return !failed(t.Status) })
	return record.Column(finished, func(t trial) float64 { return t.RMinSq })
}

func byMultiple(trials []trial) []record.Group[float64, trial] {
	return record.GroupBy(trials, func(t trial) float64 { return t.Multiple })
}

// bestMultiple returns the grid value with the fewest failures, and among those the
// least mean final residual.
func bestMultiple(trials []trial) float64 {
	return slices.MinFunc(byMultiple(trials), func(a, b record.Group[float64, trial]) int {
		ofA, ofB := finals(a.Rows), finals(b.Rows)
		return cmp.Or(cmp.Compare(len(a.Rows)-len(ofA), len(b.Rows)-len(ofB)), cmp.Compare(summary.Mean(ofA), summary.Mean(ofB)))
	}).Key
}
