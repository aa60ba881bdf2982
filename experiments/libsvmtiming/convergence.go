package main

import (
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/plots"
)

// convergencePanels returns R² against the iteration, for each set in the trace.
func convergencePanels(trace []iterate) (sets []harness.DataSet, panels []plots.Panel) {
	for _, set := range record.GroupBy(trace, func(it iterate) harness.DataSet { return it.DataSet }) {
		panel := plots.Panel{
			Title: set.Key.Title(), X: plots.Axis{Label: "Iteration"},
			Y: plots.Axis{Label: "KKT residual R" + plots.Sup("2"), Log: true},
		}
		last := 0
		for _, method := range record.GroupBy(set.Rows, func(it iterate) methods.Name { return it.Method }) {
			series := method.Key.Series(plots.Joined)
			for _, it := range method.Rows {
				series.Add(float64(it.K), it.ResidualSq)
				last = max(last, it.K)
			}
			panel.Series = append(panel.Series, series)
		}
		panel.Series = append(panel.Series,
			plots.Guide("Target", []float64{0, float64(last)}, []float64{timing.Target, timing.Target}))
		sets, panels = append(sets, set.Key), append(panels, panel)
	}
	return sets, panels
}

// convergenceSections gives each set a figure of its own, and the report one of all.
func convergenceSections(trace []iterate) (sections []harness.Section) {
	sets, panels := convergencePanels(trace)
	if len(sets) == 0 {
		return nil
	}
	for i, set := range sets {
		sections = append(sections, harness.Section{
			Part: harness.Unlisted, FigureName: "convergence-" + filepath.Base(set.Name),
			Figure: plots.Figure{Panels: panels[i : i+1]},
		})
	}
	return append(sections, harness.Section{
		Part: harness.Reproduction, Title: "Convergence behind Table 5.1",
		FigureName: "convergence", Figure: plots.Figure{Panels: panels, Columns: min(4, len(panels))},
		Caption: "The common evaluator's R² at each iterate. A run that met the limit on time or memory is left out.",
	})
}
