package libsvmtiming

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

var cutHeader = [...]string{"Rows", "Space", "Stops at R²", "Repeats", "IPOPT's repeats", "Limit", "IPOPT's limit", "Instance"}

// protocolRow is how one set was run, under cutHeader.
type protocolRow [len(cutHeader)]string

// cutsSection sets what was run beside the paper's protocol, with one row for the sets that were run alike.
func cutsSection(races []race, manifest harness.Manifest) harness.Section {
	repeats, limit := fmt.Sprint(paperRepeats), fmt.Sprint(paperTimeLimit.Seconds(), " s")
	paper := protocolRow{"whole set", string(logistic.Full), settings.Format(paperTolerance), repeats, repeats, limit, limit, string(harness.Authors)}
	table := &plots.Table{
		Header: append([]string{"Data sets"}, cutHeader[:]...), Labels: 1 + len(cutHeader),
		Rows:  [][]plots.Cell{plots.Cells(append([]string{"The paper"}, paper[:]...)...)},
		Notes: []string{"Bold differs from the paper. In compact space, the columns that nothing touches share one variable."},
	}
	for _, alike := range record.GroupBy(races, func(r race) protocolRow { return r.protocolRow(manifest) }) {
		row := plots.Cells(strings.Join(record.Column(alike.Rows, func(r race) string { return r.Name }), ", "))
		for i, text := range alike.Key {
			row = append(row, plots.Cell{Text: text, Bold: text != paper[i]})
		}
		table.Rows = append(table.Rows, row)
	}
	if manifest.IPOPT != "" {
		table.Notes = append(table.Notes, manifest.IPOPT+"; the paper used 3.14.19 with PARDISO.")
	} else if slices.ContainsFunc(races, race.lacksIPOPT) {
		table.Notes = append(table.Notes, "This build has no IPOPT: in a checkout, "+ipopt.HowToGet+".")
	}
	if runs := races[0].Of(methods.IPOPT); len(runs) > 0 && runs[0].Options != "" {
		table.Notes = append(table.Notes, "IPOPT is given the options "+runs[0].Options+".")
	}
	return harness.Section{
		Part: harness.Reproduction, Title: "What was cut from the paper's protocol", Table: table, TableName: "table-cuts", Data: []string{runsFile},
	}
}

func (r race) protocolRow(manifest harness.Manifest) protocolRow {
	rows, stop := string(r.Origin), manifest.Used.Value(tolerance)
	if r.Origin.Real() {
		rows = "whole set"
	} else if r.Origin == datasets.User {
		rows = "your own"
	}
	final := manifest.Used.Value(finalTolerance)
	if manifest.Settings.Profile == harness.Paper || slices.Contains(manifest.Whole, r.Name) || final != paperTolerance {
		stop = min(stop, final)
	}
	var repeats, limits [2]string
	own := slices.DeleteFunc(columnsOf([]race{r}), func(m methods.Name) bool { return m == methods.IPOPT })
	for i, names := range [][]methods.Name{own, {methods.IPOPT}} {
		if repeats[i], limits[i] = "0", "–"; len(names) > 0 && len(r.Of(names[0])) > 0 {
			runs := r.Of(names[0])
			repeats[i], limits[i] = fmt.Sprint(len(runs)), fmt.Sprint(runs[0].TimeLimit, " s")
		}
	}
	draws := harness.Seeded
	if r.Runs[0].Draws == harness.Authors {
		draws = harness.Authors
	}
	return protocolRow{rows, string(r.Runs[0].Space), settings.Format(stop), repeats[0], repeats[1], limits[0], limits[1], string(draws)}
}
