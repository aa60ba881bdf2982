package experiments

import (
	"errors"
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
	timedRun    = "libsvmtiming -datasets leukemia -methods nr-lalm,l-al,auto -no-audit"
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
// On a busy machine the signal may come late, or after the end, and all must still hold.
// The harness's own tests stop a run at an exact task.
func (u user) interrupt(line string, signal syscall.Signal) {
	command, goal := u.command(line), len(u.storedTasks())+3
	command.SysProcAttr = &syscall.SysProcAttr{Setpgid: true}
	check.OK(u, command.Start())
	ended := make(chan error, 1)
	go func() { ended <- command.Wait() }()
	for len(u.storedTasks()) < goal {
		select {
		case err := <-ended:
			check.OK(u, err)
			return
		case <-time.After(time.Millisecond):
		}
	}
	if err := syscall.Kill(-command.Process.Pid, signal); !errors.Is(err, syscall.ESRCH) {
		check.OK(u, err)
	}
	u.Logf("after %v, the run ended with: %v", signal, <-ended)
}

func TestResume(t *testing.T) {
	t.Parallel()
	for _, line := range []string{timedRun, parallelRun} {
		program := strings.Fields(line)[0]
		undisturbed := userWithData(t)
		undisturbed.ran(undisturbed.run(line), 24, 0)
		finish := func(u user) {
			stored := len(u.storedTasks())
			u.ran(u.run(line), 24-stored, stored)
			check.Between(u, "files compared", sameResults(undisturbed, u), 7, 30)
		}

		t.Run(program+" after Ctrl-C and kill -9", func(t *testing.T) {
			u := userWithData(t)
			u.interrupt(line, syscall.SIGINT)
			u.interrupt(line, syscall.SIGKILL)
			check.Between(t, "stored results", len(u.storedTasks()), 6, 24)
			finish(u)
		})

		t.Run(program+" after a full disk", func(t *testing.T) {
			u := userWithData(t)
			for _, blocks := range []string{"0", "8"} { // first no task can be stored, then no large file
				command := u.command(line)
				script := `trap "" XFSZ; ulimit -f ` + blocks + `; exec "$@"` // a full disk sends no signal
				limited := exec.CommandContext(t.Context(), "sh", append([]string{"-c", script, "sh"}, command.Args...)...)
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
			check.Mentions(t, output.String()+second, "ran 24 tasks and reused 0", "ran 0 tasks and reused ")
			finish(u)
		})
	}
}

func TestOnlyMatchingResultsAreReused(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.writeData("own.svm", 2)
	const line = "libsvmtiming -data own.svm -methods auto -no-audit -repeats 2 "
	for _, change := range []string{"", "-seed 2", "-space full", "-dim 41", "-profile paper", "-time-limit 9h"} {
		u.ran(u.run(line+change), 2, 0)
	}
	u.ran(u.run(strings.Replace(line, "-repeats 2", "-repeats 3", 1)), 1, 2)

	for _, file := range u.storedTasks() {
		check.OK(t, os.Truncate(file, 20))
	}
	u.ran(u.run(line), 2, 0)
	u.write("own.svm", u.read("own.svm")+"1 1:1\n")
	u.ran(u.run(line), 2, 0)

	// Bytes after its end make another build of the same program.
	rebuilt := u.command(line)
	rebuilt.Path = u.path("rebuilt")
	u.writeProgram("rebuilt", check.File(t, rebuilt.Args[0])+"\x00")
	output, err := rebuilt.Output()
	check.OK(t, err)
	u.ran(string(output), 2, 0)
}
