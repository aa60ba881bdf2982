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
