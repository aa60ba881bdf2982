package stochbudget

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// This audit asks whether SPIDER earns its place, by giving the same step a plain mean of
// sampled gradients, with the same budget.

// plainMean has a space, which no guest's name can.
const plainMean methods.Name = "plain mean"

const plainBatch = 256

// withoutSPIDER returns NR-LALM with an estimate that starts afresh at every step.
func withoutSPIDER(spider methods.Sampled) methods.Sampled {
	m := methods.NewSampled(plainMean, func(r *settings.Reader, c methods.Contest) (solvers.Method, int) {
		own, _ := spider.With(nil, c).Solver.(lalm.Stochastic)
		own.Beta = r.Float(settings.Positive("beta", own.Beta, "the proximal coefficient β"))
		own.Schedule = lalm.Schedule{Steps: c.Budget / plainBatch, Period: 1, Refresh: plainBatch, Update: 1}
		return own, own.Schedule.Steps
	})
	m.Knob = spider.Knob
	return m
}

// planAblation runs the plain mean on the figure's samples, and tunes it like the others.
func (e entry) planAblation(repeats int, samples func(repeat int) stream) (tasks []harness.Stored[[]trial]) {
	e.method = withoutSPIDER(e.method)
	for repeat := range repeats {
		tasks = append(tasks, addTask(e, harness.Parallel, fmt.Sprint("repeat ", repeat), func(ctx context.Context, a *arena) ([]trial, error) {
			return e.tryOn(ctx, a, asInFigure, nil, repeat, samples(repeat)), nil
		}))
	}
	return append(tasks, e.planTuning(repeats)...)
}

func ablationSections(folder harness.Folder, means []finalMean) ([]harness.Section, error) {
	table := &plots.Table{Labels: 2, Header: []string{"Data set", "β", "With SPIDER", "With a plain mean", "Ratio (95% interval)"}}
	var effects []harness.Effect
	var ratios []string
	for _, plain := range record.Where(means, func(m finalMean) bool { return m.Method == plainMean && m.Origin != datasets.Synthetic }) {
		i := slices.IndexFunc(means, func(m finalMean) bool {
			return m.Method == methods.NRLALM && m.DataSet == plain.DataSet && m.Tuned == plain.Tuned
		})
		if i < 0 || len(plain.values) == 0 || len(means[i].values) == 0 {
			continue
		}
		ratio, beta := record.RatioInterval(record.Mean, plain.values, means[i].values), "the paper's"
		if plain.Tuned {
			beta, ratios = "tuned", append(ratios, fmt.Sprintf("%v times as high on %s", ratio, plain.Title()))
		}
		table.Rows = append(table.Rows, plots.Cells(plain.Title(), beta, means[i].String(), plain.String(), ratio.String()))
		effects = append(effects, harness.Effect{
			On: "Figure 5.2", Measure: "Residual", Ingredient: "SPIDER: " + plain.Title(), Tuned: plain.Tuned, Interval: ratio,
		})
	}
	if len(ratios) == 0 {
		return nil, nil
	}
	gains := record.Column(effects, func(e harness.Effect) record.Interval { return e.Interval })
	headline := fmt.Sprintf("In Figure 5.2, the gradient estimate SPIDER %s: with a plain mean in its place and both tuned, the residual is %s.",
		harness.Standing(gains...), strings.Join(ratios, " and "))
	return []harness.Section{{
		Part: harness.Audit, Title: "Does SPIDER earn its place?", Headline: headline, Finding: headline,
		Table: table, TableName: "table-ablation", Data: []string{tuningFile, meansFile, harness.EffectsFile},
		Caption: fmt.Sprintf("Final mean R²min. The plain mean is NR-LALM on a fresh batch of %d sampled gradients at each step, with the same "+
			"budget. It has the figure's seeds at the paper's β, and is then tuned like the other methods. No batch size is tuned.", plainBatch),
	}}, record.Write(folder.Path(harness.EffectsFile), effects)
}
