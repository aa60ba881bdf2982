package main

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// average is the means over the repeats of a series.
type average struct {
	series
	residualSq, gradients, attempts float64
	exits, runs                     int
	bounds                          outcome // any repeat: the bounds are the same in all
}

func averagesOf(rows []outcome) (averages []average) {
	for _, group := range record.GroupBy(rows, func(o outcome) series { return o.Series }) {
		mean := func(quantity func(outcome) float64) float64 { return record.Mean(record.Column(group.Rows, quantity)) }
		a := average{
			series: group.Key, bounds: group.Rows[0],
			// The mean over the output index has the same expectation as one draw, and less noise.
			residualSq: mean(func(o outcome) float64 { return o.MeanResidualSq }),
			gradients:  mean(func(o outcome) float64 { return float64(o.Gradients) }),
			attempts:   mean(func(o outcome) float64 { return float64(o.Attempts) }),
		}
		for _, o := range group.Rows {
			if a.runs, a.exits = a.runs+o.Attempts, a.exits+o.Attempts; !o.Capped {
				a.exits--
			}
		}
		averages = append(averages, a)
	}
	return averages
}

func drawStochastic(folder harness.Folder, page *harness.Page) error {
	rows, err := record.Read[outcome](folder.Path(stochasticFile))
	if err != nil {
		return err
	}
	averages := averagesOf(rows)
	covered := record.Where(averages, func(a average) bool { return a.Set == theorems })
	if len(covered) == 0 {
		return fmt.Errorf("%s has no runs in the theorem's set", folder.Path(stochasticFile))
	}
	page.Claims = append(page.Claims, restartClaims(covered)...)

	residuals := againstHorizon("Mean R² of the output", covered,
		func(a average) (float64, float64) { return a.residualSq, a.bounds.ResidualBound })
	gradients := againstHorizon("Sampled gradients", covered,
		func(a average) (float64, float64) { return a.gradients, a.bounds.GradientsBound })
	slope := func(panel plots.Panel) float64 {
		_, slope, _ := record.PowerLaw(panel.Series[0].X, panel.Series[0].Y)
		return slope
	}
	last := covered[len(covered)-1]
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Theory, Title: "The stochastic method as the theorems state it", FigureName: "stochastic",
		Figure: plots.Figure{Panels: []plots.Panel{residuals, gradients}}, Table: restartTable(averages),
		TableName: "table-stochastic", Data: []string{stochasticFile},
		Finding: fmt.Sprintf("Mean R² goes as K to the power %.2f and the gradients to the power %.2f, where the bounds go "+
			"as −1 and 1.5; at K = %d the bound on R² is %.1g times the measured value.", slope(residuals),
			slope(gradients), last.K, last.bounds.ResidualBound/last.residualSq),
		Caption: fmt.Sprintf("The mechanism problem with noise σ_f = %v, the parameters of Proposition 2.4, and the "+
			"schedule (3.8). The theorem's set, with δ = %v, is very large. The ball is ours: it is sized so that "+
			"about half of all attempts leave it, to show the restarts at work, and no bound applies to it.", noiseLevel, exitProbability),
	})
	return nil
}

// restartClaims judges Theorem 3.7 and Corollary 3.8.
func restartClaims(covered []average) []harness.Claim {
	// Without an exit there is one attempt, and the schedule alone fixes its gradients.
	var needsExits harness.Conditions
	needsExits.VoidIf(!slices.ContainsFunc(covered, func(a average) bool { return a.exits > 0 }),
		"no attempt left the theorem's set, so the check could not have failed")
	claim := func(id, statement string, conditions harness.Conditions, share func(average) float64) harness.Claim {
		return withinBound(harness.Claim{ID: id, Claim: statement, Rule: "the sample mean, at every K"},
			record.Greatest(record.Column(covered, share)), conditions)
	}
	return []harness.Claim{
		claim("exit-probability", "Theorem 3.7: an attempt exits with probability at most δ", needsExits,
			func(a average) float64 { return float64(a.exits) / float64(a.runs) / exitProbability }),
		claim("expected-attempts", "Corollary 3.8: expected attempts", needsExits,
			func(a average) float64 { return a.attempts / a.bounds.AttemptsBound }),
		claim("expected-residual", "Corollary 3.8: expected R² of the output", harness.Conditions{},
			func(a average) float64 { return a.residualSq / a.bounds.ResidualBound }),
		claim("expected-gradients", "Corollary 3.8: expected gradients", needsExits,
			func(a average) float64 { return a.gradients / a.bounds.GradientsBound }),
	}
}

func againstHorizon(label string, averages []average, quantity func(average) (measured, bound float64)) plots.Panel {
	panel := plots.Panel{X: plots.Axis{Label: "Horizon K", Log: true}, Y: plots.Axis{Label: label, Log: true}}
	for _, method := range record.GroupBy(averages, func(a average) methods.Name { return a.Method }) {
		measured, bound := measuredAndBound(method.Key)
		for _, a := range method.Rows {
			value, limit := quantity(a)
			measured.Add(float64(a.K), value)
			bound.Add(float64(a.K), limit)
		}
		panel.Series = append(panel.Series, measured, bound)
	}
	return panel
}

// measuredAndBound returns an empty series for a method, and one for its bound.
func measuredAndBound(method methods.Name) (measured, bound plots.Series) {
	measured, bound = plots.SeriesOf(method, plots.Joined), plots.SeriesOf(method, plots.Dashed)
	bound.Name = "Bound for " + bound.Name
	return measured, bound
}

func restartTable(averages []average) *plots.Table {
	table := &plots.Table{Header: []string{"Method", "Set", "K", "Exits / attempts",
		"Mean attempts", "Bound on attempts"}, Labels: 2}
	for _, a := range averages {
		bound := "none"
		if a.Set == theorems {
			bound = fmt.Sprintf("%.2f", a.bounds.AttemptsBound)
		}
		table.Rows = append(table.Rows, plots.Cells(a.Method.Label(), string(a.Set), fmt.Sprint(a.K),
			fmt.Sprintf("%d / %d", a.exits, a.runs), fmt.Sprintf("%.2f", a.attempts), bound))
	}
	return table
}
