package experiments

import (
	"cmp"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// bin is where TestMain installs the programs.
var bin string

func TestMain(m *testing.M) {
	code, err := installAndRun(m)
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
	}
	os.Exit(code)
}

func installAndRun(m *testing.M) (code int, err error) {
	if bin, err = os.MkdirTemp("", "nrlalm-bin-"); err != nil {
		return 1, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(bin)) }()
	tags := ""
	if ipopt.Version() != "" {
		tags = "ipopt"
	}
	install := exec.Command("go", "install", "-tags", tags, "../...")
	install.Env = append(os.Environ(), "GOBIN="+bin)
	if output, err := install.CombinedOutput(); err != nil {
		return 1, fmt.Errorf("%w: %s", err, output)
	}
	return m.Run(), nil
}

// user is someone in an empty folder outside the checkout.
type user struct {
	*testing.T
	dir string
	env []string
}

func newUser(t *testing.T, env ...string) user { return user{t, t.TempDir(), env} }

// with returns the user with more in the environment.
func (u user) with(env ...string) user { return user{u.T, u.dir, slices.Concat(u.env, env)} }

// command returns a command line, split at spaces, with any further words added whole.
func (u user) command(line string, more ...string) *exec.Cmd {
	words := append(strings.Fields(line), more...)
	command := exec.CommandContext(u.Context(), filepath.Join(bin, words[0]), words[1:]...)
	command.Dir, command.Env = u.dir, append(os.Environ(), u.env...)
	return command
}

// run runs a command that must succeed, and returns its output.
func (u user) run(line string, more ...string) string {
	u.Helper()
	output, err := u.command(line, more...).CombinedOutput()
	if err != nil {
		u.Fatalf("%s: %v\n%s", line, err, output)
	}
	return string(output)
}

// refused requires a command to fail with one line that mentions the given phrases.
func (u user) refused(command *exec.Cmd, phrases ...string) {
	u.Helper()
	var stderr strings.Builder
	command.Stderr = &stderr
	check.Fails(u, command.Run(), "exit status")
	check.Mentions(u, stderr.String(), phrases...)
	said := openMPWarning.ReplaceAllString(progressLine.ReplaceAllString(stderr.String(), ""), "")
	check.Equal(u, "lines in "+said, strings.Count(said, "\n"), 1)
}

// progressLine matches what a slow run says now and then, and a quick one never.
var progressLine = regexp.MustCompile(`(?m)^.+: \d+/\d+ .*\n`)

// openMPWarning matches what IPOPT's OpenMP says as it loads, when a test allows no file to grow.
var openMPWarning = regexp.MustCompile(`(?m)^OMP: Warning .*\n`)

var taskCounts = regexp.MustCompile(`ran (\d+) tasks and reused (\d+)(?:, and did (\d+) again)?`)

// ran requires a run to have found no result for some tasks, and one for the others. How
// many of those it did again depends on how busy the machine was.
func (u user) ran(output string, fresh, old int) {
	u.Helper()
	counts := taskCounts.FindStringSubmatch(output)
	if counts == nil {
		u.Fatalf("no count of tasks in:\n%s", output)
	}
	number := func(i int) int {
		n, err := strconv.Atoi(cmp.Or(counts[i], "0"))
		check.OK(u, err)
		return n
	}
	check.Equal(u, "tasks without and with a result", [2]int{number(1), number(2) + number(3)}, [2]int{fresh, old})
}

func (u user) path(name string) string { return filepath.Join(u.dir, name) }
func (u user) read(name string) string { return check.File(u, u.path(name)) }

func (u user) write(name, content string) {
	check.OK(u, safefile.WriteBytes(u.path(name), []byte(content)))
}

// writeProgram writes an executable file. A process that another test forked meanwhile
// would hold it open for writing, and it could not be run.
func (u user) writeProgram(name, content string) {
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	u.write(name, content)
	check.OK(u, os.Chmod(u.path(name), 0o700))
}

// writeData writes a small synthetic LIBSVM file.
func (u user) writeData(name string, classes int) {
	set := datasets.StandIn(datasets.Entry{Classes: classes, Rows: 300, Dim: 40, PerRow: 8}, 1)
	check.OK(u, safefile.Write(u.path(name), func(w io.Writer) error { return set.Write(w, 6) }))
}

func (u user) table(name string) [][]string {
	rows, err := csv.NewReader(strings.NewReader(u.read(name))).ReadAll()
	check.OK(u, err)
	return rows
}

// column returns a CSV file's cells under one heading, joined by spaces.
func (u user) column(name, heading string) string {
	rows, cells := u.table(name), []string{}
	for _, row := range rows[1:] {
		cells = append(cells, row[slices.Index(rows[0], heading)])
	}
	return strings.Join(cells, " ")
}

// withoutTimes returns a CSV file without the columns that depend on the clock.
func (u user) withoutTimes(name string) string {
	rows := u.table(name)
	for i, heading := range rows[0] {
		for _, row := range rows[1:] {
			if strings.HasSuffix(heading, "_s") || heading == "seconds" || heading == "busy" || heading == "attempts" {
				row[i] = ""
			}
		}
	}
	return fmt.Sprint(rows)
}

// sameResults requires the same bytes in every result of two users, times aside. It
// returns the number of files compared.
func sameResults(a, b user) (compared int) {
	a.Helper()
	files, err := filepath.Glob(a.path("results/*/*.*"))
	check.OK(a, err)
	for _, file := range files {
		switch name := strings.TrimPrefix(file, a.dir); {
		case timed.MatchString(name):
			continue
		case strings.HasSuffix(name, "libsvmtiming/runs.csv"), strings.HasSuffix(name, "libsvmtiming/trace.csv"):
			check.Equal(a, name, b.withoutTimes(name), a.withoutTimes(name))
		default:
			check.Equal(a, name+" is the same", b.read(name) == a.read(name), true)
		}
		compared++
	}
	return compared
}

// timed matches the files that are made of times or provenance.
var timed = regexp.MustCompile(`manifest|slurm/|report/claims|libsvmtiming/(table|claims|page|grid.csv|grid-median|ratios|audit-ratios)`)
