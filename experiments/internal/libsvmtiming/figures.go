package libsvmtiming

import (
	"math"
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// speedUpSections plots each set's speed-up, ours against the paper's.
func speedUpSections(races []race) []harness.Section {
	var panels []plots.Panel
	for _, slow := range []column{lAL, ipoptColumn} {
		for _, fast := range []column{nrLALM, soc} {
			if panel := speedUpPanel(races, fast, slow); len(panel.Series) > 0 {
				panels = append(panels, panel)
			}
		}
	}
	if len(panels) == 0 {
		return nil
	}
	return []harness.Section{{
		Part: harness.Reproduction, Title: "Each set's speed-up, published against measured",
		Data: []string{tableName + ".csv"}, FigureName: "table-5.1-speedups", Figure: plots.BarFigure(panels...),
		Caption: "Ratios of median times, on real rows only. Our speed-ups over IPOPT should be the greater, since our linearized " +
			"methods are compiled and the authors' were not. A set is left out where a method has no quiet run that finished.",
	}}
}

// speedUpPanel gives each set a line of its own, on which no label can meet another.
func speedUpPanel(races []race, fast, slow column) plots.Panel {
	var chart plots.BarChart
	for _, r := range races {
		t := r.times(asMeasured)
		if ours := speedUp(t[fast], t[slow]); r.paper != nil && r.Origin.RealRows() && ours.exact() && ours.low > 0 && record.Finite(ours.low) {
			paper, none := speedUp(r.paper.times[fast], r.paper.times[slow]), math.NaN()
			chart.Add(r.Title(), plots.Series{Name: "Published, for the whole set", Style: 3, Stroke: plots.Points}, paper.low, none, none)
			chart.Add(r.Title(), plots.Series{Name: "Measured", Style: 0, Stroke: plots.Points}, ours.low, none, none)
		}
	}
	panel := chart.Panel(fast.label()+" over "+slow.label(), plots.Axis{Label: "Speed-up", Log: true})
	if len(panel.Series) > 0 {
		panel.Series = append(panel.Series, plots.Guide("Equal times", []float64{1, 1}, []float64{-0.5, float64(len(races))}))
	}
	return panel
}

// convergenceSections gives each set a figure of its own, and the report one of all.
func convergenceSections(trace []iterateRow, target float64) (sections []harness.Section) {
	sets, panels := convergencePanels(trace, target)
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
		Data: []string{traceFile}, FigureName: "convergence", Figure: plots.Figure{Panels: panels, Columns: min(4, len(panels))},
		Caption: "The common evaluator's R² at each iterate. A run that met the limit on time or memory is left out.",
	})
}

// outcomes sums up each method on each set, for a grid to show.
func outcomes(races []race) (quantities []harness.Quantity, list []harness.Outcome) {
	for _, r := range races {
		for _, method := range columnsOf([]race{r}) {
			run, iterations := r.typical(method), math.NaN()
			if run.Iterations != nil {
				iterations = float64(*run.Iterations)
			}
			if run.Status != solvers.Unavailable {
				list = append(list, harness.Outcome{
					On: r.DataSet, Method: string(method), Series: plots.SeriesOf(method, plots.Joined), Numbers: []float64{iterations, r.Median(method)},
				})
			}
		}
	}
	return []harness.Quantity{
		{Column: "iterations", Label: "Iterations to the target", Unit: record.Pure, Log: true},
		{Column: "median_s", Label: "Median seconds to the target", Unit: "s", Log: true},
	}, list
}
