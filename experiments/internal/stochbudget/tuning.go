package stochbudget

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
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
	// asInFigure is for a method that only the audit has, on the samples of Figure 5.2.
	asInFigure phase = "figure"
)

// trial is one row of tuning.csv.
type trial struct {
	harness.DataSet
	Method   methods.Name   `csv:"method" doc:"The method."`
	Phase    phase          `csv:"phase" doc:"choose for a trial of the grid, fresh for the chosen value on other seeds, or figure for the figure's seeds."`
	Knob     string         `csv:"knob" doc:"The setting that is tuned."`
	Multiple float64        `csv:"multiple" doc:"Its value over the paper's."`
	Setting  float64        `csv:"setting" doc:"Its value."`
	Repeat   int            `csv:"repeat" doc:"The repeat, from 0."`
	Seed     uint64         `csv:"seed" doc:"The seed of its samples."`
	Status   solvers.Status `csv:"status" doc:"How the run ended."`
	RMinSq   float64        `csv:"rmin_sq" doc:"The final squared KKT residual, at the least-squares multiplier."`
}

func (trial) About() string { return "One run of the tuning audit." }

func (e entry) planTuning(freshRepeats int) (tasks []harness.Stored[[]trial]) {
	choosingRepeats := min(freshRepeats, map[harness.Profile]int{harness.Quick: 2, harness.Paper: 5}[e.plan.Profile])
	knob, _ := e.method.Tuning()
	for _, cell := range knob.Cells() {
		for repeat := range choosingRepeats {
			tasks = append(tasks, addTask(e, harness.Parallel, fmt.Sprintf("tuning at %v, repeat %d", cell, repeat),
				func(ctx context.Context, a *arena) ([]trial, error) {
					return e.try(ctx, a, choosing, cell, repeat), nil
				}))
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
				best := bestMultiple(trials)
				cell := record.Where(knob.Cells(), func(cell settings.Values) bool { return e.multiple(cell) == best })[0]
				return e.try(ctx, a, measuring, cell, repeat), nil
			}))
	}
	return tasks
}

// multiple returns the knob in a cell over its default, and 1 for a method without one.
func (e entry) multiple(cell settings.Values) float64 {
	if _, base := e.method.Tuning(); len(cell) > 0 {
		return cell[0].Number / base
	}
	return 1
}

func (e entry) try(ctx context.Context, a *arena, purpose phase, cell settings.Values, repeat int) []trial {
	return e.tryOn(ctx, a, purpose, cell, repeat, stream{seed: seeds.Derive(e.plan.Seed, string(purpose), repeat)})
}

func (e entry) tryOn(ctx context.Context, a *arena, purpose phase, cell settings.Values, repeat int, samples stream) []trial {
	end := a.run(ctx, e.method, cell, repeat, samples, 1)[1]
	return []trial{{
		a.DataSet, e.method.Name, purpose, e.method.Knob, e.multiple(cell), a.prepare(e.method, cell).Setting, repeat, end.Seed, end.Status, end.RMinSq,
	}}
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
		return cmp.Or(cmp.Compare(len(a.Rows)-len(ofA), len(b.Rows)-len(ofB)), cmp.Compare(record.Mean(ofA), record.Mean(ofB)))
	}).Key
}
