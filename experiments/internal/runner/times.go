package runner

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/plots"
)

// meanShift is the seconds by which Mittelmann shifts his geometric means.
const meanShift = 10

// meanSeconds returns the shifted geometric mean of the times, with the limit for a failure.
func (rs runs) meanSeconds() float64 {
	return record.ShiftedGeometricMean(record.Column(rs, func(r Row) float64 {
		if r.Solved {
			return r.Seconds
		}
		return r.TimeLimit
	}), meanShift)
}

// timesSection compares the entrants that take every model, and then all on the models that all take.
func timesSection(all runs, shown lineUp) harness.Section {
	table := &plots.Table{Header: []string{"Models", "Method", "Solved", "Mean (s)", "Scaled"}, Labels: 2, Notes: []string{fmt.Sprintf(
		"Geometric means of the processor times, shifted by %d s, as in Mittelmann's benchmarks. A failure counts as the limit of %g s. "+
			"The least mean is scaled to 1.", meanShift, all[0].TimeLimit)}}
	var sentences []string
	add := func(title string, part runs) {
		count := len(part.byProblem())
		entrants := record.Where(shown, func(s plots.Series) bool { return count > 0 && len(part.by(s)) == count })
		means := record.Column(entrants, func(s plots.Series) float64 { return part.by(s).meanSeconds() })
		var words []string
		title = fmt.Sprintf(title, count)
		for i, s := range entrants {
			solved, scaled := len(part.by(s).solved()), means[i]/slices.Min(means)
			row := plots.Cells(title, s.Name, fmt.Sprint(solved), fmt.Sprintf("%.3g", means[i]))
			table.Rows = append(table.Rows, append(row, plots.Cell{Text: fmt.Sprintf("%.2f", scaled), Bold: scaled == 1}))
			words = append(words, fmt.Sprintf("%s %.3g s (%d solved)", s.Name, means[i], solved))
		}
		if words != nil {
			sentences = append(sentences, fmt.Sprintf("Shifted geometric mean of the times on %s: %s.", title, strings.Join(words, "; ")))
		}
	}
	add("all %d", all)
	var common runs
	entrants := len(all.entrants())
	for _, problem := range all.byProblem() {
		if len(problem.Rows) == entrants {
			common = append(common, problem.Rows...)
		}
	}
	if len(common) < len(all) {
		add("the %d that all take", common)
	}
	return harness.Section{
		Part: harness.Beyond, Title: "Mean times", Finding: strings.Join(sentences, " "), Table: table, TableName: "table-times", Data: []string{runsFile},
	}
}

// problemsSection has a row for each model. It also writes the table's other forms.
func problemsSection(folder harness.Folder, all runs, shown lineUp) (harness.Section, error) {
	const name = "table-problems"
	columns := []string{"Iter.", "ms", "Objective"}
	table := &plots.Table{Header: []string{"Problem", "n", "m"}, Labels: 1, Notes: []string{
		"There are n variables and m constraints. Times are processor times, in ms. Bold marks the best of the runs that solve a problem, " +
			"where " + sameOptimumRule + ". A dash is a count that the solver does not report, and n/a a problem that it does not take.",
	}}
	if slices.ContainsFunc(all, func(r Row) bool { return len(r.times) > 1 }) {
		table.Notes[0] += " A time is the median of the repeats, with its 95% bootstrap interval."
	}
	sheet := record.Sheet{About: "One model, with each method's result.", Fields: []record.Field{
		{Name: "problem", Type: record.Text, Description: "The model."},
		{Name: "variables", Type: record.Integer, Unit: record.Pure, Description: "Its number of variables."},
		{Name: "constraints", Type: record.Integer, Unit: record.Pure, Description: "Its number of constraints."},
	}}
	for _, s := range shown {
		table.Header = append(table.Header, record.Column(columns, func(column string) string { return s.Name + ": " + column })...)
		sheet.Fields = append(sheet.Fields, record.Column(entrantFields, func(f record.Field) record.Field {
			f.Name = s.Of + "_" + f.Name
			return f
		})...)
	}
	for _, problem := range all.byProblem() {
		first, rivals := problem.Rows[0], runs(problem.Rows)
		quoted, _ := problem.Key.MarshalText() // it cannot fail
		line := []string{string(quoted), fmt.Sprint(first.Variables), fmt.Sprint(first.Constraints)}
		row := plots.Cells(string(problem.Key), line[1], line[2])
		for _, s := range shown {
			nan := math.NaN()
			own := append(rivals.by(s), Row{Status: notApplicable, Iterations: nan, Objective: nan})[0]
			time := record.MedianInterval(own.times)
			row = append(row, own.cells(time, rivals.solved())...)
			line = slices.Concat(line, []string{own.Status.String(), fmt.Sprint(own.Solved)},
				record.Column([]float64{own.Iterations, time.Estimate, time.Low, time.High, own.Objective}, record.FiniteCell))
		}
		table.Rows, sheet.Rows = append(table.Rows, row), append(sheet.Rows, line)
	}
	return harness.Section{Part: harness.Unlisted, Table: table, TableName: name, TeX: table.LaTeXLong(shown.labels(), columns)},
		cmp.Or(sheet.Write(folder.Path(name+".csv")), safefile.WriteBytes(folder.Path(name+".md"), []byte(table.Markdown())))
}

// entrantFields are the columns that table-problems.csv has for each entrant.
var entrantFields = []record.Field{
	{Name: "status", Type: record.Text, Description: "This method's status."},
	{Name: "solved", Type: record.Boolean, Description: "Whether it solves the model in most repeats."},
	{Name: "iterations", Type: record.Integer, Unit: record.Pure, Description: "Its iterations."},
	{Name: "median_s", Type: record.Number, Unit: "s", Description: "Its median processor time."},
	{Name: "low_s", Type: record.Number, Unit: "s", Description: "The lower end of that median's 95% bootstrap interval. Empty without repeats."},
	{Name: "high_s", Type: record.Number, Unit: "s", Description: "The upper end."},
	{Name: "objective", Type: record.Number, Unit: record.Pure, Description: "Its objective."},
}

// cells returns a run's iterations, time and objective, in bold where no rival's is better.
func (r Row) cells(time record.Interval, rivals runs) []plots.Cell {
	switch {
	case r.Status == notApplicable:
		return plots.Cells("n/a", "", "")
	case !r.Solved:
		return plots.Cells("fail", "", "")
	}
	best := func(text string, better func(rival Row) bool) plots.Cell {
		return plots.Cell{Text: text, Bold: !slices.ContainsFunc(rivals, better)}
	}
	iterations := best(fmt.Sprint(r.Iterations), func(o Row) bool { return o.Iterations < r.Iterations })
	if math.IsNaN(r.Iterations) {
		iterations = plots.Cell{Text: "–"}
	}
	took := milliseconds(time.Estimate)
	if time.Known() {
		took += fmt.Sprintf(" (%s–%s)", milliseconds(time.Low), milliseconds(time.High))
	}
	objective := strings.NewReplacer("e+0", "e", "e+", "e", "e-0", "e−", "-", "−").Replace(fmt.Sprintf("%.5g", r.Objective))
	return []plots.Cell{
		iterations, best(took, func(o Row) bool { return o.Seconds < r.Seconds }), best(objective, func(o Row) bool { return o.beats(r) }),
	}
}

func milliseconds(seconds float64) string {
	if seconds < 0.01 {
		return fmt.Sprintf("%.1f", 1000*seconds)
	}
	return fmt.Sprintf("%.0f", 1000*seconds)
}
