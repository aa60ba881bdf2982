package main

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// columnsOf returns the methods that have a run, in the order of the list of methods.
func columnsOf(races []race) (names []methods.Name) {
	for _, method := range methods.Deterministic() {
		if slices.ContainsFunc(races, func(r race) bool {
			return slices.ContainsFunc(r.Runs, func(one measured.Run) bool { return one.Method == method.Name })
		}) {
			names = append(names, method.Name)
		}
	}
	return names
}

func tableSection(races []race, manifest harness.Manifest) harness.Section {
	columns := columnsOf(races)
	table := &plots.Table{
		Header: []string{"Data set", "Origin", "Space", "N", "n", "Variables"}, Labels: 3,
		Notes: append([]string{
			"Median seconds, and iterations (it.), to the first R² ≤ 1e-8, on one thread. Bold marks the least time among " +
				"the paper's four methods. The published times are the authors', for their code, in full space on other " +
				"hardware. A synthetic row is a stand-in of the published shape, and says nothing about the real set.",
		}, manifest.Cuts...),
	}
	for _, method := range columns {
		table.Header = append(table.Header, method.Label(), "it.")
	}
	for _, method := range paperMethods {
		table.Header = append(table.Header, "Published "+method.Label())
	}
	if manifest.IPOPT != "" {
		table.Notes = append(table.Notes, manifest.IPOPT+"; the paper used 3.14.19 with PARDISO.")
	}
	for _, r := range races {
		table.Rows = append(table.Rows, r.tableRow(columns))
	}
	synthetic := record.Where(races, func(r race) bool { return r.Origin == datasets.Synthetic })
	return harness.Section{
		Part: harness.Reproduction, Title: "Table 5.1: time to R² ≤ 1e-8", Table: table,
		Finding: fmt.Sprintf("Rows in the table: %d, of which %d are synthetic stand-ins.", len(races), len(synthetic)),
	}
}

func (r race) tableRow(columns []methods.Name) []plots.Cell {
	var sized measured.Run
	if i := slices.IndexFunc(r.Runs, func(one measured.Run) bool { return one.Rows != nil }); i >= 0 {
		sized = r.Runs[i]
	}
	cells := plots.Cells(r.Name, string(r.Origin), string(r.Runs[0].Space),
		count(sized.Rows), count(sized.Dim), count(sized.Variables))
	fastest := r.medians().fastest()
	for _, method := range columns {
		time, iterations := r.describe(method)
		cells = append(cells, plots.Cell{Text: time, Bold: fastest >= 0 && method == paperMethods[fastest]},
			plots.Cell{Text: iterations})
	}
	paper := make([]plots.Cell, len(paperMethods))
	if row := r.published(); row != nil {
		for i, seconds := range row.times {
			paper[i] = plots.Cell{Text: fmt.Sprint(seconds), Bold: i == row.times.fastest()}
		}
	}
	return append(cells, paper...)
}

// published returns the paper's row for the race's set, or nil.
func (r race) published() *publishedRow {
	i := slices.IndexFunc(published, func(row publishedRow) bool { return row.name == r.Name })
	if i >= 0 && r.Origin != datasets.User {
		return &published[i]
	}
	return nil
}

// describe returns a method's median time and its iterations, or what went wrong.
func (r race) describe(method methods.Name) (time, iterations string) {
	median := r.Median(method)
	for _, one := range r.Runs {
		switch {
		case one.Method != method || summary.Finite(median) != (one.Status == solvers.Converged):
		case one.Status == solvers.Converged:
			decimals := max(0, 2-int(math.Floor(math.Log10(max(median, 1e-9))))) // three digits
			return strconv.FormatFloat(median, 'f', decimals, 64), count(one.Iterations)
		case one.Status == solvers.Unavailable:
			return "run make deps", ""
		case one.Status == solvers.TimeLimit:
			return fmt.Sprintf("> %g", one.TimeLimit), ""
		default:
			return one.Status.String(), ""
		}
	}
	return "not run", ""
}

func count(n *int) string {
	if n == nil {
		return ""
	}
	return strconv.Itoa(*n)
}
