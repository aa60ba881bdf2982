package report

import (
	"cmp"
	"path"
	"path/filepath"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

const effectsFigure = "ablation"

// addEffects draws the ablations of all the experiments as one figure.
func (r *report) addEffects(out string, results []result) error {
	figure, data := plots.Figure{Height: 1}, []string(nil)
	for _, from := range results {
		if !slices.ContainsFunc(from.page.Sections, func(s harness.Section) bool { return slices.Contains(s.Data, harness.EffectsFile) }) {
			continue
		}
		effects, err := record.Read[harness.Effect](from.Path(harness.EffectsFile))
		if err != nil {
			return err
		}
		if len(effects) > 0 {
			figure.Panels, data = append(figure.Panels, effectsPanel(effects)), append(data, path.Join("..", from.Manifest.Program, harness.EffectsFile))
		}
	}
	if data == nil {
		return nil
	}
	dir := filepath.Join(out, harness.ReportDir)
	return cmp.Or(figure.Save(filepath.Join(dir, effectsFigure)), r.addSection(dir, section{Anchor: effectsFigure, Section: harness.Section{
		Part: harness.Audit, Title: "What each ingredient earns", FigureName: effectsFigure, Data: data,
		Caption: "The cost without an ingredient over the cost with it, so one that helps lies to the right of the dashed line. Bars are " +
			"95% bootstrap intervals over random instances, starts or samples. The update is the classical one of the multipliers, and the " +
			"rule for β is NR-LALM's. Without either, a method has L-AL's. Without SPIDER, it has a plain mean of sampled gradients.",
	}}))
}

func effectsPanel(effects []harness.Effect) plots.Panel {
	var chart plots.BarChart
	for _, e := range effects {
		series := plots.Series{Name: "The paper's settings", Style: 0, Stroke: plots.Points}
		if e.Tuned {
			series.Name, series.Style = "Each method tuned", 6
		}
		chart.Add(e.Ingredient, series, e.Estimate, e.Low, e.High)
	}
	panel := chart.Panel(effects[0].On, plots.Axis{Label: effects[0].Measure + " without ÷ with"})
	panel.Series = append(panel.Series, plots.Guide("No effect", []float64{1, 1}, []float64{-0.5, float64(len(panel.Y.Names))}))
	return panel
}
