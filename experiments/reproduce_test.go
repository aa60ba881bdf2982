package experiments

import (
	"os"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// runEverything is a small run of each program.
func (u user) runEverything() string {
	u.writeData("three.svm", 3)
	u.run("reproduce -only paramregion,errororder")
	u.run("libsvmtiming -datasets leukemia,kddb-raw -repeats 2 -methods nr-lalm,nr-lalm-soc,l-al,auto")
	u.run("stochbudget -data three.svm -repeats 1 -methods nr-lalm,s-sqp")
	u.run("theory -repeats 2")
	u.run("classic -repeats 1 -methods auto,ipopt,nr-lalm-soc")
	return u.run("report")
}

// closing returns the last 15 lines of a run's output, which hold its answers.
func closing(output string) string {
	lines := slices.Collect(strings.Lines(output))
	return strings.Join(lines[max(0, len(lines)-15):], "")
}

func TestWholeReproduction(t *testing.T) {
	t.Parallel()
	u := newUser(t, "GOMAXPROCS=2")
	output := u.runEverything()

	t.Run("answers come first", func(t *testing.T) {
		check.Mentions(t, output, "The paper's experiments: 5 reproduced, 0 differ, 17 not tested.")
		check.Mentions(t, closing(output), "Figure 5.1  5 reproduced. ", "Table 5.1   17 not tested. ", "Figure 5.2  ",
			"Theory      19 reproduced, 7 not tested. ", "fetchdata -datasets ", "Audit       ", "Report: results/report.html")
		screen, _, _ := strings.Cut(u.read("results/report.html"), "<details>")
		_, screen, _ = strings.Cut(screen, "<h1>")
		check.Mentions(t, screen, "Figure 5.1", "Table 5.1", "Figure 5.2", "Theory", "<code>fetchdata ", "What our audit found")
		check.Equal(t, "a table on the first screen", strings.Contains(screen, "<table"), false)
		_, findings, _ := strings.Cut(screen, "What our audit found")
		check.Mentions(t, findings, "SPIDER")
		check.Equal(t, "a finding from a stand-in", strings.Contains(findings, "leukemia"), false)
		u.write("Makefile", check.File(t, "../Makefile"))
		check.Mentions(t, u.run("report"), "Next: make data DATASETS=duke,gisette,leukemia,rcv1,real-sim && make table-libsvm\n", "That can test 10 more")
		check.OK(t, os.Remove(u.path("Makefile")))
		u.run("report")
	})

	t.Run("our own targets are not called reproduced", func(t *testing.T) {
		_, beyond, _ := strings.Cut(u.read("results/report.html"), `<h2 id="beyond">`)
		for _, text := range []string{beyond, u.run("classic -redraw")} {
			check.Mentions(t, text, "of our own targets, ", " met, ")
			check.Equal(t, "called reproduced", strings.Contains(text, "reproduced"), false)
		}
		check.Equal(t, "in the paper's tally", strings.Contains(u.read("results/report/claims.csv"), "auto-solves-all"), false)
	})

	t.Run("everything is described", func(t *testing.T) { user{T: t, dir: u.dir}.everythingIsDescribed() })

	t.Run("columns", func(t *testing.T) {
		for file, header := range map[string]string{
			"paramregion/summary.csv": "method,grid_points",
			"errororder/fits.csv":     "method,direction,slope,r_squared",
			"libsvmtiming/runs.csv":   "dataset,origin,space,method,repeat,status,iterations,first_hit_s,objective,residual_sq",
			"stochbudget/curves.csv":  "dataset,origin,method,repeat,checkpoint,gradients,rmin_sq,feasibility,stationarity",
			"classic/runs.csv":        "problem,method,status,iterations,gradients,objective,residual_sq",
			"theory/claims.csv":       "id,claim,published,measured,rule,verdict",
		} {
			check.Mentions(t, "^"+u.read("results/"+file), "^"+header)
		}
		check.Mentions(t, u.column("results/stochbudget/curves.csv", "gradients"), "0 20376 ", " 262056 0 ")
		check.Mentions(t, u.column("results/libsvmtiming/runs.csv", "method"),
			"nr-lalm nr-lalm-soc l-al auto nr-lalm-soc l-al auto nr-lalm ")
		check.Mentions(t, u.read("results/libsvmtiming/manifest.json"), `"format": 4`, `"draws": "authors"`,
			`"commit"`, `"go1.`, `"cpu"`, "2 of the paper's 8 repeats")
		check.Mentions(t, u.read("results/libsvmtiming/beta-grid.csv"), ",nr-lalm-fixed,1,0.1,", ",nr-lalm,10000,30,")
		check.Mentions(t, u.read("results/stochbudget/manifest.json"), `"sha256"`)
	})

	t.Run("stand-ins are marked and earn nothing", func(t *testing.T) {
		for _, file := range []string{
			"runs.csv", "trace.csv", "instances.csv", "beta-grid.csv",
			"table-5.1.csv", "table-5.1.md", "table-5.1.tex",
			"convergence-leukemia.svg", "audit-beta.svg", "audit-beta-grid.svg", "audit-instances.svg",
		} {
			check.Mentions(t, u.read("results/libsvmtiming/"+file), "synthetic")
		}
		check.Equal(t, "a published time beside one", strings.Contains(u.read("results/libsvmtiming/table-5.1.md"), "Published"), false)
		check.Equal(t, "and in the CSV file", u.column("results/libsvmtiming/table-5.1.csv", "Published L-AL"), " ")
		check.Equal(t, "a figure of their speed-ups", u.has("results/libsvmtiming/table-5.1-speedups.svg"), false)
		check.Equal(t, "verdicts", u.column("results/libsvmtiming/claims.csv", "verdict"),
			strings.TrimSpace(strings.Repeat("not-tested ", 17)))
	})

	t.Run("the report stands alone", func(t *testing.T) {
		page := u.read("results/report.html")
		check.Mentions(t, page, "Figure 5.1", "Table 5.1", "Figure 5.2", "Fixed against adaptive β",
			"Baselines given the same tuning", "Hock–Schittkowski")
		check.Equal(t, "a link leaves the folder", regexp.MustCompile(`href="(/|\.\.|https?:)`).MatchString(page), false)
		for _, link := range regexp.MustCompile(`src="(.{5})`).FindAllStringSubmatch(page, -1) {
			check.Equal(t, "source of an image", link[1], "data:")
		}
	})

	t.Run("one core gives the same bytes", func(t *testing.T) {
		other := newUser(t, "GOMAXPROCS=1")
		other.runEverything()
		check.Between(t, "files compared", sameResults(u, other), 70, 200)
	})

	t.Run("redrawing needs only the CSV files", func(t *testing.T) {
		before := u.read("results/report.html")
		for _, program := range harness.Experiments() {
			check.OK(t, os.RemoveAll(u.path("results/"+program+"/tasks")))
			check.OK(t, os.Remove(u.path("results/"+program+"/page.json")))
		}
		check.OK(t, os.Remove(u.path("three.svm")))
		u.run("reproduce -redraw")
		check.Equal(t, "the report is the same", u.read("results/report.html") == before, true)
	})
}

func TestOwnFile(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const name = `=<b>$(x) a_b&\..svm`
	u.writeData(name, 2)
	check.Mentions(t, u.run("libsvmtiming -repeats 1 -dim 50 -profile paper -save-x x.csv -data", name),
		"held-out accuracy of", "b_x_a_b (user)")
	check.Equal(t, "rows of x", len(u.table("x.csv")), 1+50)
	check.Mentions(t, u.read("results/libsvmtiming/table-5.1.tex"), `b\_x\_a\_b (user) & 240`)
	check.Mentions(t, u.read("results/libsvmtiming/convergence-b_x_a_b.pdf"), "%PDF")
	check.Equal(t, "the paper's claims about it", len(u.table("results/libsvmtiming/claims.csv")), 1)
	check.Equal(t, "runs that went on to 1e-12",
		len(strings.Fields(u.column("results/libsvmtiming/runs.csv", "iterations_1e12"))) >= 4, true)

	status := "converged"
	if ipopt.Version() == "" {
		status = "unavailable"
		check.Mentions(t, u.read("results/libsvmtiming/table-5.1.md"), "make deps")
	}
	check.Equal(t, "statuses", u.column("results/libsvmtiming/runs.csv", "status"),
		"converged converged converged "+status+" converged")
}

func TestLimitsBecomeRows(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	const line = "libsvmtiming -profile paper -no-audit -repeats 1 -methods nr-lalm -datasets kdda,leukemia "
	if runtime.GOOS == "linux" {
		u.run(line + "-memory 150M")
		check.Equal(t, "statuses", u.column("results/libsvmtiming/runs.csv", "status"), "out-of-memory converged")
	}
	u.run(line + "-space compact -time-limit 1ns")
	check.Equal(t, "statuses", u.column("results/libsvmtiming/runs.csv", "status"), "time-limit time-limit")
}

func TestBadInputGetsOneLine(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.writeData("three.svm", 3)
	u.write("comma.svm", "1 1:1\n-1 2:0,5\n")
	u.write("huge.svm", "1 1:1\n-1 2000000000:1\n")
	u.write("short.svm", "1 1:1\n-1 5:1\n")
	u.write("wrong/leu.bz2", "1 1:1\n-1 7000:1\n")
	for line, cause := range map[string]string{
		"reproduce -profile slow":                                         "choose from [quick paper]",
		"reproduce -only figure":                                          `unknown experiment "figure"`,
		"reproduce -datasets iris":                                        `unknown data set "iris"`,
		"reproduce -data-dir nowhere":                                     "nowhere is not a folder",
		"reproduce -only libsvmtiming -memory lots":                       "such as 512M",
		"reproduce -out three.svm/x":                                      "not a directory",
		"reproduce -datasets leukemia -data-dir wrong -only libsvmtiming": "leu.bz2: the file has 2 rows, but leukemia has 38",
		"paramregion -bogus":                                              "not defined",
		"errororder extra":                                                "unexpected argument",
		"classic -repeats 0":                                              "whole number",
		"classic -methods mlalm":                                          `unknown method "mlalm"`,
		"theory -redraw":                                                  "no finished results",
		"report":                                                          "no finished experiment",
		"libsvmtiming -dim 5":                                             "-data",
		"libsvmtiming -data absent.svm":                                   "absent.svm: no such file",
		"libsvmtiming -data wrong":                                        "not a regular file",
		"libsvmtiming -data " +
			"comma.svm": `comma.svm: line 2: the value in "2:0,5" has a decimal comma`,
		"libsvmtiming -data three.svm":                       "more than two classes",
		"libsvmtiming -data short.svm":                       "short.svm: too few rows",
		"libsvmtiming -data huge.svm":                        "line 2: index 2000000000 is too large for the memory",
		"libsvmtiming -data short.svm -dim 2000000000":       "too large for the memory",
		"libsvmtiming -data short.svm -dim 3000000000":       "limit",
		"stochbudget -data comma.svm":                        "line 2",
		"fetchdata -datasets leukemia -mirror ftp://nothing": "http://",
		"bench -only all":                                    `unknown part "all"`,
	} {
		u.refused(u.command(line), cause)
	}
}
