package stochbudget

import (
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

const meansFile = "means.csv"

// finalMean is one row of means.csv.
type finalMean struct {
	harness.DataSet
	Method methods.Name `csv:"method" doc:"The method."`
	Tuned  bool         `csv:"tuned" doc:"Whether it has the audit's setting, and not the paper's."`
	record.Interval
	Runs   int `csv:"runs,optional" doc:"The runs made."`
	Failed int `csv:"failed,optional" doc:"Those that failed."`

	values []float64
}

func (finalMean) About() string {
	return "The mean final squared KKT residual of one method, over the runs that did not fail."
}

func newFinalMean(set harness.DataSet, method methods.Name, tuned bool, values []float64, runs int) finalMean {
	return finalMean{set, method, tuned, record.MeanInterval(values), runs, runs - len(values), values}
}

func (m finalMean) label() string { return m.Method.Label() + failures(len(m.values), m.Runs) }

func (m finalMean) String() string {
	if len(m.values) == 0 {
		return "none" + failures(0, m.Runs)
	}
	return fmt.Sprintf("%.2e%s", m.Estimate, failures(len(m.values), m.Runs))
}

func auditSections(folder harness.Folder, contests []contest) ([]harness.Section, error) {
	trials, err := record.Read[trial](folder.Path(tuningFile))
	if err != nil {
		return nil, err
	}
	var asPublished, tuned []finalMean
	for _, c := range contests {
		for _, method := range c.methods {
			runs := c.curves[method]
			asPublished = append(asPublished, newFinalMean(c.DataSet, method, false, runs.finished().values(intervals, rMinSq), len(runs[0])))
		}
	}
	own := record.Where(trials, func(t trial) bool { return t.Phase == asInFigure })
	trials = record.Where(trials, func(t trial) bool { return t.Phase != asInFigure })
	var plain []finalMean
	for _, set := range record.GroupBy(own, func(t trial) harness.DataSet { return t.DataSet }) {
		plain = append(plain, newFinalMean(set.Key, plainMean, false, finals(set.Rows), len(set.Rows)))
	}
	var grids []plots.Panel
	table := &plots.Table{Header: []string{"Data set", "Method", "Knob", "Chosen",
		"× the paper's", "Mean R²min, fresh seeds"}, Labels: 3}
	for _, set := range record.GroupBy(trials, func(t trial) harness.DataSet { return t.DataSet }) {
		panel := plots.Panel{
			Title: set.Key.Title(), X: plots.Axis{Label: "Knob, as a multiple of the paper's setting", Log: true},
			Y: plots.Axis{Label: meanResidual + " at the end", Log: true},
		}
		for _, method := range record.GroupBy(set.Rows, func(t trial) methods.Name { return t.Method }) {
			series := plots.SeriesOf(method.Key, plots.Joined)
			for _, value := range byMultiple(record.Where(method.Rows, func(t trial) bool { return t.Phase == choosing })) {
				series.Add(value.Key, record.Mean(finals(value.Rows)))
			}
			panel.Series = append(panel.Series, series)
			if fresh := record.Where(method.Rows, func(t trial) bool { return t.Phase == measuring }); len(fresh) > 0 {
				mean := newFinalMean(set.Key, method.Key, true, finals(fresh), len(fresh))
				tuned = append(tuned, mean)
				table.Rows = append(table.Rows, plots.Cells(set.Key.Title(), method.Key.Label(), fresh[0].Knob,
					fmt.Sprintf("%.3g", fresh[0].Setting), describeMultiple(fresh[0].Multiple, series.X), mean.String()))
			}
		}
		grids = append(grids, panel)
	}
	all := slices.Concat(asPublished, plain, tuned)
	if err := record.Write(folder.Path(meansFile), all); err != nil || len(tuned) == 0 {
		return nil, err
	}
	var typical []harness.Section
	if folder.Manifest.Settings.Draws == harness.Authors {
		typical = typicalSections(asPublished, trials)
	}
	ablation, err := ablationSections(folder, all)
	realRows := record.Where(tuned, func(m finalMean) bool { return m.Origin != datasets.Synthetic })
	return slices.Concat(ablation, []harness.Section{{
		Part: harness.Audit, Title: "Baselines given the same tuning",
		Data: []string{tuningFile}, TableName: "table-tuning", FigureName: "audit-tuning", Figure: plots.Figure{Panels: grids},
		Headline: tuningHeadline(matchesOf(realRows)),
		Finding:  compare("With every method tuned alike", matchesOf(tuned)), Table: table,
		Caption: "Each method tries five values of the knob that governs its step, on seeds of their own (the figure), and " +
			"its best value is then run on fresh seeds (the table). A choice at the edge of its grid might be " +
			"bettered beyond it. Means leave out failed runs, and a value with fewer failures is always preferred.",
	}, {
		Part: harness.Audit, Title: "Spread of the final means", FigureName: "audit-means", Data: []string{meansFile},
		Figure:  meansFigure(all),
		Finding: compare("With the paper's settings", matchesOf(asPublished)),
		Caption: "Final means with 95% bootstrap intervals over the repeats, for the paper's settings and for the tuned ones.",
	}}, typical), err
}

func describeMultiple(multiple float64, grid []float64) string {
	text := fmt.Sprint(multiple)
	if multiple < 1 {
		text = fmt.Sprintf("1/%g", 1/multiple)
	}
	if multiple == record.Least(grid) || multiple == record.Greatest(grid) {
		text += " (edge)"
	}
	return text
}

func meansFigure(means []finalMean) plots.Figure {
	var panels []plots.Panel
	for _, set := range record.GroupBy(means, func(m finalMean) harness.DataSet { return m.DataSet }) {
		var chart plots.BarChart
		for _, m := range set.Rows {
			series := plots.Series{Name: "The paper's settings", Style: 4, Stroke: plots.Points}
			if m.Tuned {
				series.Name, series.Style = "Tuned", 6
			}
			chart.Add(m.label(), series, m.Estimate, m.Low, m.High)
		}
		panels = append(panels, chart.Panel(set.Key.Title(), plots.Axis{Label: meanResidual + " at the end", Log: true}))
	}
	return plots.BarFigure(panels...)
}
