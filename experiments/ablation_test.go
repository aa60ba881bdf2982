package experiments

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
)

// cells returns a column of those rows of a CSV file that have all the given cells, written as heading=cell.
func (u user) cells(name, heading string, having ...string) string {
	rows := u.table(name)
	matching := record.Where(rows[1:], func(row []string) bool {
		return !slices.ContainsFunc(having, func(pair string) bool {
			column, cell, _ := strings.Cut(pair, "=")
			return row[slices.Index(rows[0], column)] != cell
		})
	})
	return strings.Join(record.Column(matching, func(row []string) string { return row[slices.Index(rows[0], heading)] }), " ")
}

// ablationHasThePublishedMethods requires three of the eight to be those of the race and of the
// tuning audit, which tries every pair to the end where the ablation drops the hopeless ones.
func (u user) ablationHasThePublishedMethods() {
	const ablation, tuning = "results/libsvmtiming/ablation.csv", "results/libsvmtiming/tuning.csv"
	check.Mentions(u, "^"+u.read(ablation), "^dataset,origin,instance,update,beta_rule,correction,tuned,iterations,")
	check.Equal(u, "rows", len(u.table(ablation)), 1+8*2*11)
	for method, recipe := range map[string]string{
		"nr-lalm":     "update=true beta_rule=nr-lalm correction=false",
		"nr-lalm-soc": "update=true beta_rule=nr-lalm correction=true",
		"l-al":        "update=linearized beta_rule=l-al correction=false",
	} {
		own := func(having string) string {
			return u.cells(ablation, "iterations", strings.Fields(recipe+" "+having)...)
		}
		check.Equal(u, method+" on the table's instance",
			own("instance=published tuned=false"), u.cells(timingRuns, "iterations", "method="+method, "repeat=0"))
		for tuned, role := range map[string]string{"tuned=false": "role=paper", "tuned=true": "role=tuned-for-iterations"} {
			_, others, _ := strings.Cut(own(tuned), " ")
			check.Equal(u, method+" with "+tuned, others, u.cells(tuning, "iterations", "method="+method, role))
		}
	}
}

func TestAGainIsTheRatioThatItsIngredientMakes(t *testing.T) {
	var runs []libsvmtiming.AblatedRun
	for _, instance := range []string{libsvmtiming.PublishedInstance, "0", "1", "2"} {
		for _, recipe := range libsvmtiming.Recipes() {
			// The update doubles the cost, the rule divides it by 3, and the correction makes it 1.
			run := libsvmtiming.AblatedRun{Instance: instance, Recipe: recipe, Limit: 12}
			cost := map[methods.Name]int{methods.LAL: 6, methods.NRLALM: 2}[recipe.Rule]
			if recipe.Update == libsvmtiming.Classical {
				cost *= 2
			}
			if recipe.Correction || instance == libsvmtiming.PublishedInstance {
				cost = 1
			}
			if cost < run.Limit { // otherwise it fails, and counts as the limit
				run.Iterations = &cost
			}
			runs = append(runs, run)
		}
	}
	update, rule := libsvmtiming.UpdateAlone.Gain(false, runs), libsvmtiming.RuleAlone.Gain(false, runs)
	check.Equal(t, "gains", fmt.Sprint(update, rule), "0.50 (0.50–0.50) 3.00 (3.00–3.00)")
	check.Equal(t, "changes", update.Change()+" "+rule.Change(), "+100% (+100 to +100) −67% (−67 to −67)")
	check.Equal(t, "the correction's", libsvmtiming.CorrectionInSOC.Gain(false, runs).String(), "4.00 (4.00–4.00)")
}

func TestTheAblationOnHockSchittkowski(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	check.Mentions(t, u.run("reproduce -only classic -- -repeats 1"), "On 15 Hock–Schittkowski problems with curved constraints")
	const file = "results/classic/ablation.csv"
	iterations := func(having string) string { return u.cells(file, "iterations", strings.Fields(having)...) }
	check.Equal(t, "linear problems", strings.Join(slices.Compact(strings.Fields(u.cells(file, "problem", "curved=false"))), " "),
		"HS9 HS28 HS48 HS49 HS50 HS51 HS52")
	check.Equal(t, "the updates on a linear problem", iterations("problem=HS28 update=true"), iterations("problem=HS28 update=linearized"))
	check.Equal(t, "they agree on a curved one", iterations("problem=HS6 update=true") == iterations("problem=HS6 update=linearized"), false)
	check.Mentions(t, u.read("results/report/ablation.svg"), "Update, in NR-LALM", "Hock–Schittkowski")
	u.everythingIsDescribed()
}

func TestTheAblationOnRealRows(t *testing.T) {
	if *realRowsDir == "" {
		t.Skip("needs -real-rows")
	}
	u := newUser(t)
	u.run("libsvmtiming -datasets duke,leukemia -repeats 1 -time-budget 0 -data-dir", *realRowsDir)
	check.Equal(t, "L-AL's update under NR-LALM's rule", u.cells("results/libsvmtiming/ablation.csv", "iterations",
		"instance=published", "update=linearized", "beta_rule=nr-lalm", "correction=false", "tuned=false"), "20 18")
}
