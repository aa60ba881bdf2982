package experiments

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
)

const smallRace = "libsvmtiming -datasets duke -methods nr-lalm,l-al -repeats 1 -no-audit "

func (u user) has(name string) bool {
	_, err := os.Stat(u.path(name))
	return err == nil
}

// note returns the note of one claim.
func (u user) note(program, id string) string {
	rows := u.table("results/" + program + "/claims.csv")
	return rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == id })][slices.Index(rows[0], "note")]
}

func TestABadSettingIsRefusedBeforeAnythingRuns(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	for line, cause := range map[string]string{
		"libsvmtiming -set roh=1":                                      "-set roh: unknown setting: choose from beta,",
		"libsvmtiming -set ipopt.rho=1":                                "ipopt has max_iterations",
		"libsvmtiming -set rho=10,-1":                                  "rho=-1 is out of range",
		"libsvmtiming -set time_limit_s=5 -time-limit 5s":              "cannot be used together",
		"libsvmtiming -datasets duke -set rho=1,2 -export files":       "one value",
		"stochbudget -set budget=100":                                  "budget=100 is out of range for s-sqp",
		"errororder -set m=10,101":                                     "m=101 is out of range",
		"errororder -redraw -set n=50":                                 "solves nothing",
		"theory -set rho=1":                                            "has none",
		"reproduce -set roh=1":                                         "-set roh: unknown setting",
		"reproduce -only paramregion,errororder -set n=10 -set beta=1": "at most n=10",
	} {
		u.refused(u.command(line), cause)
	}
	check.Equal(t, "there are results", u.has("results"), false)
	check.Mentions(t, strings.Join(strings.Fields(u.run("reproduce -list-settings")), " "),
		"n 100 the number of variables", "tolerance 1e-8", "rho 100 the penalty ρ (nr-lalm,", "budget 262144", "refresh_batch 4K")
}

func TestAChangedSettingLeavesItsClaimsUntested(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	output := u.run("reproduce -only paramregion,errororder -set n=30 -set m=5 -set rho=1.92e8")
	check.Mentions(t, output, "errororder ran with n=30 and m=5 in place of the paper's settings")
	check.Equal(t, "verdicts at the paper's own value", u.column("results/paramregion/claims.csv", "verdict"), "reproduced reproduced")
	check.Equal(t, "verdicts", u.column("results/errororder/claims.csv", "verdict"), "not-tested not-tested not-tested")
	check.Equal(t, "note", u.note("errororder", "slope-nr-lalm"), "changed setting n=30; changed setting m=5")
	changed := u.column("results/errororder/fits.csv", "slope")
	u.run("errororder")
	check.Equal(t, "the sizes had an effect", u.column("results/errororder/fits.csv", "slope") != changed, true)

	u.run(smallRace + "-set tolerance=1e-4")
	check.Mentions(t, u.note("libsvmtiming", "reach-duke"), "changed setting tolerance=0.0001")
	for _, residual := range u.numbers("results/libsvmtiming/runs.csv", "residual_sq") {
		check.Between(t, "R² at the first hit", residual, 1e-8, 1e-4)
	}
	u.run(smallRace + "-set l-al.max_iterations=3")
	check.Equal(t, "statuses", u.column("results/libsvmtiming/runs.csv", "status"), "converged iteration-limit")
	check.Mentions(t, u.note("libsvmtiming", "soc-beats-l-al"), "l-al.max_iterations=3")
	check.Equal(t, "a claim on other methods names it",
		strings.Contains(u.note("libsvmtiming", "mean-speedup-nr-lalm-over-ipopt"), "changed"), false)
	manifest := check.JSON[harness.Manifest](t, u.path("results/libsvmtiming/manifest.json"))
	check.Equal(t, "the recorded change", manifest.Used.Key(), "l-al.max_iterations=3")
	check.Between(t, "recorded settings", len(manifest.Used), 20, 40)
}

func TestAGridResumesAndGoesToSlurm(t *testing.T) {
	t.Parallel()
	const grid = "-set nr-lalm.rho=10,100 -set beta=1,10"
	local, cluster := newUser(t), clusterUser(t)
	local.ran(local.run(smallRace+"-set nr-lalm.rho=10 -set beta=1"), 2, 0)
	single := local.column("results/libsvmtiming/runs.csv", "objective")
	local.ran(local.run(smallRace+grid), 4, 2) // L-AL runs once for each β
	const runs = "results/libsvmtiming/runs.csv"
	check.Equal(t, "ρ", local.column(runs, "set_nr-lalm.rho"), "10 10 10 10 100 100 100 100")
	check.Equal(t, "β", local.column(runs, "set_beta"), "1 1 10 10 1 1 10 10")
	check.Equal(t, "the first cell is the single run", strings.HasPrefix(local.column(runs, "objective"), single), true)
	check.Equal(t, "grid.csv", local.column("results/libsvmtiming/grid.csv", "iterations"), local.column(runs, "iterations"))
	check.Mentions(t, local.note("libsvmtiming", "reach-duke"), "changed setting nr-lalm.rho=10", "changed setting beta=1")
	check.Mentions(t, local.read("results/libsvmtiming/grid-iterations.svg"), "nr-lalm.rho", "duke (synthetic), L-AL")

	cluster.run("reproduce -slurm -only " + smallRace + grid)
	check.Between(t, "files compared", sameResults(local, cluster), 8, 50)
	cluster.everythingIsDescribed()
}

func TestTheBudgetAndBatchesCanChange(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.writeData("three.svm", 3)
	u.run("stochbudget -data three.svm -repeats 1 -methods nr-lalm,s-sqp -set budget=1000,2000 -set batch=10 -set refresh_batch=80 -set period=2")
	const curves = "results/stochbudget/curves.csv"
	steps, spent := u.numbers(curves, "iteration"), u.numbers(curves, "gradients")
	// Two steps of NR-LALM cost 80 + 2·10.
	check.AllNear(t, "steps", []float64{steps[16], steps[33], steps[50], steps[67]}, []float64{20, 100, 40, 200}, 0)
	check.AllNear(t, "gradients", []float64{spent[16], spent[67]}, []float64{1000, 2000}, 0)
	check.Mentions(t, u.read("results/stochbudget/grid-rmin_sq.svg"), "budget", "S-SQP")
}

func TestNoRunLosesEarlierRows(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("errororder -repeats 4")
	u.run("errororder -repeats 4")
	check.Equal(t, "the same run is kept twice", u.has("results/earlier"), false)
	wide := u.read("results/errororder/fits.csv")
	check.Mentions(t, u.run("errororder -repeats 2 -set n=30,40"), "run 1 had rows", "results/earlier/1/errororder")
	check.Mentions(t, u.run("reproduce -only errororder -repeats 2"), "results/earlier/2/errororder", "This report shows run 3 of errororder")
	check.Equal(t, "the first run", u.read("results/earlier/1/errororder/fits.csv"), wide)
	check.Equal(t, "the grid lingers", u.has("results/errororder/grid") || u.has("results/errororder/grid.csv"), false)
	check.Mentions(t, u.run("reproduce -redraw -out results/earlier/2"), "The grid has 2 cells")
}

func TestFilesThatAreNotForStochbudget(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("prices.svm", "23.71 1:1\n8.05 1:0.5\n11.2 1:0.7\n30 1:0.1\n")
	u.refused(u.command("stochbudget -data prices.svm"), "23.71 and 8.05", "regression set")
	u.write("raw.svm", strings.Repeat("1 1:320 2:150\n2 1:180 2:640\n3 1:700 2:90\n1 1:200 2:500\n", 10))
	u.refused(u.command("stochbudget -data raw.svm -repeats 1 -no-audit -set budget=20000"), "seem to be unscaled", "svm-scale")
	check.Mentions(t, u.read("results/stochbudget/page.json"), "failed in 1 of its runs (")
}
