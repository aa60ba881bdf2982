package main

import (
	"path/filepath"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/plots"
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
		FigureName: "table-5.1-speedups", Figure: plots.Figure{Panels: panels, Height: 1.2},
		Caption: "Ratios of median times. On the dashed line ours equals the paper's. Speed-ups over IPOPT should lie above it, " +
			"since our linearized methods are compiled and the authors' were not. Synthetic sets are no evidence. A set is " +
			"left out where a method has no quiet run that finished.",
	}}
}

func speedUpPanel(races []race, fast, slow column) plots.Panel {
	panel := plots.Panel{
		Title: fast.label() + " over " + slow.label(), Diagonal: true,
		X: plots.Axis{Label: "Published speed-up", Log: true}, Y: plots.Axis{Label: "Measured speed-up", Log: true},
	}
	for _, kind := range []struct {
		name    string
		style   int
		origins []datasets.Origin
	}{
		{"Whole set", 4, []datasets.Origin{datasets.Official, datasets.Unverified}},
		{"Excerpt", 0, []datasets.Origin{datasets.Excerpt}},
		{"Synthetic stand-in", plots.Reference, []datasets.Origin{datasets.Synthetic}},
	} {
		series := plots.Series{Name: kind.name, Style: kind.style, Stroke: plots.Points}
		for _, r := range races {
			t := r.times(asMeasured)
			ours := speedUp(t[fast], t[slow])
			if r.paper != nil && slices.Contains(kind.origins, r.Origin) && ours.exact() && ours.low > 0 && summary.Finite(ours.low) {
				series.AddLabelled(speedUp(r.paper.times[fast], r.paper.times[slow]).low, ours.low, r.Name)
			}
		}
		if len(series.X) > 0 {
			panel.Series = append(panel.Series, series)
		}
	}
	return panel
}

// convergenceSections gives each set a figure of its own, and the report one of all.
func convergenceSections(trace []measured.Iterate) (sections []harness.Section) {
	sets, panels := measured.ConvergencePanels(trace)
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
