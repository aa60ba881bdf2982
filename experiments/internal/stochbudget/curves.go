package stochbudget

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// curve is the repeats of one method on one set, by checkpoint.
type curve [intervals + 1][]checkpoint

func rMinSq(c checkpoint) float64       { return c.RMinSq }
func gradients(c checkpoint) float64    { return c.Gradients }
func feasibility(c checkpoint) float64  { return c.Feasibility }
func stationarity(c checkpoint) float64 { return c.Stationarity }

// values returns a quantity over the repeats at checkpoint i. A run that failed
// before it counts as infinite.
func (c curve) values(i int, quantity func(checkpoint) float64) []float64 {
	return record.Column(c[i], func(row checkpoint) float64 { return orInfinity(quantity(row)) })
}

func orInfinity(v float64) float64 {
	if math.IsNaN(v) {
		return math.Inf(1)
	}
	return v
}

// mean is NaN for a method that did not run.
func (c curve) mean(i int, quantity func(checkpoint) float64) float64 {
	return record.Mean(c.values(i, quantity))
}

// finished returns the curve of the repeats that did not fail. Figures and audits show
// these, and say how many are left out; verdicts count the failures as infinite.
func (c curve) finished() (kept curve) {
	for i, rows := range c {
		kept[i] = record.Where(rows, func(row checkpoint) bool { return !failed(row.Status) })
	}
	return kept
}

func failed(status solvers.Status) bool {
	return status != solvers.BudgetSpent && status != solvers.Converged
}

// failures describes the failed runs among all, in brackets, or is empty.
func failures(finished, all int) string {
	if finished == all {
		return ""
	}
	return fmt.Sprintf(" (%d of %d runs failed)", all-finished, all)
}

// contest is all the curves on one set.
type contest struct {
	harness.DataSet
	methods []methods.Name
	curves  map[methods.Name]curve
	used    settings.Used
}

func contestsOf(rows []checkpoint, used settings.Used) (contests []contest, _ error) {
	for _, set := range record.GroupBy(rows, func(row checkpoint) harness.DataSet { return row.DataSet }) {
		c := contest{DataSet: set.Key, curves: map[methods.Name]curve{}, used: used}
		for _, method := range record.GroupBy(set.Rows, func(row checkpoint) methods.Name { return row.Method }) {
			var own curve
			for _, row := range method.Rows {
				if row.Index < 0 || row.Index > intervals {
					return nil, fmt.Errorf("there is no checkpoint %d", row.Index)
				}
				own[row.Index] = append(own[row.Index], row)
			}
			c.methods, c.curves[method.Key] = append(c.methods, method.Key), own
		}
		contests = append(contests, c)
	}
	if len(contests) == 0 {
		return nil, errors.New("there are no rows")
	}
	return contests, nil
}

// meanResidual labels an axis of mean R²_min.
var meanResidual = "Mean R²" + plots.Sub("min")

// series returns the method's line in the figure, and its final mean in words. If every
// run failed, the line goes as far as the mean stays near or below its start.
func (c curve) series(method methods.Name) (series plots.Series, final string) {
	shown, ceiling := c.finished(), math.Inf(1)
	note := failures(len(shown[0]), len(c[0]))
	final = fmt.Sprintf("%s %.2e%s", method.Label(), shown.mean(intervals, rMinSq), note)
	if len(shown[0]) == 0 {
		shown, ceiling, final = c, 1e3*c.mean(0, rMinSq), method.Label()+" none"+note
	}
	series = plots.SeriesOf(method, plots.Joined)
	series.Name += note
	for k := 0; k <= intervals && !(shown.mean(k, rMinSq) > ceiling); k++ {
		series.Add(shown.mean(k, gradients)/1e3, shown.mean(k, rMinSq))
	}
	return series, final
}

func figureSection(contests []contest) harness.Section {
	var figure plots.Figure
	var finals []string
	for i, c := range contests {
		panel := plots.Panel{
			Title: fmt.Sprintf("(%c) %s", 'a'+i, c.Title()),
			X:     plots.Axis{Label: "Sampled gradients (×10" + plots.Sup("3") + ")"},
			Y:     plots.Axis{Label: meanResidual, Log: true},
		}
		var own []string
		for _, method := range c.methods {
			series, final := c.curves[method].series(method)
			panel.Series, own = append(panel.Series, series), append(own, final)
		}
		figure.Panels = append(figure.Panels, panel)
		finals = append(finals, fmt.Sprintf("On %s, the final means of R²min are %s.", c.Title(), strings.Join(own, ", ")))
	}
	first := contests[0]
	return harness.Section{
		Part: harness.Reproduction, Title: "Figure 5.2: matched gradient budgets", FigureName: "figure-5.2", Figure: figure,
		Data:    []string{curvesFile},
		Finding: strings.Join(finals, " "),
		Caption: fmt.Sprintf("Plain means over %d runs of the full-data residual at the least-squares multiplier, against "+
			"the gradients spent. Checkpoints of one index are not at quite the same cost. A run that failed is left out of "+
			"its mean, and counted in the legend.", len(first.curves[first.methods[0]][0])),
	}
}

// outcomes sums up each method, for a grid to show.
func (c contest) outcomes() []harness.Outcome {
	return record.Column(c.methods, func(method methods.Name) harness.Outcome {
		return harness.Outcome{On: c.DataSet, Method: string(method), Series: plots.SeriesOf(method, plots.Joined), Numbers: []float64{c.final(method)}}
	})
}

// final returns a method's final mean, which is not finite if any run failed.
func (c contest) final(method methods.Name) float64 {
	own := c.curves[method]
	if len(own.finished()[0]) < len(own[0]) {
		return math.Inf(1)
	}
	return own.mean(intervals, rMinSq)
}
