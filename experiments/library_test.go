package experiments

import (
	"errors"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func (u user) goCommand(args ...string) string {
	u.Helper()
	command := exec.CommandContext(u.Context(), "go", args...)
	command.Dir = u.dir
	output, err := command.Output()
	if exit := (*exec.ExitError)(nil); errors.As(err, &exit) {
		u.Fatalf("go %v: %s", args, exit.Stderr)
	}
	check.OK(u, err)
	return string(output)
}

func TestTheREADMEProgramRunsInAnotherModule(t *testing.T) {
	t.Parallel()
	_, program, _ := strings.Cut(check.File(t, "../README.md"), "```go\n")
	program, _, _ = strings.Cut(program, "```")
	_, body, _ := strings.Cut(program, "func main() {\n")
	check.Mentions(t, check.File(t, "../model/example_test.go"), strings.TrimSuffix(body, "}\n"))

	root, err := filepath.Abs("..")
	check.OK(t, err)
	u := newUser(t)
	u.write("main.go", program)
	u.write("go.sum", check.File(t, "../go.sum"))
	u.goCommand("mod", "init", "example.com/other")
	u.goCommand("mod", "edit", "-require=github.com/nrlalm/nrlalm@v0.0.0", "-replace=github.com/nrlalm/nrlalm="+root)
	check.Equal(t, "output", u.goCommand("run", "-mod=mod", "."), "converged: x = 0.2800, y = 0.9600, dual = -3.1667\n")

	public := slices.DeleteFunc(
		strings.Fields(u.goCommand("list", "github.com/nrlalm/nrlalm/solvers/...", "github.com/nrlalm/nrlalm/model")),
		func(path string) bool { return strings.Contains(path, "/internal/") })
	modules := strings.Fields(u.goCommand(append([]string{"list", "-deps", "-f", "{{with .Module}}{{.Path}}{{end}}"}, public...)...))
	slices.Sort(modules)
	check.Equal(t, "modules that the library needs", strings.Join(slices.Compact(modules), " "),
		"github.com/nrlalm/nrlalm gonum.org/v1/gonum")
}
