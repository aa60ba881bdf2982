package runner

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// runs is some rows of runs.csv.
type runs []Row

func (rs runs) where(keep func(Row) bool) runs { return record.Where(rs, keep) }
func (rs runs) of(method methods.Name) runs {
	return rs.where(func(r Row) bool { return r.Method == method })
}
func (rs runs) in(c Class) runs { return rs.where(func(r Row) bool { return r.Class == c }) }
func (rs runs) solved() runs    { return rs.where(func(r Row) bool { return r.Solved }) }

// overclaimed returns the runs that say converged at a point that is not solved.
func (rs runs) overclaimed() runs {
	return rs.where(func(r Row) bool { return r.Status == Converged && !r.Solved })
}

func (rs runs) byProblem() []record.Group[text, Row] {
	return record.GroupBy(rs, func(r Row) text { return r.Problem })
}

// entrants returns the methods that ran: the built-in ones in their order, then the guests.
func (rs runs) entrants() (names []methods.Name) {
	candidates := record.Column(methods.General(), func(m methods.Exact) methods.Name { return m.Name })
	for _, name := range append(candidates, record.Column(rs, func(r Row) methods.Name { return r.Method })...) {
		if !slices.Contains(names, name) && len(rs.of(name)) > 0 {
			names = append(names, name)
		}
	}
	return names
}

// tried returns the runs in which an entrant was given its model.
func (rs runs) tried() runs { return rs.where(func(r Row) bool { return r.Status != notApplicable }) }

func (rs runs) originals() runs { return rs.where(func(r Row) bool { return r.Variant == original }) }

// overRepeats returns one row for the repeats of each run, with their median time. It is a solved
// one if most of them are.
func (rs runs) overRepeats() runs {
	type key struct {
		problem text
		method  methods.Name
		variant Variant
	}
	return record.Column(record.GroupBy(rs, func(r Row) key { return key{r.Problem, r.Method, r.Variant} }), func(g record.Group[key, Row]) Row {
		solved := 2*len(runs(g.Rows).solved()) > len(g.Rows)
		alike := runs(g.Rows).where(func(r Row) bool { return r.Solved == solved })
		row := alike[0]
		row.times = record.Column(alike, func(r Row) float64 { return r.Seconds })
		row.Seconds, row.Variant = record.Median(row.times), cmp.Or(row.Variant, original)
		return row
	})
}

// lineUp is the entrants that tables and figures show, in order. Each has its label and style.
type lineUp []plots.Series

// newLineUp gives each entrant its own style or, if that is taken, an unused one.
func newLineUp(entrants []methods.Name) (l lineUp) {
	taken := map[int]bool{}
	for _, name := range entrants {
		series := plots.SeriesOf(name, plots.Stairs)
		if taken[series.Style] {
			series.Style = plots.Unused
		}
		l, taken[series.Style] = append(l, series), true
	}
	return l
}

func (l lineUp) labels() []string {
	return record.Column(l, func(s plots.Series) string { return s.Name })
}

// by returns the runs of an entrant in a line-up.
func (rs runs) by(entrant plots.Series) runs { return rs.of(methods.Name(entrant.Of)) }

// draw makes the page. traced names the models whose convergence is drawn.
func draw(folder harness.Folder, traced []string) (harness.Page, error) {
	rows, err1 := record.Read[Row](folder.Path(runsFile))
	trace, err2 := record.Read[traceRow](folder.Path(traceFile))
	if errors.Is(err2, fs.ErrNotExist) { // as before format 4, or if it was too large to publish
		err2 = nil
	}
	if err := cmp.Or(err1, err2); err != nil {
		return harness.Page{}, err
	}
	every := runs(rows).where(func(r Row) bool { return r.Status != Status(solvers.Unavailable) && r.Class != unreadable }).overRepeats()
	all, everyone := every.originals().tried(), newLineUp(every.entrants())
	topic := "The CUTE models"
	if data := folder.Manifest.Data; len(data) > 0 && data[0].Origin != datasets.Official {
		topic = "The models in " + data[0].Name
	}
	finding := scores(all) + notGiven(every.originals()) + leftOut(rows)
	page := harness.Page{Part: harness.Beyond, Claims: ownTargets(all, folder.Manifest.Used), Answer: harness.Answer{Topic: topic, Text: scores(all)}}
	page.Quantities, page.Outcomes = outcomes(all, everyone)

	// What is not shown does not set the standard for a profile, or take the bold type.
	shown := lineUp(folder.Look.Arrange(everyone))
	every = every.where(func(r Row) bool {
		return slices.ContainsFunc(shown, func(s plots.Series) bool { return s.Of == string(r.Method) })
	})
	if all = every.originals().tried(); len(all) == 0 {
		page.Sections = []harness.Section{{Part: harness.Beyond, Title: topic, Finding: finding}}
		return page, nil
	}
	solved := solvedTable(all, shown)
	page.Sections = []harness.Section{{
		Part: harness.Beyond, Title: topic, Finding: finding, Table: solved, TableName: "solved", Data: []string{"solved.csv", runsFile},
		FigureName: "profiles", Figure: plots.Figure{Panels: profiles(all, shown)},
		Caption: caption(all),
	}, timesSection(all, shown)}
	problems, err1 := problemsSection(folder, every.originals(), shown)
	varied, err2 := variantSections(folder, every.tried(), shown)
	traces, err3 := traceSections(trace, traced, all, shown)
	page.Sections = slices.Concat(page.Sections, []harness.Section{problems}, varied, traces)
	if finding := paperFinding(all); finding != "" {
		page.Sections = append(page.Sections, harness.Section{
			Part: harness.Beyond, Title: "The paper's methods on these models", Finding: finding,
			Caption: fmt.Sprintf("Unless -set says otherwise they keep ρ = %d, start from β = %d and λ = 0, and stop at R² ≤ 1e-12. Like the others "+
				"they may take %d iterations.", methods.Rho, methods.Beta, driver.MaxIterations),
		})
	}
	page.Sections = append(page.Sections, harness.Section{
		Part: harness.Beyond, Title: "The runs that did not solve their model", Table: unsolvedTable(all, shown), Finding: overclaims(all),
		TableName: "table-unsolved", Data: []string{runsFile},
	})
	if table := optimaTable(all); len(table.Rows) > 0 {
		page.Sections = append(page.Sections, harness.Section{
			Part: harness.Beyond, Title: "Who finds the better optimum", Table: table, TableName: "table-optima", Data: []string{runsFile},
		})
	}
	return page, cmp.Or(err1, err2, err3, saveSolved(solved, folder.Path("solved")))
}

// outcomes sums up each entrant, for a grid.
func outcomes(all runs, entrants lineUp) ([]harness.Quantity, []harness.Outcome) {
	return []harness.Quantity{
			{Column: "solved", Label: "Models solved", Unit: record.Pure},
			{Column: "mean_s", Label: "Shifted geometric mean of the seconds", Unit: "s", Log: true},
		}, record.Column(entrants, func(s plots.Series) harness.Outcome {
			s.Stroke = plots.Joined
			return harness.Outcome{Method: s.Of, Series: s, Numbers: []float64{float64(len(all.by(s).solved())), all.by(s).meanSeconds()}}
		})
}

// caption says how the profiles were measured.
func caption(all runs) string {
	text := fmt.Sprintf("Performance profiles (Dolan and Moré): the share of the models that each method solves within a factor "+
		"of the least cost. Each run has its own process, one thread and %g s. Times are processor times, reading included, "+
		"taken with up to one run on each core; one under %g s counts as that. A method's share is of the models "+
		"that it takes, and the paper's take no bounds or inequalities.", all[0].TimeLimit, shortestTime)
	if slices.ContainsFunc(all.entrants(), methods.Name.Guest) {
		text += " For a solver entered with -solver, the time includes starting its process, and the gradients are not known."
	}
	return text
}

// scores says how many models each entrant solves, of those that it takes.
func scores(all runs) string {
	if len(all) == 0 {
		return "No method could be run on any model."
	}
	return "Models solved: " + strings.Join(record.Column(all.entrants(), func(name methods.Name) string {
		return fmt.Sprintf("%s %d of %d", name.Label(), len(all.of(name).solved()), len(all.of(name)))
	}), "; ") + "."
}

// notGiven counts the models that each entrant does not take.
func notGiven(rows runs) string {
	refused := rows.where(func(r Row) bool { return r.Status == notApplicable })
	if len(refused) == 0 {
		return ""
	}
	return " Not applicable: " + strings.Join(record.Column(refused.entrants(), func(name methods.Name) string {
		return fmt.Sprintf("%s to %d", name.Label(), len(refused.of(name)))
	}), "; ") + "."
}

func leftOut(rows runs) string {
	files := rows.in(unreadable).byProblem()
	if len(files) == 0 {
		return ""
	}
	return fmt.Sprintf(" Left out as unreadable: %d, such as %s (%s).", len(files), files[0].Key, files[0].Rows[0].Detail)
}

// paperFinding says how the paper's methods do on the problems that they are meant for.
func paperFinding(all runs) string {
	var parts []string
	limit := methods.NRLALM.Exact().MaxIterations
	for _, name := range []methods.Name{methods.NRLALM, methods.SOC, methods.LAL} {
		if own := all.in(equalitiesOnly).of(name); len(own) > 0 {
			soon := own.solved().where(func(r Row) bool { return r.Iterations <= float64(limit) })
			parts = append(parts, fmt.Sprintf("%s solves %d (%d)", name.Label(), len(own.solved()), len(soon)))
		}
	}
	if parts == nil {
		return ""
	}
	return fmt.Sprintf("Of the %d models with only equalities, %s. In brackets are the runs that end within the paper's %d iterations.",
		len(all.in(equalitiesOnly).byProblem()), strings.Join(parts, ", "), limit)
}

func overclaims(all runs) string {
	var parts []string
	for _, name := range all.entrants() {
		if wrong := all.of(name).overclaimed(); len(wrong) > 0 {
			parts = append(parts, fmt.Sprintf("%s: %d, such as %s", name.Label(), len(wrong), wrong[0].Problem))
		}
	}
	if parts == nil {
		return "No run says converged at a point that is not solved."
	}
	return "Some runs say converged at a point that is not solved. " + strings.Join(parts, "; ") + "."
}

// ownTargets returns what this project asks of auto.
func ownTargets(all runs, used settings.Used) []harness.Claim {
	const published = "our own target"
	ran := func(names ...methods.Name) (conditions harness.Conditions) {
		conditions.Changed(methods.Changes(used, names...))
		for _, name := range names {
			conditions.DepartIf(len(all.of(name)) == 0, "no "+string(name))
		}
		return conditions
	}
	solvesMore := func(id, with string, ours, theirs methods.Name) harness.Claim {
		a, b := len(all.of(ours).solved()), len(all.of(theirs).solved())
		return harness.Claim{
			ID: id, Claim: "auto solves more of the .nl models than IPOPT, " + with, Published: published,
			Measured: fmt.Sprintf("%d against %d, of %d", a, b, len(all.byProblem())), Rule: "exact",
		}.Under(ran(ours, theirs), a > b)
	}
	optima := compareOptima(all, methods.Auto, methods.IPOPT)
	autos := append(all.of(methods.Auto), all.of(methods.AutoLimited)...)
	var anyAuto harness.Conditions
	anyAuto.Changed(methods.Changes(used, methods.Auto, methods.AutoLimited))
	anyAuto.DepartIf(len(autos) == 0, "no auto")
	return []harness.Claim{
		solvesMore("auto-solves-more", "both with Hessians", methods.Auto, methods.IPOPT),
		solvesMore("auto-solves-more-limited", "both without Hessians", methods.AutoLimited, methods.IPOPTLimited),
		harness.Claim{
			ID: "auto-better-optima", Claim: "where both solve a model, auto has the better optimum at least as often as IPOPT",
			Published: published, Measured: fmt.Sprintf("%d against %d", optima.better, optima.worse), Rule: "with Hessians; " + sameOptimumRule,
		}.Under(ran(methods.Auto, methods.IPOPT), optima.better >= optima.worse),
		harness.Claim{
			ID: "auto-keeps-its-word", Claim: "auto says converged only at a solved point", Published: published,
			Measured: fmt.Sprintf("%d exceptions in %d runs", len(autos.overclaimed()), len(autos)), Rule: "none",
		}.Under(anyAuto, len(autos.overclaimed()) == 0),
	}
}
