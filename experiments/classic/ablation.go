package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
)

// The problem of Table 5.1 has one mildly curved constraint. The ablation is repeated here to
// see whether the classical update does better where c is far from linear.

const choosingStarts, measuringStarts = 3, 10

// ablated is one row of ablation.csv.
type ablated struct {
	Problem string `csv:"problem" doc:"The Hock–Schittkowski problem."`
	Curved  bool   `csv:"curved" doc:"Whether any constraint is nonlinear. If none is, the two updates are the same."`
	Run     libsvmtiming.AblatedRun
}

func (ablated) About() string {
	return "One run of one of the eight crossings of update, rule for β and correction, from the listed start or one near it."
}

// planAblation leaves it out of a run that changes a setting, or picks its own methods.
func planAblation(p *harness.Plan) {
	var tasks []harness.Stored[[]ablated]
	for _, c := range hs.All() {
		if p.Methods == nil && p.Manifest.Used.Changes() == nil {
			tasks = append(tasks, harness.Add(p, harness.Task[[]ablated]{
				Group: "ablation", Name: c.Name, Stage: harness.Parallel,
				Run: func(ctx context.Context) ([]ablated, error) { return ablate(ctx, c, p.Seed), nil },
			}))
		}
	}
	harness.WriteRows(p, libsvmtiming.AblationFile, tasks)
}

func ablate(ctx context.Context, c hs.Case, seed uint64) []ablated {
	var starts []libsvmtiming.AblationStart
	for repeat := range measuringStarts + choosingStarts {
		starts = append(starts, libsvmtiming.AblationStart{Problem: c.Problem, X0: near.start(c, repeat, seed)})
	}
	ablation := libsvmtiming.NewAblation(ctx, starts[measuringStarts:], solvers.DefaultMaxIterations)
	runs := ablation.Run(ctx, libsvmtiming.PublishedInstance, libsvmtiming.AblationStart{Problem: c.Problem, X0: c.Start})
	for i, start := range starts[:measuringStarts] {
		runs = append(runs, ablation.Run(ctx, strconv.Itoa(i), start)...)
	}
	isCurved := curved(c.Problem(), starts[0].X0, starts[1].X0)
	return record.Column(runs, func(run libsvmtiming.AblatedRun) ablated { return ablated{c.Name, isCurved, run} })
}

// curved reports whether c, halfway between two random points, is not the mean of its values there.
func curved(problem solvers.Problem, a, b []float64) bool {
	at := func(x []float64) []float64 {
		c := make([]float64, problem.NumConstr)
		problem.Constr(c, x)
		return c
	}
	halfway := func(u, v []float64) []float64 {
		sum := floats.AddTo(make([]float64, len(u)), u, v)
		return floats.ScaleTo(sum, 0.5, sum)
	}
	return !floats.EqualApprox(at(halfway(a, b)), halfway(at(a), at(b)), 1e-10)
}

func ablationSections(folder harness.Folder) ([]harness.Section, error) {
	rows, err := harness.ReadSince[ablated](folder, 4, libsvmtiming.AblationFile)
	if rows = record.Where(rows, func(r ablated) bool { return r.Curved }); len(rows) == 0 {
		return nil, err
	}
	table := &plots.Table{Labels: 1, Header: []string{"Problem", "Classical update", "tuned", "NR-LALM's rule for β", "tuned", "Correction", "tuned"}}
	var problems [][]libsvmtiming.AblatedRun
	for _, problem := range record.GroupBy(rows, func(r ablated) string { return r.Problem }) {
		runs, row := record.Column(problem.Rows, func(r ablated) libsvmtiming.AblatedRun { return r.Run }), plots.Cells(problem.Key)
		for _, ingredient := range []libsvmtiming.Ingredient{libsvmtiming.UpdateInNRLALM, libsvmtiming.RuleInNRLALM, libsvmtiming.CorrectionInSOC} {
			for _, tuned := range []bool{false, true} {
				gain := ingredient.Gain(tuned, runs)
				row = append(row, plots.Cell{Text: gain.String(), Bold: gain.Low > 1})
			}
		}
		problems, table.Rows = append(problems, runs), append(table.Rows, row)
	}
	where := fmt.Sprint(len(problems), " Hock–Schittkowski problems with curved constraints")
	gain, tuned := libsvmtiming.UpdateInNRLALM.Gain(false, problems...), libsvmtiming.UpdateInNRLALM.Gain(true, problems...)
	headline := fmt.Sprintf("On %s, the classical update %s: it changes NR-LALM's iterations by %s, and by %s once tuned.",
		where, harness.Standing(gain, tuned), gain.Change(), tuned.Change())
	return []harness.Section{{
		Part: harness.Audit, Title: "Does the classical update win where c is curved?", Table: table, TableName: "table-ablation",
		Data: []string{libsvmtiming.AblationFile, harness.EffectsFile}, Headline: headline,
		Finding: fmt.Sprintf("%s At the paper's ρ and β %s. Tuned, %s.", headline, winsAndFailures(problems, false), winsAndFailures(problems, true)),
		Caption: fmt.Sprintf("Iterations to R² ≤ 1e-8 without an ingredient of NR-LALM or +SOC, over those with it, in geometric mean over "+
			"%d starts near the listed one, with 95%% intervals. Bold marks a gain beyond the noise. "+
			"Each method's ρ and β are tuned for each problem on %d "+
			"other starts. A failed run counts as %d iterations. Where c is linear the two updates are the same, so those problems are only "+
			"in the file.", measuringStarts, choosingStarts, solvers.DefaultMaxIterations),
	}}, record.Write(folder.Path(harness.EffectsFile), libsvmtiming.AblationEffects(fmt.Sprint(len(problems), " curved Hock–Schittkowski problems"), problems...))
}

// winsAndFailures compares the two updates problem by problem, and by the runs that fail.
func winsAndFailures(problems [][]libsvmtiming.AblatedRun, tuned bool) string {
	update := libsvmtiming.UpdateInNRLALM
	gains := record.Column(problems, func(runs []libsvmtiming.AblatedRun) record.Interval { return update.Gain(tuned, runs) })
	with, without := update.With.Sample(slices.Concat(problems...), tuned), update.Without.Sample(slices.Concat(problems...), tuned)
	failed := func(runs []libsvmtiming.AblatedRun) int {
		return len(record.Where(runs, func(r libsvmtiming.AblatedRun) bool { return r.Iterations == nil }))
	}
	return fmt.Sprintf("it wins on %d of them and loses on %d, and fails in %d of %d runs to the linearized update's %d",
		len(record.Where(gains, func(g record.Interval) bool { return g.Low > 1 })),
		len(record.Where(gains, func(g record.Interval) bool { return g.High < 1 })),
		failed(with), len(with), failed(without))
}
