package main

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// ownTarget stands where the paper's claims have a published value.
const ownTarget = "our own target"

func byMethod(runs []run) []record.Group[methods.Name, run] {
	return record.GroupBy(runs, func(r run) methods.Name { return r.Method })
}

func gradients(r run) int { return r.Gradients }
func jacobians(r run) int { return r.Jacobians }

func total(runs []run, cost func(run) int) (sum int) {
	for _, r := range runs {
		sum += cost(r)
	}
	return sum
}

func draw(folder harness.Folder) (harness.Page, error) {
	asListed, err1 := record.Read[run](folder.Path(runsFile))
	changed, err2 := record.Read[run](folder.Path(variantsFile))
	available := func(r run) bool { return r.Status != solvers.Unavailable }
	asListed, changed = record.Where(asListed, available), record.Where(changed, available)
	of := func(method methods.Name) []run {
		return record.Where(asListed, func(r run) bool { return r.Method == method })
	}
	auto, ipopt := of(methods.Auto), of(methods.IPOPT)
	var conditions harness.Conditions
	conditions.Changed(methods.Changes(folder.Manifest.Used, methods.Auto))
	conditions.DepartIf(len(auto) == 0, "no auto")
	optimal := len(record.Where(auto, run.optimal))
	solvesAll := harness.Claim{
		ID: "auto-solves-all", Claim: "auto solves every Hock–Schittkowski problem to R² ≤ 1e-12, at the listed optimum or below",
		Published: ownTarget, Measured: fmt.Sprintf("%d of %d", optimal, len(auto)), Rule: "all; f within 1e-5·max(1, |f*|)",
	}.Under(conditions, optimal == len(auto))
	conditions.DepartIf(len(ipopt) == 0, "no IPOPT")
	frugal := harness.Claim{
		ID: "auto-gradients", Claim: "auto needs no more gradients in total than limited-memory IPOPT",
		Published: ownTarget, Measured: fmt.Sprint(total(auto, gradients)), Rule: "exact",
	}.Under(conditions, total(auto, gradients) <= total(ipopt, gradients))

	finding := fmt.Sprintf("From the standard starts auto solves %d of %d problems, with %d gradients and %d Jacobians in all",
		optimal, len(auto), total(auto, gradients), total(auto, jacobians))
	if len(ipopt) > 0 {
		frugal.Measured += fmt.Sprint(" against ", total(ipopt, gradients))
		finding += fmt.Sprintf("; IPOPT solves %d, with %d and %d", len(record.Where(ipopt, run.optimal)),
			total(ipopt, gradients), total(ipopt, jacobians))
	}
	page := harness.Page{Part: harness.Beyond, Claims: []harness.Claim{solvesAll, frugal}, Sections: []harness.Section{{
		Data: []string{runsFile, variantsFile}, TableName: "table-solved",
		Part: harness.Beyond, Title: "The Hock–Schittkowski problems", FigureName: "profiles", Finding: finding + ".",
		Figure: plots.Figure{Panels: []plots.Panel{profile("(a) As listed", asListed),
			profile("(b) Rescaled, and from other starts", changed)}},
		Caption: "Performance profiles (Dolan and Moré): the share of problems solved to R² ≤ 1e-12 within a factor of the " +
			"fewest gradients. Unless -set changes them, the paper's methods keep ρ = 100 and β = 10. The limit is 1,000 iterations, or 5,000 " +
			"with β fixed. They give up when rounding keeps their step from its required accuracy of 1e-10, which a " +
			"large Jacobian can cause.",
		Table: tally(append(asListed, changed...)),
	}}}
	page.Quantities = []harness.Quantity{{Column: "solved", Label: "Problems solved as listed", Unit: record.Pure}}
	for _, method := range byMethod(asListed) {
		page.Outcomes = append(page.Outcomes, harness.Outcome{
			Method: string(method.Key), Series: plots.SeriesOf(method.Key, plots.Joined), Numbers: []float64{float64(len(record.Where(method.Rows, run.solved)))},
		})
	}
	ablation, err3 := ablationSections(folder)
	page.Sections = append(page.Sections, ablation...)
	return page, cmp.Or(err1, err2, err3)
}

// profile returns the performance profile of each method, by gradients.
func profile(title string, runs []run) plots.Panel {
	type instance struct {
		problem, variant string
		repeat           int
	}
	instanceOf := func(r run) instance { return instance{r.Problem, r.Variant, r.Repeat} }
	fewest := map[instance]int{}
	for _, r := range record.Where(runs, run.solved) {
		fewest[instanceOf(r)] = min(r.Gradients, cmp.Or(fewest[instanceOf(r)], r.Gradients))
	}
	panel := plots.ProfilePanel(title, "Gradients, as a multiple of the fewest")
	for _, method := range byMethod(runs) {
		panel.AddProfile(plots.SeriesOf(method.Key, plots.Stairs), record.Column(method.Rows, func(r run) float64 {
			if !r.solved() {
				return math.Inf(1)
			}
			return float64(r.Gradients) / float64(fewest[instanceOf(r)])
		}))
	}
	return panel
}

func tally(runs []run) *plots.Table {
	table := &plots.Table{Header: []string{"Variant", "Runs"}, Labels: 1, Notes: []string{
		"Runs solved to R² ≤ 1e-12 and, in brackets, those at the listed optimum or below. R² is that of the rescaled " +
			"problem, so shrinking f makes the test loose. From other starts a method may find another local " +
			"solution.",
	}}
	for _, method := range byMethod(runs) {
		table.Header = append(table.Header, method.Key.Label())
	}
	for _, v := range record.GroupBy(runs, func(r run) string { return r.Variant }) {
		groups := byMethod(v.Rows)
		row := plots.Cells(v.Key, fmt.Sprint(len(groups[0].Rows)))
		for _, method := range groups {
			row = append(row, plots.Cell{Text: fmt.Sprintf("%d (%d)", len(record.Where(method.Rows, run.solved)),
				len(record.Where(method.Rows, run.optimal)))})
		}
		table.Rows = append(table.Rows, row)
	}
	return table
}
