package main

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// program is the real command, which TestMain builds.
var program string

func TestMain(m *testing.M) {
	code, err := buildAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func buildAndRun(m *testing.M) (code int, err error) {
	dir, err := os.MkdirTemp("", "nrlalm-command-")
	if err != nil {
		return 1, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	program = filepath.Join(dir, name)
	if output, err := exec.Command("go", "build", "-ldflags", "-X main.commit=c0ffee", "-o", program, ".").CombinedOutput(); err != nil {
		return 1, fmt.Errorf("%w: %s", err, output)
	}
	return m.Run(), nil
}

// client calls the command in a folder that has a copy of the test models.
type client struct {
	*testing.T
	dir, program string
	env          []string
}

func newClient(t *testing.T, env ...string) client {
	c := client{t, t.TempDir(), program, env}
	check.OK(t, os.CopyFS(c.dir, os.DirFS("testdata")))
	return c
}

func (c client) path(file string) string { return filepath.Join(c.dir, file) }

func (c client) write(file, content string) string {
	check.OK(c, os.WriteFile(c.path(file), []byte(content), 0o600))
	return c.path(file)
}

// through returns a client that calls the command by another name.
func (c client) through(link string) client {
	c.program = c.path(link)
	check.OK(c, os.Symlink(program, c.program))
	return c
}

func (c client) command(args ...string) *exec.Cmd {
	command := exec.CommandContext(c.Context(), c.program, args...)
	command.Dir, command.Env = c.dir, append(append(os.Environ(), "nrlalm_options="), c.env...)
	return command
}

// call runs the command, and requires the given exit code.
func (c client) call(exit int, args ...string) (stdout, stderr string) {
	c.Helper()
	var out, errs strings.Builder
	command := c.command(args...)
	command.Stdout, command.Stderr = &out, &errs
	_ = command.Run() // the code says how it went
	check.Equal(c, fmt.Sprintf("the exit code of %q, which said %q,", args, &errs), command.ProcessState.ExitCode(), exit)
	return out.String(), errs.String()
}

// solve calls the command as a modelling tool does, and returns the answer.
func (c client) solve(stub string, options ...string) ampl.Solution {
	c.Helper()
	c.call(exitOK, append([]string{stub, "-AMPL"}, options...)...)
	return c.solution(stub)
}

func (c client) solution(stub string) ampl.Solution {
	c.Helper()
	model, err := ampl.Open(c.path(stub + ".nl"))
	check.OK(c, err)
	solution, err := model.ReadSolution(strings.NewReader(check.File(c, c.path(stub+".sol"))))
	check.OK(c, err)
	return solution
}

// solutionFiles lists the .sol files in the folder, and any temporary ones.
func (c client) solutionFiles() string {
	paths, err := filepath.Glob(c.path("*.sol*"))
	check.OK(c, err)
	return strings.ReplaceAll(strings.Join(paths, " "), c.dir+string(filepath.Separator), "")
}
