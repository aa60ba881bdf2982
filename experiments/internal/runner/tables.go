package runner

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// rule says what solved means in these runs. Those of format 2 were judged without own.
func rule(all runs) string {
	own := ""
	if slices.ContainsFunc(all, func(r Row) bool { return !math.IsNaN(r.Own) }) {
		own = fmt.Sprintf(" No error may be over %g of the largest term of its own condition.", solvers.SolvedOwn)
	}
	return fmt.Sprintf("Solved means a relative violation of at most %g and a relative KKT error of at most %g, whatever the solver says.%s",
		solvers.SolvedViolation, solvers.SolvedKKT, own)
}

// saveSolved writes the table of solved models to stem.md, and its numbers to stem.csv.
func saveSolved(table *plots.Table, stem string) error {
	sheet := record.Sheet{About: "One class of models.", Fields: []record.Field{{Name: table.Header[0], Type: record.Text, Description: "The class."}}}
	for _, name := range table.Header[1:] {
		sheet.Fields = append(sheet.Fields, record.Field{
			Name: name, Type: record.Integer, Unit: record.Pure, Description: "Those that this method solves. Empty if it takes none.",
		})
	}
	sheet.Fields[1].Description = "The models in it."
	for _, row := range table.Rows {
		sheet.Rows = append(sheet.Rows, record.Column(row, func(cell plots.Cell) string { return strings.TrimPrefix(cell.Text, "–") }))
	}
	return cmp.Or(sheet.Write(stem+".csv"), safefile.WriteBytes(stem+".md", []byte(table.Markdown())))
}

// solvedTable counts the solved models by class, and on either side of the held-out third.
func solvedTable(all runs, entrants lineUp) *plots.Table {
	table := &plots.Table{Header: append([]string{"Models", "Count"}, entrants.labels()...), Labels: 1, Notes: []string{
		rule(all) + " General models have bounds or inequalities; a dash means that the method takes none. A model is held " +
			"out if the first byte of the SHA-256 of its name is a multiple of 3.",
	}}
	add := func(title string, part runs) {
		if len(part) == 0 {
			return
		}
		counts := record.Column(entrants, func(s plots.Series) int { return len(part.by(s).solved()) })
		row := plots.Cells(title, fmt.Sprint(len(part.byProblem())))
		for i, s := range entrants {
			cell := plots.Cell{Text: fmt.Sprint(counts[i]), Bold: counts[i] > 0 && counts[i] == slices.Max(counts)}
			if len(part.by(s)) == 0 {
				cell.Text = "–"
			}
			row = append(row, cell)
		}
		table.Rows = append(table.Rows, row)
	}
	for _, c := range []Class{unconstrained, equalitiesOnly, general} {
		add(string(c), all.in(c))
	}
	add("all", all)
	add("held out", all.where(func(r Row) bool { return r.HeldOut }))
	add("not held out", all.where(func(r Row) bool { return !r.HeldOut }))
	return table
}

// unsolvedTable counts the other runs by their status. It is nil if there are none.
func unsolvedTable(all runs, entrants lineUp) *plots.Table {
	byStatus := record.GroupBy(all.where(func(r Row) bool { return !r.Solved }), func(r Row) Status { return r.Status })
	if len(byStatus) == 0 {
		return nil
	}
	slices.SortStableFunc(byStatus, func(a, b record.Group[Status, Row]) int { return len(b.Rows) - len(a.Rows) })
	table := &plots.Table{Header: append([]string{"Status"}, entrants.labels()...), Labels: 1, Notes: []string{
		"The status is the solver's own word, unless its process crashed or was stopped at a limit.",
	}}
	for _, status := range byStatus {
		counts := record.Column(entrants, func(s plots.Series) string { return fmt.Sprint(len(runs(status.Rows).by(s))) })
		table.Rows = append(table.Rows, plots.Cells(append([]string{status.Key.String()}, counts...)...))
	}
	return table
}

// Two solved points of one optimum can differ in f by about the KKT tolerance, so only
// ten times that counts as a difference.
const (
	sameOptimum     = 10 * solvers.SolvedKKT
	sameOptimumRule = "objectives within 1e-4·max(1, |f|) are the same"
)

// beats reports whether a run has a better optimum than another on the same model.
func (r Row) beats(other Row) bool {
	f, g := r.Objective, other.Objective
	return math.Abs(f-g) > sameOptimum*max(1, math.Abs(f), math.Abs(g)) && (f > g) == r.Maximize
}

// optima compares one method with another, on the models that both solve.
type optima struct{ better, same, worse int }

func compareOptima(all runs, ours, theirs methods.Name) (tally optima) {
	for _, problem := range all.solved().byProblem() {
		a, b := runs(problem.Rows).of(ours), runs(problem.Rows).of(theirs)
		if len(a) == 0 || len(b) == 0 {
			continue
		}
		switch {
		case a[0].beats(b[0]):
			tally.better++
		case b[0].beats(a[0]):
			tally.worse++
		default:
			tally.same++
		}
	}
	return tally
}

func optimaTable(all runs) *plots.Table {
	table := &plots.Table{
		Header: []string{"Hessians", "Both solve", "auto better", "The same", "IPOPT better"}, Labels: 1,
		Notes: []string{"A model can have many local optima; " + sameOptimumRule + "."},
	}
	add := func(title string, o optima) {
		if both := o.better + o.same + o.worse; both > 0 {
			table.Rows = append(table.Rows, plots.Cells(title, fmt.Sprint(both), fmt.Sprint(o.better), fmt.Sprint(o.same), fmt.Sprint(o.worse)))
		}
	}
	add("with", compareOptima(all, methods.Auto, methods.IPOPT))
	add("without", compareOptima(all, methods.AutoLimited, methods.IPOPTLimited))
	return table
}
