package experiments

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
)

// fakeSbatch runs each job at once, and leaves out the array element named by LOSE.
const fakeSbatch = `#!/bin/sh
echo "$*" >>submitted
id=$(wc -l <submitted | tr -d ' ')
script=$(cat)
elements=none
for option; do
	case $option in
	--array=*) elements=$(echo "${option#*=}" | tr , ' ') ;;
	--output=*) log=$(echo "${option#*=}" | sed "s/%j/$id/") ;;
	esac
done
for element in $elements; do
	[ "$element" = "$LOSE" ] || SLURM_ARRAY_TASK_ID=$element sh -c "$script" >"$log" 2>&1
done
echo "$id;cluster"
`

func TestSlurmArraysMatchALocalRun(t *testing.T) {
	const line = "reproduce -only errororder,libsvmtiming -datasets kddb-raw,kdd2012 -repeats 1 -no-audit -memory 2G"
	local, cluster := newUser(t), newUser(t)
	local.run(line)
	for name, script := range map[string]string{"sbatch": fakeSbatch, "squeue": "#!/bin/sh\n"} {
		cluster.write("tools/"+name, script)
		check.OK(t, os.Chmod(cluster.path("tools/"+name), 0o700))
	}
	const onSlurm = line + " -slurm -partition short -account lab -time 10 -out"
	const out = "results/it's $x/.." // must reach the jobs unharmed
	cluster.env = []string{"PATH=" + cluster.path("tools") + ":" + os.Getenv("PATH"), "LOSE=2"}
	cluster.refused(cluster.command(onSlurm, out), "did not write the report", "the same command")
	cluster.env = cluster.env[:1]
	check.Mentions(t, cluster.run(onSlurm, out), "ran 0 tasks and reused 10", "Report: ")
	check.Between(t, "files compared", sameResults(local, cluster), 15, 50)

	jobs := strings.Split(cluster.read("submitted"), "\n")
	check.Mentions(t, jobs[0], "--array=1,2 ", "--exclusive", "--partition=short", "--account=lab", "--time=10", "--mem=2252M")
	check.Mentions(t, jobs[1], "--dependency=afterany:1")
	check.Mentions(t, jobs[2], "--array=2 ")
}

func TestFetchData(t *testing.T) {
	duke, err := datasets.Select(datasets.Binary(), []string{"duke"})
	check.OK(t, err)
	var synthetic strings.Builder
	check.OK(t, datasets.StandIn(duke[0], 1).Write(&synthetic, 6))
	mirror := newUser(t)
	mirror.write("binary/duke.bz2", synthetic.String())
	server := httptest.NewServer(http.FileServer(http.Dir(mirror.dir)))
	defer server.Close()

	u := newUser(t)
	line := "fetchdata -mirror " + server.URL
	check.Mentions(t, u.run(line+" -dry-run"), "duke.bz2, 4.", "leu.bz2, 1.4 MiB",
		"gisette_scale.bz2, size unknown", "To fetch into data: ")
	u.refused(u.command(line+" -datasets duke,rcv1"), "rcv1_train.binary.bz2", "404")
	check.Equal(t, "the file that was there", u.read("data/duke.bz2") == synthetic.String(), true)
	check.Mentions(t, u.run(line+" -datasets duke"), "already at data/duke.bz2")
}
