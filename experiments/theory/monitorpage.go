package main

import (
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

// enoughReadings is the fewest informative iterates on which a statement is reproduced.
const enoughReadings = 20

// statement says where a monitored statement stands in the paper, and what it says.
type statement struct{ name, source, text string }

var monitored = []statement{
	{theory.Identity.String(), "Equation (2.2)", "the multiplier identity"},
	{theory.Linearization.String(), "Equations (2.3), (4.2)", "the linearization error is of order 2, or 4 with SOC"},
	{theory.Correction.String(), "Equation (4.2)", "the correction is of order 2"},
	{theory.StepBound.String(), "Lemma 2.6", "‖p‖ ≤ Δ"},
	{theory.MultiplierBound.String(), "Lemma 2.6", "‖λ‖ ≤ Λ"},
	{theory.PrimalDescent.String(), "Lemma 2.7", "the Lagrangian falls by (β/2)‖p‖²"},
	{theory.MultiplierChange.String(), "Lemma 2.8", "the last two steps bound the change in λ"},
	{theory.Descent.String(), "Theorem 2.9", "the Lyapunov function falls by (β/4)‖p‖²"},
	{theory.Level.String(), "Theorem 2.10", "f and the Lyapunov function stay below their levels"},
	{theory.Feasibility.String(), "Theorem 2.10", "‖c‖ ≤ 2Λ/ρ"},
	{theory.ResidualBound.String(), "Lemma 2.11", "the last two steps bound R²"},
	{theory.Rate.String(), "Theorem 2.12", "mean R² ≤ C_det/(K − 1)"},
	{pathLength, "Theorem 2.13", "the length of the path levels off"},
}

// tally is all the readings of one statement.
type tally struct {
	statement
	all, informative, broken []reading
}

func (s statement) tally(rows []reading) tally {
	t := tally{statement: s, all: record.Where(rows, func(r reading) bool { return r.Statement == s.name })}
	t.informative = record.Where(t.all, func(r reading) bool { return r.Informative })
	t.broken = record.Where(t.all, func(r reading) bool { return s.name != pathLength && !r.sides().Holds() })
	return t
}

// leastSlack is over the informative readings, and NaN if there are none.
func (t tally) leastSlack() float64 {
	return record.Least(record.Column(t.informative, func(r reading) float64 { return r.sides().Slack() }))
}

// lateShare returns the largest share of a path's length that its second half adds.
func (t tally) lateShare() float64 {
	return record.Greatest(record.Column(byRun(t.all), func(path record.Group[run, reading]) float64 {
		return 1 - path.Rows[len(path.Rows)/2].Measured/path.Rows[len(path.Rows)-1].Measured
	}))
}

// claim lets one broken reading refute the statement, and only informative ones support it.
func (t tally) claim() harness.Claim {
	claim := harness.Claim{
		ID: "monitor-" + t.name, Claim: t.source + ": " + t.text, Published: "proved",
		Measured: fmt.Sprintf("%d of %d iterates are informative", len(t.informative), len(t.all)),
		Rule:     "at every iterate, to rounding",
	}
	holds := len(t.broken) == 0
	switch {
	case t.name == pathLength:
		claim.Measured += fmt.Sprintf("; the second half adds %.1g of the length", t.lateShare())
		claim.Rule, holds = "under 1e-6 in every run", t.lateShare() < 1e-6
	case !holds:
		claim.Measured += fmt.Sprintf("; fails at %d", len(t.broken))
	case len(t.informative) > 0:
		claim.Measured += "; least slack " + formatSlack(t.leastSlack())
	}
	claim.Rule += fmt.Sprintf("; at least %d informative iterates", enoughReadings)
	var conditions harness.Conditions
	conditions.VoidIf(holds && len(t.informative) < enoughReadings, "too few iterates are recorded as informative")
	return claim.Under(conditions, holds)
}

// correctedClaims checks Corollary 4.2: the rate and the length, on the runs with SOC alone.
func correctedClaims(rows []reading) (list []harness.Claim) {
	rows = record.Where(rows, func(r reading) bool { return r.Run.Subject.Method == methods.SOC })
	for _, s := range []statement{
		{theory.Rate.String(), "Corollary 4.2(i)", "with SOC, mean R² ≤ C_det/(K − 1)"},
		{pathLength, "Corollary 4.2(iii)", "with SOC, the length of the path levels off"},
	} {
		if t := s.tally(rows); len(t.all) > 0 {
			claim := t.claim()
			claim.ID = "soc-" + s.name
			list = append(list, claim)
		}
	}
	return list
}

func formatSlack(slack float64) string {
	if math.IsNaN(slack) {
		return "–"
	}
	return fmt.Sprintf("%.4g×", slack)
}

func drawMonitor(folder harness.Folder, page *harness.Page) error {
	rows, err := record.Read[reading](folder.Path(monitorFile))
	if err != nil {
		return err
	}
	table := &plots.Table{Header: []string{"Statement", "Short name", "Iterates", "Informative", "Broken", "Least slack"}, Labels: 2}
	figure, informative, broken := plots.Figure{Columns: 4}, 0, 0
	for _, s := range monitored {
		t := s.tally(rows)
		if len(t.all) == 0 { // a folder of an earlier format has fewer statements
			continue
		}
		page.Claims = append(page.Claims, t.claim())
		figure.Panels = append(figure.Panels, t.panel())
		table.Rows = append(table.Rows, plots.Cells(s.source+": "+s.text, s.name,
			fmt.Sprint(len(t.all)), fmt.Sprint(len(t.informative)), fmt.Sprint(len(t.broken)), formatSlack(t.leastSlack())))
		informative, broken = informative+len(t.informative), broken+len(t.broken)
	}
	if len(table.Rows) == 0 {
		return fmt.Errorf("%s has no readings", folder.Path(monitorFile))
	}
	page.Claims = append(page.Claims, correctedClaims(rows)...)
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Theory, Title: "The deterministic theorems on real runs", FigureName: "monitor", Figure: figure, Table: table,
		TableName: "table-monitor", Data: []string{monitorFile},
		Finding: fmt.Sprintf("In %d runs with certified parameters, %d of %d readings are informative, and %d break their bound.",
			len(byRun(rows)), informative, len(rows), broken),
		Caption: fmt.Sprintf("Slack is the bound, with its allowance for rounding, over the measured value: below 1 a statement "+
			"fails. A reading is informative if the step and the bound are %d times their rounding errors, and the slack is at "+
			"most %[1]d. The identity's only bound is its allowance. The figure shows the informative readings. The waves are "+
			"problems of ours, on which runs last longer than on the paper's.", theory.Resolution),
	})
	return nil
}

func byRun(rows []reading) []record.Group[run, reading] {
	return record.GroupBy(rows, func(r reading) run { return r.Run })
}

// panel shows the slack of the informative readings, or of all if none is.
func (t tally) panel() plots.Panel {
	panel := plots.Panel{Title: t.source + ": " + t.name, X: plots.Axis{Label: "Iteration"}, Y: plots.Axis{Label: "Slack", Log: true}}
	shown, value := t.informative, func(r reading) float64 { return r.sides().Slack() }
	if len(shown) == 0 || len(t.broken) > 0 {
		shown = t.all
	}
	if t.name == pathLength {
		panel.Y.Label, value = "Length of the path", func(r reading) float64 { return r.Measured }
	} else {
		last := record.Greatest(record.Column(shown, func(r reading) float64 { return float64(r.K) }))
		panel.Series = append(panel.Series, plots.Guide("The bound", []float64{0, last}, []float64{1, 1}))
	}
	for _, group := range byRun(shown) {
		series := runSeries(group.Key.Subject)
		for _, r := range group.Rows {
			series.Add(float64(r.K), value(r))
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}

// runSeries gives each method on a wave its own style, and the runs on the paper's problem one for all.
func runSeries(s subject) plots.Series {
	for i, w := range waveRuns {
		if w.subject() == s {
			return plots.Series{Name: s.Tuple + ", " + s.Method.Label(), Style: i, Stroke: plots.Joined}
		}
	}
	return plots.Series{Name: "The paper's problem", Style: len(waveRuns), Stroke: plots.Joined}
}
