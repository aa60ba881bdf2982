package stochbudget

import (
	"fmt"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// typicalSections asks whether the authors' samples are typical. It sets their final means
// beside those of the tuning trials that have the paper's settings, and seeds of ours.
func typicalSections(published []finalMean, trials []trial) []harness.Section {
	table := &plots.Table{Labels: 2, Header: []string{
		"Data set", "Method", "The authors' seeds", "Other seeds", "Ratio of the means", "95% interval",
	}}
	describe := func(values []float64) string {
		return fmt.Sprintf("%.2e (%d runs, %.1e to %.1e)", record.Mean(values), len(values), record.Least(values), record.Greatest(values))
	}
	var ratios, unusual []string
	for _, m := range published {
		others := finals(record.Where(trials, func(t trial) bool { return t.DataSet == m.DataSet && t.Method == m.Method && t.Multiple == 1 }))
		if !m.Origin.Real() || len(m.values) == 0 || len(others) == 0 {
			continue
		}
		ratio, interval := record.RatioInterval(record.Mean, m.values, others), "too few runs"
		if ratio.Known() {
			interval = fmt.Sprintf("%.2f to %.2f", ratio.Low, ratio.High)
		}
		table.Rows = append(table.Rows,
			plots.Cells(m.Title(), m.Method.Label(), describe(m.values), describe(others), fmt.Sprintf("%.2f", ratio.Estimate), interval))
		if m.Method == methods.NRLALM && ratio.Known() {
			ratios = append(ratios, fmt.Sprintf("%.2f times that of %d other seeds on %s", ratio.Estimate, len(others), m.Title()))
			if ratio.Excludes(1) {
				unusual = append(unusual, m.Name)
			}
		}
	}
	if len(table.Rows) == 0 {
		return nil
	}
	section := harness.Section{
		Part: harness.Audit, Title: "Is the published draw of Figure 5.2 typical?", Table: table,
		TableName: "table-typical", Data: []string{curvesFile, tuningFile},
		Caption: "Final mean R²min at the paper's settings. The other seeds are those of the tuning audit, so a method has many " +
			"only if that audit chose the paper's setting for it. All runs share the authors' starting point, whose own " +
			"luck this does not show.",
	}
	if len(ratios) > 0 {
		verdict := "much the same result"
		if len(unusual) > 0 {
			verdict = "another result, beyond the noise, on " + strings.Join(unusual, " and ")
		}
		section.Finding = fmt.Sprintf("In Figure 5.2, other seeds give NR-LALM %s. With the authors' seeds its final mean is %s.",
			verdict, strings.Join(ratios, ", and "))
	}
	return []harness.Section{section}
}
