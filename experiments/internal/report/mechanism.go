package report

import (
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// Two programs make one panel of Figure 5.1 each, from their CSV files, and the report joins them.

// What the report calls the figure, and the command that makes it.
const (
	MechanismTopic   = "Figure 5.1"
	MechanismCommand = "make fig-mechanism"
)

// The files that the panels are drawn from.
const (
	RegionFile    = "region.csv"
	QuartilesFile = "quartiles.csv"
)

// RegionColumn is the grid points of a region at one Δ. They form one interval of Λ.
type RegionColumn struct {
	Method     methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
	Delta      float64      `csv:"delta" doc:"The bound Δ on the step."`
	LambdaLow  float64      `csv:"lambda_min" doc:"The least bound Λ on the multiplier that the conditions allow."`
	LambdaHigh float64      `csv:"lambda_max" doc:"The greatest."`
	Points     int          `csv:"grid_points" doc:"The grid points between them."`
}

// About describes a row.
func (RegionColumn) About() string { return "The part of a method's parameter region at one Δ." }

// Quartiles summarises the errors at one step norm, over the directions.
type Quartiles struct {
	Method methods.Name `csv:"method" doc:"nr-lalm without the correction, or nr-lalm-soc with it."`
	Step   float64      `csv:"step_norm" doc:"The length ‖p‖ of the step."`
	Lower  float64      `csv:"lower_quartile" doc:"The lower quartile of the linearization error."`
	Median float64      `csv:"median" doc:"Its median."`
	Upper  float64      `csv:"upper_quartile" doc:"Its upper quartile."`
}

// About describes a row.
func (Quartiles) About() string { return "The errors at one step length, over all directions." }

// RegionsPanel returns panel (a).
func RegionsPanel(folder harness.Folder) (plots.Panel, error) {
	columns, err := record.Read[RegionColumn](folder.Path(RegionFile))
	panel := plots.Panel{
		Title: "(a) Sufficient parameter regions",
		X:     plots.Axis{Label: "Step bound Δ (×10" + plots.Sup("−3") + ")", Max: 18},
		Y:     plots.Axis{Label: "Multiplier bound Λ (×10" + plots.Sup("3") + ")", Max: 50},
	}
	for _, group := range record.GroupBy(columns, func(c RegionColumn) methods.Name { return c.Method }) {
		panel.Regions = append(panel.Regions, plots.Region{
			Name: group.Key.Label(), Style: group.Key.Style(), Hatched: group.Key == methods.NRLALM,
			X:    record.Column(group.Rows, func(c RegionColumn) float64 { return c.Delta * 1e3 }),
			Low:  record.Column(group.Rows, func(c RegionColumn) float64 { return c.LambdaLow / 1e3 }),
			High: record.Column(group.Rows, func(c RegionColumn) float64 { return c.LambdaHigh / 1e3 }),
		})
	}
	return panel, err
}

// ErrorsPanel returns panel (b).
func ErrorsPanel(folder harness.Folder) (plots.Panel, error) {
	rows, err := record.Read[Quartiles](folder.Path(QuartilesFile))
	panel := plots.Panel{
		Title: "(b) Constraint-linearization error",
		X:     plots.Axis{Label: "Step norm ‖p‖", Log: true},
		Y:     plots.Axis{Label: "Error ‖d‖", Log: true},
	}
	for _, group := range record.GroupBy(rows, func(q Quartiles) methods.Name { return q.Method }) {
		medians := plots.SeriesOf(group.Key, plots.Points)
		for _, q := range group.Rows {
			medians.AddBand(q.Step, q.Median, q.Lower, q.Upper)
		}
		scale, slope, _ := record.PowerLaw(medians.X, medians.Y)
		medians.Name = fmt.Sprintf("%s, slope %.2f", medians.Name, slope)
		fit := plots.Series{Style: medians.Style, Stroke: plots.Solid}
		for _, step := range medians.X {
			fit.Add(step, scale*math.Pow(step, slope))
		}
		panel.Series = append(panel.Series, fit, medians)
	}
	return panel, err
}
