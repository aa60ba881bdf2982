package main

import (
	"bufio"
	"fmt"
	"io"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// inLittleMemory returns the command under a limit of 200 MB.
func (c client) inLittleMemory(args ...string) *exec.Cmd {
	c.program = "sh"
	return c.command(append([]string{"-c", `ulimit -d 200000 && exec "$0" "$@"`, program}, args...)...)
}

func TestExhaustedMemoryStillGivesAnAnswer(t *testing.T) {
	const n = 5_000_000
	c := newClient(t)
	c.write("wide.nl", fmt.Sprintf("g3 1 1 0\n%d 0 0\n0 0\n0 0\n0 0 0\n0 0\n0\n0 0\n0 0\n0\nb\n%s", n, strings.Repeat("3\n", n)))
	check.OK(t, c.inLittleMemory("wide", "-AMPL").Run())
	check.Mentions(t, check.File(t, c.path("wide.sol")), "out of memory", "allow more memory", "\n0\n0\n5000000\n", "\nobjno 0 500\n")
}

func TestTheParentAnswersForItsChild(t *testing.T) {
	c := newClient(t)
	c.write("padded.nl", check.File(t, c.path("valley.nl"))+strings.Repeat("# makes the model look large\n", 150_000))
	for signal, want := range map[syscall.Signal]int{syscall.SIGTERM: 402, syscall.SIGKILL: 500} {
		command := c.inLittleMemory(append([]string{"padded", "-AMPL"}, crawl...)...)
		stdout, err := command.StdoutPipe()
		check.OK(t, err)
		check.OK(t, command.Start())
		for lines := bufio.NewScanner(stdout); lines.Scan() && !strings.HasPrefix(lines.Text(), "#2 "); {
			continue
		}
		target := command.Process.Pid
		if signal == syscall.SIGKILL { // as the system does when memory runs out
			target = onlyChild(t, target)
		}
		check.OK(t, syscall.Kill(target, signal))
		_, err = io.Copy(io.Discard, stdout)
		check.OK(t, err)
		check.OK(t, command.Wait())
		check.Equal(t, signal.String(), c.solution("padded").Code, want)
	}
}

func onlyChild(t *testing.T, parent int) int {
	lists, err := filepath.Glob(fmt.Sprintf("/proc/%d/task/*/children", parent))
	check.OK(t, err)
	children := ""
	for _, list := range lists {
		children += check.File(t, list)
	}
	child, err := strconv.Atoi(strings.TrimSpace(children))
	if err != nil || child <= 0 {
		t.Fatalf("the children are %q", children)
	}
	return child
}
