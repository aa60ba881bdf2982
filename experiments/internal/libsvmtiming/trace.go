package libsvmtiming

import (
	"cmp"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/plots"
)

// iterateRow is one row of beta-trace.csv.
type iterateRow struct {
	harness.DataSet
	Method     methods.Name `csv:"method" doc:"The method."`
	K          int          `csv:"iteration" doc:"The steps taken so far."`
	Objective  float64      `csv:"objective" doc:"f."`
	ResidualSq float64      `csv:"residual_sq" doc:"The squared KKT residual R²."`
	Beta       float64      `csv:"beta" doc:"The proximal coefficient of the step that led here, if the method has one."`
	Rejected   int          `csv:"rejected" doc:"The trials rejected before that step."`
}

// About describes a row.
func (iterateRow) About() string { return "One iterate of one method on one data set." }

// iterateRows returns the rows for a trace.
func iterateRows(set harness.DataSet, method methods.Name, trace runner.Trace) []iterateRow {
	return record.Column(trace, func(s runner.Sample) iterateRow {
		return iterateRow{set, method, s.K, s.F, s.ResidualSq, cmp.Or(s.Beta, math.NaN()), s.Rejected}
	})
}

// timedIterate is one row of trace.csv.
type timedIterate struct {
	iterateRow
	Seconds float64 `csv:"seconds,optional" unit:"s" doc:"The wall time so far, in the first repeat."`
}

// timedIterates is iterateRows for a timed run.
func timedIterates(set harness.DataSet, method methods.Name, trace runner.Trace) (rows []timedIterate) {
	for i, it := range iterateRows(set, method, trace) {
		rows = append(rows, timedIterate{it, trace[i].Seconds})
	}
	return rows
}

// convergencePanels returns R² against the iteration, for each set in the trace.
func convergencePanels(trace []iterateRow, target float64) (sets []harness.DataSet, panels []plots.Panel) {
	for _, set := range record.GroupBy(trace, func(it iterateRow) harness.DataSet { return it.DataSet }) {
		panel := plots.Panel{
			Title: set.Key.Title(), X: plots.Axis{Label: "Iteration"},
			Y: plots.Axis{Label: "KKT residual R" + plots.Sup("2"), Log: true},
		}
		last := 0
		for _, method := range record.GroupBy(set.Rows, func(it iterateRow) methods.Name { return it.Method }) {
			series := plots.SeriesOf(method.Key, plots.Joined)
			for _, it := range method.Rows {
				series.Add(float64(it.K), it.ResidualSq)
				last = max(last, it.K)
			}
			panel.Series = append(panel.Series, series)
		}
		panel.Series = append(panel.Series,
			plots.Guide("Target", []float64{0, float64(last)}, []float64{target, target}))
		sets, panels = append(sets, set.Key), append(panels, panel)
	}
	return sets, panels
}
