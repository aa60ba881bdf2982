package libsvmtiming

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

const tableName = "table-5.1"

// tableSection returns Table 5.1 for readers, and saves it. Its CSV has more columns.
func tableSection(races []race, folder harness.Folder) (harness.Section, error) {
	// auto is not the paper's, so beside the paper it is left out unless it was asked for by name.
	columns := record.Where(columnsOf(races), func(m methods.Name) bool {
		return m != methods.Auto || folder.Manifest.Settings.Methods != nil || !inThePaper(races)
	})
	table, target := besideThePaper(races, columns), "R² ≤ "+settings.Format(folder.Manifest.Used.Value(tolerance))
	table.Notes = tableNotes(races, target, folder.Manifest)
	stem := folder.Path(tableName)
	err := cmp.Or(atomicfile.WriteBytes(stem+".md", []byte(table.Markdown())), inFull(races).Write(stem+".csv"))
	return harness.Section{
		Part: harness.Reproduction, Title: "Table 5.1: time to " + target, Table: &table,
		TableName: tableName, TeX: forAPaper(races, columns, target, folder.Manifest), Data: []string{tableName + ".csv", runsFile},
		Finding: tableFinding(races) + wholeProtocol(folder.Manifest),
	}, err
}

func inThePaper(races []race) bool {
	return slices.ContainsFunc(races, func(r race) bool { return r.paper != nil })
}

// besideThePaper has the paper's columns twice: our times, and then its own.
func besideThePaper(races []race, columns []methods.Name) plots.Table {
	if !inThePaper(races) {
		return withIterations(races)
	}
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
		for i, time := range r.timeCells(columns) {
			row = append(row, time, plots.Cell{Text: whole(r.typical(columns[i]).Iterations)})
		}
		table.Rows = append(table.Rows, row)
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

// columnsOf returns the methods that have a run, in the order of the list of methods, and then the guests.
func columnsOf(races []race) (names []methods.Name) {
	for _, method := range methods.Deterministic() {
		if slices.ContainsFunc(races, func(r race) bool {
			return slices.ContainsFunc(r.Runs, func(run measured.Run) bool { return run.Method == method.Name })
		}) {
			names = append(names, method.Name)
		}
	}
	return append(names, measured.Guests(record.Column(races, func(r race) measured.Race { return r.Race }))...)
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

// The marks after a time.
const busyMark, selfTimedMark = " (busy)", "†"

// timeCells returns the methods' cells, with the least quiet time in bold.
func (r race) timeCells(columns []methods.Name) []plots.Cell {
	best := summary.Least(record.Where(record.Column(columns, r.Median), summary.Finite))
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
		cell.Text = "run make deps"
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

func tableNotes(races []race, target string, manifest harness.Manifest) []string {
	notes := []string{"Median seconds to the first " + target + ", on one thread. N is the number of training rows. Bold marks the " +
		"least of our times, and of the published ones. Published times are the authors', for their code, in full space on other " +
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
	notes = append(notes, ownNotes(races, manifest)...)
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

// ownNotes says what in the table is the user's doing.
func ownNotes(races []race, manifest harness.Manifest) (notes []string) {
	if slices.ContainsFunc(races, func(r race) bool {
		return slices.ContainsFunc(r.Runs, func(run measured.Run) bool { return run.SelfTimed })
	}) {
		notes = append(notes, selfTimedMark+" marks a time that the program took itself. Our evaluator judged the point that it returned.")
	}
	if changes := manifest.Used.Changes(); changes != nil {
		notes = append(notes, "These settings are not the paper's: "+strings.Join(changes, ", ")+".")
	}
	return notes
}
