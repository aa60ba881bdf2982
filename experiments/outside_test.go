package experiments

import (
	"fmt"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// tinyData has two classes and three columns.
var tinyData = strings.Repeat("1 1:1 2:0.5\n-1 2:1 3:0.3\n", 5)

func TestAnOutsideProgramIsRunAgainUnlessResumed(t *testing.T) {
	r := newRacer(t)
	r.write("three.svm", tinyData)
	const timing = "libsvmtiming -data three.svm -repeats 1 -methods l-al -no-audit"
	r.guest("wrapper", `. `+r.path("module"))
	for line, module := range map[string]string{
		timing + " -solver mine=./wrapper":                                          `echo 1e-6 200 0.6 0.8 0 >"$2"`,
		"cute -problems models -models circle -methods auto -solver mine=./wrapper": "true",
	} {
		r.write("module", module)
		r.ran(r.run(line), 2, 0)
		r.write("module", "echo edited >&2; exit 1")
		r.ran(r.run(line+" -resume"), 0, 2)
		r.refused(r.command(line+" -collect"), "unfinished")
		r.run(line + " -group 1")
		r.run(line + " -collect")
		r.ran(r.run(line), 1, 1)
	}
	check.Mentions(t, r.read("results/cute/runs.csv"), "edited")
	check.Mentions(t, r.read("results/libsvmtiming/runs.csv"), "edited")
}

func TestNoResultHoldsACommandsSecret(t *testing.T) {
	t.Parallel()
	u := clusterUser(t)
	u.write("three.svm", tinyData)
	u.write("mine.sh", `echo "refused: $API_TOKEN and $2" >&2; exit 1`)
	u.run("reproduce -slurm -only libsvmtiming -data three.svm -repeats 1 -methods l-al -no-audit -solver",
		"mine=API_TOKEN='made-up hush' sh mine.sh --key hush-hush")
	check.Mentions(t, u.read("results/libsvmtiming/runs.csv"), ",sh sha256:", "refused: … and …")
	check.OK(t, fs.WalkDir(os.DirFS(u.dir), "results", func(name string, entry fs.DirEntry, err error) error {
		if err == nil && !entry.IsDir() {
			check.Equal(t, name+" has the secret", strings.Contains(u.read(name), "hush"), false)
		}
		return err
	}))
}

func TestALedgerOfVersion1StillNamesItsJobs(t *testing.T) {
	t.Parallel()
	u := clusterUser(t).with("HOLD=1")
	script := fmt.Sprintf("#!/bin/sh\nset -e\nexport GOMAXPROCS=\"${SLURM_CPUS_ON_NODE:-1}\"\n"+
		"%s/classic -out results -profile quick -seed 1 -group \"$SLURM_ARRAY_TASK_ID\"\nprintf 'Finished.\n'\n", bin)
	u.write("results/slurm/jobs-v1.json", fmt.Sprintf(`[{"id": "77", "script": %q, "elements": [1]}]`, script))
	u.write("queue", "77\n")
	check.Mentions(t, u.run("reproduce -slurm -detach -only classic -seed 1"), "job 77: classic, already in the queue")
	check.Equal(t, "the old ledger is left", u.has("results/slurm/jobs-v1.json"), false)
}

func TestAnOutsideProgramTakesSettingsAndGivesIterates(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("three.svm", tinyData)
	u.write("mine.sh", `grep -q my_step "$1" && echo 0 0 1 0 0  1e-6 200 0.6 0.8 0 >"$2"`)
	u.write("back.sh", `echo 1e-6 2 1 0 0  2e-6 1 1 0 0 >"$2"`)
	const line = "reproduce -only libsvmtiming -data three.svm -repeats 1 -methods l-al -solver"
	u.run(line, "mine=sh mine.sh", "-set", "mine.my_step=-1,2", "-solver", "back=sh back.sh")
	check.Equal(t, "its iterates", u.cells("results/libsvmtiming/trace.csv", "iteration", "method=mine"), "0 200 0 200")
	check.Equal(t, "its setting", u.cells("results/libsvmtiming/runs.csv", "set_mine.my_step", "method=mine"), "-1 2")
	check.Mentions(t, u.read("results/libsvmtiming/runs.csv"), "iteration 1 follows iteration 2")
	u.refused(u.command(line, "mine=true", "-set", "mine.b=1"), "variable of that name")
}

func TestAnOutsideProgramEntersFigure52(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("three.svm", tinyData)
	const x = " 0 0 0 1 0 0 0 1 " // two classes of three features and a bias
	u.write("mine.sh", `echo 512 4`+x+`1024 9 0 0 0 2 0 0 0 1 >"$2"`)
	u.write("greedy.sh", `echo 1025 1`+x+`>"$2"`)
	output := u.run("stochbudget -data three.svm -repeats 1 -methods s-sqp -set budget=1024 -solver", "mine=sh mine.sh", "-solver", "greedy=sh greedy.sh")
	check.Mentions(t, output, "it counted its own gradients", "it spent 1025 gradients of a budget of 1024")
	const curves = "results/stochbudget/curves.csv"
	check.Equal(t, "checkpoints", u.cells(curves, "iteration", "method=mine"), strings.Repeat("0 ", 8)+strings.Repeat("4 ", 8)+"9")
	check.Equal(t, "‖c‖ at the end", u.cells(curves, "feasibility", "method=mine", "checkpoint=16"), "1.5")
	check.Equal(t, "the start", u.cells(curves, "rmin_sq", "method=mine", "checkpoint=0"), u.cells(curves, "rmin_sq", "method=s-sqp", "checkpoint=0"))
	check.Mentions(t, u.read("results/stochbudget/figure-5.2.svg"), "mine")
}
