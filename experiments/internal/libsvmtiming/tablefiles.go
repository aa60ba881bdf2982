package libsvmtiming

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// forAPaper returns the table in TeX, in the paper's layout.
func forAPaper(races []race, columns []methods.Name, target string, manifest harness.Manifest) string {
	columns = record.Where(columns, func(m methods.Name) bool {
		return slices.ContainsFunc(races, func(r race) bool { return len(r.Of(m)) > 0 })
	})
	table := plots.Table{Header: append([]string{"Data set", "N", "n"}, record.Column(columns, methods.Name.Label)...), Labels: 1}
	var compact []string
	for _, r := range races {
		row := append(plots.Cells(r.Title(), grouped(r.Sized().Rows), grouped(r.Sized().Dim)), r.timeCells(columns)...)
		for i := range row {
			row[i].Text = strings.Replace(row[i].Text, busyMark, "*", 1)
		}
		if table.Rows = append(table.Rows, row); r.Runs[0].Space == logistic.Compact && !r.allTouched() {
			compact = append(compact, r.Name)
		}
	}
	notes := ownNotes(races, manifest)
	if busy, _ := countBusy(races); busy > 0 {
		notes = append(notes, "* marks a time with runs that other work disturbed.")
	}
	if compact != nil {
		notes = append(notes, "The columns that nothing touches share one variable in "+inProse(compact)+".")
	}
	if notes != nil {
		table.Notes = []string{strings.Join(notes, " ")}
	}
	if races[0].Origin == datasets.Synthetic {
		return table.LaTeXFloat("Median time to the first "+target+" on synthetic stand-ins (seconds).", "tab:stand-ins")
	}
	return table.LaTeXFloat("Median time to the first "+target+" (seconds).", "tab:timing")
}

// grouped writes a count with commas between its thousands.
func grouped(n *int) string {
	text := whole(n)
	for i := len(text) - 3; i > 0; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// inFull returns table-5.1.csv. Scripts may go by the places of its columns, so a new one goes last.
func inFull(races []race) record.Sheet {
	sheet := record.Sheet{About: "One data set of Table 5.1.", Rows: make([][]string, len(races))}
	add := func(name string, kind record.Type, unit, meaning string, cell func(race) string) {
		sheet.Fields = append(sheet.Fields, record.Field{Name: name, Type: kind, Description: meaning, Unit: unit})
		for i, r := range races {
			sheet.Rows[i] = append(sheet.Rows[i], cell(r))
		}
	}
	count := func(name, meaning string, value func(race) *int) {
		add(name, record.Integer, record.Pure, meaning, func(r race) string { return whole(value(r)) })
	}
	add("Data set", record.Text, "", "The data set.", func(r race) string { return r.Name })
	add("Origin", record.Text, "", "Where its rows come from, as in runs.csv.", func(r race) string { return string(r.Origin) })
	add("Space", record.Text, "", "full or compact, as in runs.csv.", func(r race) string { return string(r.Runs[0].Space) })
	count("N", "The training rows.", func(r race) *int { return r.Sized().Rows })
	count("n", "The columns of the data.", func(r race) *int { return r.Sized().Dim })
	count("Variables", "The variables in that space.", func(r race) *int { return r.Sized().Variables })
	for _, m := range columnsOf(races) {
		add(m.Label(), record.Number, "s", "Its median time to the target, to three digits. Empty unless its status is converged.",
			func(r race) string {
				if r.typical(m).Status != solvers.Converged {
					return ""
				}
				return threeDigits(r.shown(m))
			})
		count(m.Label()+" iterations", "Its iterations to the target.", func(r race) *int { return r.typical(m).Iterations })
	}
	for _, c := range everyColumn {
		add("Published "+c.label(), record.Number, "s", "The authors' time, with their code and hardware. Empty for a stand-in.", func(r race) string {
			if r.paper == nil || r.Origin == datasets.Synthetic {
				return ""
			}
			return fmt.Sprint(r.paper.times[c].low)
		})
	}
	count("Rows used", "The rows used, held-out ones included.", func(r race) *int { return r.Sized().SetRows })
	add("IPOPT free-solver time", record.Number, "s", "IPOPT's median time outside its linear solver.", func(r race) string {
		if t := r.times(freeSolver)[ipoptColumn]; t.exact() && t != r.times(asMeasured)[ipoptColumn] {
			return threeDigits(t.low)
		}
		return ""
	})
	for _, m := range columnsOf(races) {
		add(m.Label()+" status", record.Text, "", "How its median run ended. Empty if it was not run.", func(r race) string {
			if r.typical(m).Method == "" {
				return ""
			}
			return r.typical(m).Status.String()
		})
		add(m.Label()+" busy", record.Boolean, "", "Whether other work disturbed any of its runs.",
			func(r race) string { return strconv.FormatBool(r.Disturbed(m)) })
		if m.Guest() {
			add(m.Label()+" self-timed", record.Boolean, "", "Whether the program took the time itself.",
				func(r race) string { return strconv.FormatBool(r.typical(m).SelfTimed) })
		}
	}
	return sheet
}
