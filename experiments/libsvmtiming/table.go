package main

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// tableSection returns Table 5.1 for readers, and saves it. Its CSV has more columns.
func tableSection(races []race, folder harness.Folder) (harness.Section, error) {
	table := besideThePaper(races, folder.Manifest.Settings.Methods != nil)
	table.Notes = tableNotes(races, folder.Manifest)
	stem := folder.Path("table-5.1")
	err := cmp.Or(
		atomicfile.WriteBytes(stem+".md", []byte(table.Markdown())),
		atomicfile.WriteBytes(stem+".tex", []byte(table.LaTeX())),
		atomicfile.Write(stem+".csv", inFull(races).WriteCSV))
	return harness.Section{
		Part: harness.Reproduction, Title: "Table 5.1: time to R² ≤ 1e-8", Table: &table,
		Finding: tableFinding(races) + wholeProtocol(folder.Manifest),
	}, err
}

// besideThePaper has the paper's columns twice: our times, and then its own. auto is
// not the paper's, so it is left out unless it was asked for by name.
func besideThePaper(races []race, withAuto bool) plots.Table {
	if !slices.ContainsFunc(races, func(r race) bool { return r.paper != nil }) {
		return withIterations(races)
	}
	columns := record.Where(columnsOf(races), func(m methods.Name) bool { return m != methods.Auto || withAuto })
	table := plots.Table{Header: []string{"Data set", "Origin", "N", "n"}, Labels: 2}
	table.Header = append(table.Header, record.Column(columns, methods.Name.Label)...)
	for _, r := range races {
		sized, origin := r.Sized(), string(r.Origin)
		if r.Origin == datasets.Excerpt && sized.SetRows != nil {
			origin += fmt.Sprintf(", %d rows", *sized.SetRows)
		}
		row := plots.Cells(r.Name, origin, whole(sized.Rows), whole(sized.Dim))
		table.Rows = append(table.Rows, append(row, record.Column(columns, r.timeCell)...))
	}
	addPublished(&table, races)
	return table
}

// withIterations has every method's time and iterations.
func withIterations(races []race) plots.Table {
	columns := columnsOf(races)
	table := plots.Table{Header: []string{"Data set", "Origin", "Space", "N", "n", "Variables"}, Labels: 3}
	for _, method := range columns {
		table.Header = append(table.Header, method.Label(), "it.")
	}
	for _, r := range races {
		sized := r.Sized()
		row := plots.Cells(r.Name, string(r.Origin), string(r.Runs[0].Space), whole(sized.Rows), whole(sized.Dim), whole(sized.Variables))
		for _, method := range columns {
			row = append(row, r.timeCell(method), plots.Cell{Text: whole(r.typical(method).Iterations)})
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func inFull(races []race) plots.Table {
	table := withIterations(races)
	addPublished(&table, races)
	table.Header = append(table.Header, "Rows used", "IPOPT free-solver time")
	for i, r := range races {
		free := ""
		if t := r.times(freeSolver)[ipoptColumn]; t.exact() && t != r.times(asMeasured)[ipoptColumn] {
			free = threeDigits(t.low)
		}
		table.Rows[i] = append(table.Rows[i], plots.Cells(whole(r.Sized().SetRows), free)...)
	}
	return table
}

func addPublished(table *plots.Table, races []race) {
	for _, c := range everyColumn {
		table.Header = append(table.Header, "Published "+c.label())
		for i, r := range races {
			var cell plots.Cell
			if r.paper != nil {
				cell = plots.Cell{Text: fmt.Sprint(r.paper.times[c].low), Bold: c == r.paper.times.fastest()}
			}
			table.Rows[i] = append(table.Rows[i], cell)
		}
	}
}

// columnsOf returns the methods that have a run, in the order of the list of methods.
func columnsOf(races []race) (names []methods.Name) {
	for _, method := range methods.Deterministic() {
		if slices.ContainsFunc(races, func(r race) bool {
			return slices.ContainsFunc(r.Runs, func(run measured.Run) bool { return run.Method == method.Name })
		}) {
			names = append(names, method.Name)
		}
	}
	return names
}

// shown is the median in the table: that of the quiet runs, or else of the busy ones.
func (r race) shown(method methods.Name) float64 {
	if len(r.Quiet(method)) > 0 {
		return r.Median(method)
	}
	return summary.Median(record.Column(r.Of(method), measured.Run.ToTarget))
}

// typical returns a run that ended as the median one did, or the zero run if there is none.
func (r race) typical(method methods.Name) measured.Run {
	finished := summary.Finite(r.shown(method))
	for _, run := range r.Runs {
		if run.Method == method && finished == (run.Status == solvers.Converged) {
			return run
		}
	}
	return measured.Run{}
}

// timeCell returns a method's median time, or what went wrong.
func (r race) timeCell(method methods.Name) (cell plots.Cell) {
	switch run := r.typical(method); {
	case run.Method == "":
		cell.Text = "not run"
	case run.Status == solvers.Converged:
		fastest := r.times(asMeasured).fastest()
		cell = plots.Cell{Text: threeDigits(r.shown(method)), Bold: fastest >= 0 && method == paperMethods[fastest]}
	case run.Status == solvers.Unavailable:
		cell.Text = "run make deps"
	case run.Status == solvers.TimeLimit:
		cell.Text = fmt.Sprintf("> %g", run.TimeLimit)
	default:
		cell.Text = run.Status.String()
	}
	if r.Disturbed(method) {
		cell.Text += " (busy)"
	}
	return cell
}

func threeDigits(seconds float64) string {
	return strconv.FormatFloat(seconds, 'f', max(0, 2-int(math.Floor(math.Log10(max(seconds, 1e-9))))), 64)
}

func whole(n *int) string {
	if n == nil {
		return ""
	}
	return strconv.Itoa(*n)
}

func tableNotes(races []race, manifest harness.Manifest) []string {
	notes := []string{"Median seconds to the first R² ≤ 1e-8, on one thread. N is the number of training rows. Bold marks the " +
		"least time among the paper's four methods. Published times are the authors', for their code, in full space on other " +
		"hardware, so compare ratios and not seconds. An excerpt is some real rows of a set. A synthetic row is a stand-in, " +
		"and says nothing about the real set. table-5.1.csv has more columns."}
	if len(manifest.Whole) > 0 {
		notes[0] += wholeProtocol(manifest)
	} else if len(races) > 0 {
		notes[0] += fmt.Sprintf(" Our times are in %s space.", races[0].Runs[0].Space)
	}
	if busy, _ := countBusy(races); busy > 0 {
		notes = append(notes, "(busy) marks a time with runs that other work disturbed. It is the median of the remaining runs, "+
			"if there are any, and enters no verdict.")
	}
	if manifest.IPOPT != "" {
		notes = append(notes, manifest.IPOPT+"; the paper used 3.14.19 with PARDISO.")
	}
	return append(notes, manifest.Cuts...)
}

// wholeProtocol is a sentence on the sets that the quick profile did not cut, or empty.
func wholeProtocol(manifest harness.Manifest) string {
	if len(manifest.Whole) == 0 {
		return ""
	}
	return fmt.Sprintf(" The paper's whole protocol, in full space, was run on %s, where it was forecast to fit the -time-budget of %v a set.",
		strings.Join(manifest.Whole, ", "), manifest.Settings.Budget())
}

func countBusy(races []race) (busy, runs int) {
	for _, r := range races {
		busy += len(record.Where(r.Runs, func(run measured.Run) bool { return run.Busy }))
		runs += len(r.Runs)
	}
	return busy, runs
}

func tableFinding(races []race) string {
	text := "The table has " + harness.DescribeSets(record.Column(races, func(r race) harness.DataSet { return r.DataSet })) + "."
	for _, r := range races {
		if run := r.Sized(); r.Origin == datasets.User && run.SetRows != nil && run.SourceRows != nil && *run.SetRows < *run.SourceRows {
			text += fmt.Sprintf(" Only %d of the file's %d rows were used: a seeded uniform sample, as in the paper.",
				*run.SetRows, *run.SourceRows)
		}
	}
	if busy, runs := countBusy(races); busy > 0 {
		text += fmt.Sprintf(" The machine was busy during %d of the %d runs; the same command times those afresh.", busy, runs)
	}
	return text
}
