package experiments

import (
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// fakeSbatch runs each job at once, less the array element named by LOSE. With HOLD it
// only queues the job. It refuses the job numbered REFUSE. Like many a site's, it is talkative.
const fakeSbatch = `#!/bin/sh
echo "$*" >>submitted
id=$(wc -l <submitted | tr -d ' ')
script=$(cat)
[ "$id" != "$REFUSE" ] || { echo "sbatch: error: QOSMaxSubmitJobPerUserLimit" >&2; exit 1; }
elements=none
for option; do
	case $option in
	--array=*) elements=$(echo "${option#*=}" | tr , ' ') ;;
	--output=*) log=$(echo "${option#*=}" | sed "s/%j/$id/") ;;
	esac
done
[ -z "$HOLD" ] || { echo "$id" >>queue; elements=; }
for element in $elements; do
	[ "$element" = "$LOSE" ] || SLURM_ARRAY_TASK_ID=$element sh -c "$script" >"$log" 2>&1
done
printf 'Welcome; maintenance in 12 days\n%s;cluster\nYou have 5000 hours left\n' "$id"
`

const fakeSqueue = `#!/bin/sh
[ -z "$DOWN" ] || { echo "Unable to contact slurm controller" >&2; exit 1; }
echo "Welcome; maintenance in 12 days"
env | grep -q '^SQUEUE_' || cat queue
`

func clusterUser(t *testing.T) user {
	u := newUser(t, "SBATCH_MEM_PER_NODE=", "SBATCH_MEM_PER_CPU=")
	u.writeProgram("tools/sbatch", fakeSbatch)
	u.writeProgram("tools/squeue", fakeSqueue)
	u.write("queue", "")
	return u.with("PATH=" + u.path("tools") + ":" + os.Getenv("PATH"))
}

// submitted returns the options of each call of sbatch.
func (u user) submitted() []string {
	return strings.Split(strings.TrimSpace(u.read("submitted")), "\n")
}

func TestSlurmArraysMatchALocalRun(t *testing.T) {
	t.Parallel()
	const line = "reproduce -only libsvmtiming -datasets duke,leukemia -repeats 1 -no-audit -memory 2G -out"
	// The folder's name must reach the jobs unharmed.
	rest := []string{"results/it's $x/..", "--", "-methods", "nr-lalm,l-al,auto"}
	onSlurm := strings.Replace(line, "-out", "-slurm -partition short -account lab -time 10 -out", 1)
	local, cluster := newUser(t), clusterUser(t)
	local.run(line, rest...)
	cluster.refused(cluster.with("LOSE=2").command(onSlurm, rest...), "did not write the report", "the same command")
	output := cluster.run(onSlurm, rest...)
	cluster.ran(output, 0, 6)
	check.Mentions(t, output, "job 4 will write the report", "Report: ")
	check.Between(t, "files compared", sameResults(local, cluster), 10, 50)

	jobs := cluster.submitted()
	check.Mentions(t, jobs[0], "--array=1,2 ", "--exclusive", "--partition=short", "--account=lab", "--time=10", "--mem=2252M")
	check.Mentions(t, jobs[1], "--dependency=afterany:1 ", "--mem=2048M")
	check.Mentions(t, jobs[2], "2 --exclusive") // and 1 too, if that was timed on a busy machine
}

// queueing submits a timed array, an untimed one and the report, and does not wait.
const queueing = "reproduce -only libsvmtiming,classic -datasets kddb-raw -no-audit -slurm -detach "

func TestSlurmJobsAskForWhatTheyNeed(t *testing.T) {
	t.Parallel()
	u := clusterUser(t).with("HOLD=1")
	u.run(queueing + "-sbatch --qos=long -sbatch -Cavx2")
	for i, needs := range []string{"--exclusive --mem=0 ", "--mem=2048M", "afterany:1:2 --mem=2048M"} {
		job := u.submitted()[i]
		check.Mentions(t, job, needs, " --qos=long -Cavx2")
		check.Equal(t, "a node for "+job, strings.Contains(job, "--exclusive"), i == 0)
	}

	for _, told := range []struct{ flags, env string }{{"-sbatch --mem-per-cpu=4G", "HOLD=1"}, {"", "SBATCH_MEM_PER_NODE=9G"}} {
		u := clusterUser(t).with("HOLD=1", told.env)
		u.run(queueing + told.flags)
		check.Equal(t, "our --mem beside the user's", strings.Contains(u.read("submitted"), "--mem="), false)
	}
	u.refused(u.command(queueing+"-sbatch qos=long"), "such as --qos=long")
	u.refused(u.command(queueing+"-sbatch --array=1-3"), "--array would upset")
}

func TestSlurmWorkIsSubmittedOnce(t *testing.T) {
	t.Parallel()
	u := clusterUser(t).with("HOLD=1", "SQUEUE_STATES=RUNNING", "SQUEUE_PARTITION=gpu", "SQUEUE_ACCOUNT=other")
	u.refused(u.with("REFUSE=2").command(queueing), "sbatch failed", "QOSMaxSubmitJobPerUserLimit")

	var both sync.WaitGroup
	for range 2 {
		both.Go(func() {
			output, _ := u.command(queueing).CombinedOutput() // a failure shows in the output
			check.Mentions(t, string(output), "job 1: libsvmtiming, already in the queue", "job 4 will write the report")
		})
	}
	both.Wait()
	check.Equal(t, "calls of sbatch", len(u.submitted()), 4)
	check.Mentions(t, u.submitted()[3], "afterany:1:3 ")

	u.refused(u.with("DOWN=1").command(queueing), "cannot tell whether job 1", "Unable to contact")

	u.write("queue", "3\n4\n") // the timed array was cancelled
	check.Mentions(t, u.run(queueing), "job 5: libsvmtiming, an array", "job 3: classic, already", "job 6 will write the report")
	check.Mentions(t, u.run(queueing+"-seed 2"), "job 7: libsvmtiming, an array")
}

func TestSlurmRepliesAreRead(t *testing.T) {
	t.Parallel()
	const line = "reproduce -only errororder -slurm -detach"
	u := clusterUser(t)
	u.writeProgram("tools/sbatch", "#!/bin/sh\necho 'sbatch: warning: no time limit' >&2\necho 'Submitted batch job 77'\n")
	check.Mentions(t, u.run(line), "job 77 will write", "warning: no time limit")
	u.writeProgram("tools/sbatch", "#!/bin/sh\necho 'Closed until 2 May'\n")
	u.refused(u.command(line), "no job ID", "Closed until 2 May")
}
