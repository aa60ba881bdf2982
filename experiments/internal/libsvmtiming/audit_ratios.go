package libsvmtiming

import (
	"fmt"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// This audit asks which gaps in the table are larger than the noise of the clock.

const ratiosFile = "ratios.csv"

// ratioRow is one row of ratios.csv: the baseline's median time over the method's.
type ratioRow struct {
	harness.DataSet
	Method   methods.Name `csv:"method" doc:"The method."`
	Baseline methods.Name `csv:"baseline" doc:"The method that it is compared with."`
	record.Interval
}

func (ratioRow) About() string {
	return "The baseline's median time over the method's, on one data set."
}

func ratioSections(folder harness.Folder, races []setRuns) ([]harness.Section, error) {
	compared := append([]methods.Name{methods.NRLALM, methods.SOC}, guestsOf(races)...)
	var ratios []ratioRow
	var panels []plots.Panel
	for _, baseline := range []methods.Name{methods.LAL, methods.IPOPT} {
		var chart plots.BarChart
		for _, r := range races {
			for _, method := range compared {
				interval := record.RatioInterval(record.Median, r.Seconds(baseline), r.Seconds(method))
				chart.Add(r.Title(), plots.SeriesOf(method, plots.Points), interval.Estimate, interval.Low, interval.High)
				if record.Finite(interval.Estimate) {
					ratios = append(ratios, ratioRow{r.DataSet, method, baseline, interval})
				}
			}
		}
		panel := chart.Panel("Speed-up over "+baseline.Label(), plots.Axis{Label: "Ratio of median times", Log: true})
		panel.Series = append(panel.Series, plots.Guide("Equal times", []float64{1, 1}, []float64{-0.5, float64(len(races))}))
		panels = append(panels, panel)
	}
	if err := record.Write(folder.Path(ratiosFile), ratios); err != nil || len(ratios) == 0 || folder.Manifest.Settings.NoAudit {
		return nil, err
	}
	tally := func(method methods.Name) string {
		known := record.Where(ratios, func(r ratioRow) bool { return r.Method == method && r.Baseline == methods.LAL && r.Known() })
		faster, slower, synthetic := 0, 0, 0
		for _, r := range known {
			faster += oneIf(r.Low > 1)
			slower += oneIf(r.High < 1)
			synthetic += oneIf(r.Origin == datasets.Synthetic)
		}
		return fmt.Sprintf("%s is faster than L-AL on %d and slower on %d of %d sets (%d synthetic)",
			method.Label(), faster, slower, len(known), synthetic)
	}
	return []harness.Section{{
		Part: harness.Audit, Title: "Spread of the timing ratios", FigureName: "audit-ratios", Figure: plots.BarFigure(panels...),
		Finding: "Beyond the noise of the clock, " + strings.Join(record.Column(compared, tally), ", and ") + ".", Data: []string{ratiosFile},
		Caption: "Bars are 95% bootstrap intervals over the repeats. A ratio from fewer than three repeats has none, and " +
			"is not counted.",
	}}, nil
}
