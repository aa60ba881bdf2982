package libsvmtiming

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

const tableName = "table-5.1"

// tableSections returns Table 5.1 for readers, and saves it. Its CSV has more columns. A stand-in
// says nothing about the real set, so those have a table of their own, without the published times.
func tableSections(races []race, folder harness.Folder) (sections []harness.Section, _ error) {
	manifest := folder.Manifest
	// auto is not the paper's, so among the paper's sets it is left out unless it was asked for by name.
	columns := record.Where(columnsOf(races), func(m methods.Name) bool {
		return m != methods.Auto || manifest.Settings.Methods != nil || !inThePaper(races)
	})
	target := "R² ≤ " + settings.Format(manifest.Used.Value(tolerance))
	add := func(title string, rows []race, table plots.Table, note string) {
		if len(rows) == 0 {
			return
		}
		section := harness.Section{
			Part: harness.Reproduction, Title: title, Table: &table, TableName: "table-stand-ins",
			TeX: forAPaper(rows, columns, target, manifest), Data: []string{tableName + ".csv", runsFile},
		}
		if sections == nil {
			section.TableName, section.Finding = tableName, tableFinding(races)
		}
		table.Notes = tableNotes(rows, "Median seconds to the first "+target+" on one thread, the least in bold, for N training rows. "+note, manifest)
		sections = append(sections, section)
	}
	isStandIn := func(r race) bool { return r.Origin == datasets.Synthetic }
	standIns, others := record.Where(races, isStandIn), slices.DeleteFunc(slices.Clone(races), isStandIn)
	if title := "Table 5.1: time to " + target; inThePaper(others) {
		add(title, others, withPublished(timesOf(others, columns), others),
			"Published times are for the whole set, with the authors' code and hardware, so compare ratios and not seconds.")
	} else {
		add(title, others, withIterations(others), "")
	}
	add("The race of Table 5.1 on synthetic stand-ins", standIns, timesOf(standIns, columns),
		"A stand-in has a set's shape and says nothing about the real set.")
	sections = append(sections, cutsSection(races, manifest))

	markdown := record.Column(sections, func(s harness.Section) string { return "### " + s.Title + "\n\n" + s.Table.Markdown() })
	stem := folder.Path(tableName)
	return sections, cmp.Or(safefile.WriteBytes(stem+".md", []byte(strings.Join(markdown, "\n"))), inFull(races).Write(stem+".csv"))
}

func inThePaper(races []race) bool {
	return slices.ContainsFunc(races, func(r race) bool { return r.paper != nil })
}

// timesOf has the methods' times.
func timesOf(races []race, columns []methods.Name) plots.Table {
	table := plots.Table{Header: []string{"Data set", "Origin", "N", "n"}, Labels: 2}
	table.Header = append(table.Header, record.Column(columns, methods.Name.Label)...)
	for _, r := range races {
		sized, origin := r.Sized(), string(r.Origin)
		if r.Origin == datasets.Excerpt && sized.SetRows != nil {
			origin += fmt.Sprintf(", %d rows", *sized.SetRows)
		}
		row := plots.Cells(r.Name, origin, whole(sized.Rows), whole(sized.Dim))
		table.Rows = append(table.Rows, append(row, r.timeCells(columns)...))
	}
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
		for i, time := range r.timeCells(columns) {
			row = append(row, time, plots.Cell{Text: whole(r.typical(columns[i]).Iterations)})
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}

func withPublished(table plots.Table, races []race) plots.Table {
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
	return table
}

// columnsOf returns the methods that have a run, in the order of the list of methods, and then the guests.
func columnsOf(races []race) (names []methods.Name) {
	for _, method := range methods.Deterministic() {
		if slices.ContainsFunc(races, func(r race) bool {
			return slices.ContainsFunc(r.Runs, func(run timedRun) bool { return run.Method == method.Name })
		}) {
			names = append(names, method.Name)
		}
	}
	return append(names, guestsOf(record.Column(races, func(r race) setRuns { return r.setRuns }))...)
}

// shown is the median in the table: that of the quiet runs, or else of the busy ones.
func (r race) shown(method methods.Name) float64 {
	if len(r.Quiet(method)) > 0 {
		return r.Median(method)
	}
	return record.Median(record.Column(r.Of(method), timedRun.ToTarget))
}

// typical returns a run that ended as the median one did, or the zero run if there is none.
func (r race) typical(method methods.Name) timedRun {
	finished := record.Finite(r.shown(method))
	for _, run := range r.Runs {
		if run.Method == method && finished == (run.Status == solvers.Converged) {
			return run
		}
	}
	return timedRun{}
}

// The marks after a time.
const busyMark, selfTimedMark = " (busy)", "†"

// timeCells returns the methods' cells, with the least quiet time in bold.
func (r race) timeCells(columns []methods.Name) []plots.Cell {
	best := record.Least(record.Where(record.Column(columns, r.Median), record.Finite))
	return record.Column(columns, func(method methods.Name) plots.Cell {
		cell := r.timeCell(method)
		cell.Bold = r.Median(method) == best
		return cell
	})
}

// timeCell returns a method's median time, or what went wrong.
func (r race) timeCell(method methods.Name) (cell plots.Cell) {
	switch run := r.typical(method); {
	case run.Method == "":
		cell.Text = "not run"
	case run.Status == solvers.Converged:
		if cell.Text = threeDigits(r.shown(method)); run.SelfTimed {
			cell.Text += selfTimedMark
		}
	case run.Status == solvers.Unavailable:
		cell.Text = "not built in"
	case run.Status == solvers.TimeLimit:
		cell.Text = fmt.Sprintf("> %g", run.TimeLimit)
	default:
		cell.Text = run.Status.String()
	}
	if r.Disturbed(method) {
		cell.Text += busyMark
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

func tableNotes(races []race, opening string, manifest harness.Manifest) []string {
	notes := []string{strings.TrimSpace(opening)}
	if busy, _ := countBusy(races); busy > 0 {
		notes = append(notes, "(busy) marks a time with runs that other work disturbed. It is the median of the remaining runs, "+
			"if there are any, and enters no verdict.")
	}
	return append(notes, ownNotes(races, manifest)...)
}

func countBusy(races []race) (busy, runs int) {
	for _, r := range races {
		busy += len(record.Where(r.Runs, func(run timedRun) bool { return run.Busy }))
		runs += len(r.Runs)
	}
	return busy, runs
}

func tableFinding(races []race) string {
	text := "The race had " + harness.DescribeSets(record.Column(races, func(r race) harness.DataSet { return r.DataSet })) + "."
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

// ownNotes says what in the table is the user's doing.
func ownNotes(races []race, manifest harness.Manifest) (notes []string) {
	if slices.ContainsFunc(races, func(r race) bool {
		return slices.ContainsFunc(r.Runs, func(run timedRun) bool { return run.SelfTimed })
	}) {
		notes = append(notes, selfTimedMark+" marks a time that the program took itself. Our evaluator judged the point that it returned.")
	}
	if changes := manifest.Used.Changes(); changes != nil {
		notes = append(notes, "These settings are not the paper's: "+strings.Join(changes, ", ")+".")
	}
	return notes
}
