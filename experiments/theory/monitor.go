package main

import (
	"context"
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

const (
	monitorFile       = "monitor.csv"
	monitorIterations = 40
	// pathLength stands in the statement column for Theorem 2.13, which has no bound.
	pathLength = "length"
)

// reading is one row of monitor.csv.
type reading struct {
	Subject   subject
	Statement string  `csv:"statement"`
	K         int     `csv:"iteration"`
	Measured  float64 `csv:"measured"`
	Bound     float64 `csv:"bound"`
	Rounding  float64 `csv:"rounding"`
}

func planMonitor(p *harness.Plan, in *mechanism.Instance, constructed theory.Parameters) {
	var tasks []harness.Stored[[]reading]
	for _, s := range settings(constructed) {
		if s.constants.Certify(s.lambdaNorm, 0).Holds() {
			tasks = append(tasks, harness.Add(p, harness.Task[[]reading]{
				Group: "monitor", Name: fmt.Sprint(s.Subject), Stage: harness.Parallel,
				Run: func(ctx context.Context) ([]reading, error) { return monitor(ctx, in, s, p.Seed) },
			}))
		}
	}
	harness.WriteRows(p, monitorFile, tasks)
}

func monitor(ctx context.Context, in *mechanism.Instance, s setting, seed uint64) (rows []reading, _ error) {
	m, err := theory.NewMonitor(in.Problem(), mechanism.N, s.constants)
	if err != nil {
		return nil, err
	}
	lambda := seeds.FillNormal(make([]float64, mechanism.M), seeds.Stream(seed, "first multiplier"))
	floats.Scale((1-1e-12)*s.lambdaNorm/floats.Norm(lambda, 2), lambda) // rounding must not carry it past Λ
	settings := &solvers.Settings{Tolerance: -1, MaxIterations: monitorIterations, Lambda: lambda, Callback: m.Observe}
	result, err := solvers.Minimize(ctx, in.Problem(), in.Start(), settings, s.constants.Method())
	if result.Status != solvers.IterationLimit {
		return nil, fmt.Errorf("the monitored run of %v ended early: %w", s.Subject, err)
	}
	for _, r := range m.Readings {
		rows = append(rows, reading{s.Subject, r.Statement.String(), r.K, r.Measured, r.Bound, r.Rounding})
	}
	for k, length := range m.Length {
		rows = append(rows, reading{s.Subject, pathLength, k, length, math.NaN(), math.NaN()})
	}
	return rows, nil
}

// monitored describes each statement: where it stands, and its two sides.
var monitored = []struct{ statement, source, text, title string }{
	{theory.Identity.String(), "Equation (2.2)", "the multiplier identity", "Error in the identity (2.2)"},
	{theory.StepBound.String(), "Lemma 2.6", "‖p‖ ≤ Δ", "‖p‖ ≤ Δ"},
	{theory.MultiplierBound.String(), "Lemma 2.6", "‖λ‖ ≤ Λ", "‖λ‖ ≤ Λ"},
	{theory.Descent.String(), "Theorem 2.9", "the Lyapunov function falls by (β/4)‖p‖²", "(β/4)‖p‖² ≤ fall in Φ"},
	{theory.ResidualBound.String(), "Lemma 2.11", "the last two steps bound R²", "R² ≤ C" + plots.Sub("R") + "(‖p‖² + last ‖p‖²)"},
	{theory.Rate.String(), "Theorem 2.12", "mean R² ≤ C_det/(K − 1)", "Mean R² ≤ C" + plots.Sub("det") + "/(K − 1)"},
	{pathLength, "Theorem 2.13", "the length of the path levels off", "Length of the path"},
}

func drawMonitor(folder harness.Folder, page *harness.Page) error {
	rows, err := record.Read[reading](folder.Path(monitorFile))
	if err != nil {
		return err
	}
	figure, broken := plots.Figure{Columns: 4}, 0
	for _, m := range monitored {
		own := record.Where(rows, func(r reading) bool { return r.Statement == m.statement })
		claim := claims.Claim{ID: "monitor-" + m.statement, Claim: m.source + ": " + m.text, Published: "proved"}
		if m.statement == pathLength {
			share := lateShare(own)
			claim.Measured, claim.Rule = fmt.Sprintf("the second half adds %.1g of it", share), "under 1e-6 in every run"
			claim = claim.Judged(share < 1e-6)
		} else {
			held := record.Where(own, func(r reading) bool {
				return theory.Reading{Measured: r.Measured, Bound: r.Bound, Rounding: r.Rounding}.Holds()
			})
			claim.Measured = fmt.Sprintf("holds at %d of %d iterates", len(held), len(own))
			claim.Rule = "at every iterate, to rounding"
			claim, broken = claim.Judged(len(own) > 0 && len(held) == len(own)), broken+len(own)-len(held)
		}
		page.Claims = append(page.Claims, claim)
		figure.Panels = append(figure.Panels, monitorPanel(m.title, own))
	}
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Theory, Title: "The deterministic theorems on real runs", FigureName: "monitor", Figure: figure,
		Finding: fmt.Sprintf("In %d runs with certified parameters, %d readings of the monitor break their bound.",
			len(byRun(rows)), broken),
		Caption: "Measured values against their bounds, for the parameters of Figure 5.1(a). Each bound includes an " +
			"allowance for rounding, which is all that is left once the run has converged.",
	})
	return nil
}

func byRun(rows []reading) []record.Group[subject, reading] {
	return record.GroupBy(rows, func(r reading) subject { return r.Subject })
}

// lateShare returns the largest share of a path's length that its second half adds.
func lateShare(lengths []reading) float64 {
	return summary.Greatest(record.Column(byRun(lengths), func(run record.Group[subject, reading]) float64 {
		return 1 - run.Rows[len(run.Rows)/2].Measured/run.Rows[len(run.Rows)-1].Measured
	}))
}

func monitorPanel(title string, rows []reading) plots.Panel {
	panel := plots.Panel{Title: title, X: plots.Axis{Label: "Iteration"}}
	for _, run := range byRun(record.Where(rows, func(r reading) bool { return r.Subject.Tuple == fromFigure })) {
		measured, bound := measuredAndBound(run.Key.Method)
		for _, r := range run.Rows {
			measured.Add(float64(r.K), r.Measured)
			bound.Add(float64(r.K), r.Bound+r.Rounding)
			panel.Y.Log = r.Statement != pathLength
		}
		panel.Series = append(panel.Series, measured, bound)
	}
	return panel
}
