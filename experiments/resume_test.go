package experiments

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nrlalm/nrlalm/internal/check"
)

// Two runs of 24 tasks each: one in worker processes, and one on a pool of goroutines.
const (
	timedRun    = "libsvmtiming -datasets kddb-raw -methods nr-lalm,l-al,auto -no-audit"
	parallelRun = "stochbudget -data three.svm -methods nr-lalm,s-sqp -repeats 12 -no-audit"
)

func userWithData(t *testing.T) user {
	u := newUser(t)
	u.writeData("three.svm", 3)
	return u
}

func (u user) storedTasks() []string {
	files, err := filepath.Glob(u.path("results/*/tasks/v1/[0-9a-f]*.gob"))
	check.OK(u, err)
	return files
}

// interrupt signals a run's whole process group once it has stored a few more results.
func (u user) interrupt(line string, signal syscall.Signal) {
	command, goal := u.command(line), len(u.storedTasks())+3
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check.OK(u, command.Start())
	for deadline := time.Now().Add(time.Minute); len(u.storedTasks()) < goal && time.Now().Before(deadline); {
		time.Sleep(time.Millisecond)
	}
	check.OK(u, syscall.Kill(-command.Process.Pid, signal))
	check.Fails(u, command.Wait())
}

func TestResume(t *testing.T) {
	for _, line := range []string{timedRun, parallelRun} {
		program := strings.Fields(line)[0]
		undisturbed := userWithData(t)
		check.Mentions(t, undisturbed.run(line), "ran 24 tasks and reused 0")
		finish := func(u user) {
			stored := len(u.storedTasks())
			check.Mentions(u, u.run(line), fmt.Sprintf("ran %d tasks and reused %d", 24-stored, stored))
			check.Between(u, "files compared", sameResults(undisturbed, u), 7, 30)
		}

		t.Run(program+" after Ctrl-C and kill -9", func(t *testing.T) {
			u := userWithData(t)
			u.interrupt(line, syscall.SIGINT)
			u.interrupt(line, syscall.SIGKILL)
			check.Between(t, "stored results", len(u.storedTasks()), 6, 23)
			finish(u)
		})

		t.Run(program+" after a full disk", func(t *testing.T) {
			u := userWithData(t)
			for _, blocks := range []string{"0", "8"} { // first no task can be stored, then no large file
				command := u.command(line)
				limited := exec.CommandContext(t.Context(), "sh",
					append([]string{"-c", "ulimit -f " + blocks + `; exec "$@"`, "sh"}, command.Args...)...)
				limited.Dir = u.dir
				u.refused(limited, "cannot write")
			}
			finish(u)
		})

		t.Run(program+" twice at once", func(t *testing.T) {
			u := userWithData(t)
			var output strings.Builder
			first := u.command(line)
			first.Stdout = &output
			check.OK(t, first.Start())
			second := u.run(line)
			check.OK(t, first.Wait())
			check.Mentions(t, output.String()+second, "ran 24 tasks and reused 0", "ran 0 tasks and reused 24")
			finish(u)
		})
	}
}

func TestOnlyMatchingResultsAreReused(t *testing.T) {
	u := newUser(t)
	u.writeData("own.svm", 2)
	const line = "libsvmtiming -data own.svm -methods auto -no-audit -repeats 2 "
	for _, change := range []string{"", "-seed 2", "-space full", "-dim 41", "-profile paper", "-time-limit 9s"} {
		check.Mentions(t, u.run(line+change), "ran 2 tasks and reused 0")
	}
	check.Mentions(t, u.run(line+"-repeats 3"), "ran 1 tasks and reused 2")

	for _, file := range u.storedTasks() {
		check.OK(t, os.Truncate(file, 20))
	}
	check.Mentions(t, u.run(line), "ran 2 tasks and reused 0")
	u.write("own.svm", u.read("own.svm")+"1 1:1\n")
	check.Mentions(t, u.run(line), "ran 2 tasks and reused 0")

	// Bytes after its end make another build of the same program.
	rebuilt := u.command(line)
	rebuilt.Path = u.path("rebuilt")
	check.OK(t, os.WriteFile(rebuilt.Path, []byte(check.File(t, rebuilt.Args[0])+"\x00"), 0o700))
	output, err := rebuilt.Output()
	check.OK(t, err)
	check.Mentions(t, string(output), "ran 2 tasks and reused 0")
}
