package experiments

import (
	"io"
	"strconv"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const timingRuns = "results/libsvmtiming/runs.csv"

// The excerpt is synthetic rows under url's name: only its handling is under test.
func TestAnExcerptIsEvidenceAndIsAudited(t *testing.T) {
	u := newUser(t)
	rows := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 50, Dim: 3_231_961, PerRow: 8}, 1)
	check.OK(t, safefile.Write(u.path("data/url.excerpt"), func(w io.Writer) error { return rows.Write(w, 6) }))
	check.Mentions(t, u.run("libsvmtiming -datasets url -methods nr-lalm,nr-lalm-soc,l-al"), "0 reproduced, 0 differ", "lead over L-AL")
	check.Mentions(t, u.read("results/libsvmtiming/table-5.1.md"), "| url | excerpt, 50 rows | 40 | 3231961 |", "**3.38**")
	check.Mentions(t, u.read("results/libsvmtiming/claims.csv"), "an excerpt of the data")
	check.Mentions(t, "^"+u.read("results/libsvmtiming/tuning.csv"), "^dataset,origin,method,rho,beta,iterations,evaluations")
	u.ablationHasThePublishedMethods()
	check.Equal(t, "instances followed", len(u.table("results/libsvmtiming/zigzag.csv")), 1+10)
	check.Equal(t, "runs, as the whole set would get 3 repeats", len(u.table(timingRuns)), 1+3*8)

	// However busy the machine is, a time that is far above the processor's is marked.
	column := func(name string) []string { return strings.Fields(u.column(timingRuns, name)) }
	for i, busy := range column("busy") {
		wall, err := strconv.ParseFloat(column("first_hit_s")[i], 64)
		check.OK(t, err)
		cpu, err := strconv.ParseFloat(column("cpu_s")[i], 64)
		check.OK(t, err)
		check.Equal(t, "the mark fits the clocks", busy == "true" && wall > cpu || busy == "false" && wall < 1.1*cpu+0.05, true)
	}
}

func TestIPOPTOptionsAndARunThatCannotFit(t *testing.T) {
	if ipopt.Version() == "" {
		t.Skip("this build has no IPOPT")
	}
	u := newUser(t)
	const line = "libsvmtiming -profile paper -no-audit -datasets kdd2012 -memory 16G "
	check.Mentions(t, u.run(line+"-forecast"), "kdd2012 (synthetic)", "109.", "does not fit", "can test 0 of 15 claims")
	u.run(line + "-methods ipopt -repeats 1 -ipopt-option mumps_pivot_order=0")
	check.Equal(t, "status", u.column(timingRuns, "status"), "out-of-memory")
	check.Mentions(t, u.column(timingRuns, "detail"), "not started")
	check.Equal(t, "options", u.column(timingRuns, "ipopt_options"), "mumps_pivot_order=0")
	u.refused(u.command(line+"-ipopt-option no_such_option=1"), "no_such_option")
	u.refused(u.command(line+"-ipopt-option pardiso"), "name=value")
}

func TestTheFitSaysWhatItUsed(t *testing.T) {
	u := newUser(t)
	// The label is the sign of column 0, and the file has more rows than are kept.
	u.write("own.svm", strings.Repeat("1 0:1 1:1 3:1\n-1 0:-1 1:1 3:1\n1 0:1 2:1\n-1 0:-1 2:1\n", 5001))
	const line = "libsvmtiming -data own.svm -methods auto -repeats 1 -save-x x.csv"
	check.Mentions(t, u.run(line), "Only 20000 of the file's 20004 rows", "2 random equations on the 4 weights", "-fit-constraints")
	check.Equal(t, "indices", u.column("x.csv", "index"), "0 1 2 3")
	check.Mentions(t, u.run(line+" -fit-constraints sphere"), "accuracy of 100.0%", "only constraint is ‖x‖ = 1")
	weight, err := strconv.ParseFloat(u.table("x.csv")[1][1], 64)
	check.OK(t, err)
	check.Near(t, "the weight of column 0", weight, 1, 0.01)
	check.Mentions(t, u.run(line+" -fit-constraints none"), "accuracy of 100.0%", "no constraints")
}
