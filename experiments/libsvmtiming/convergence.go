package main

import (
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/plots"
)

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
