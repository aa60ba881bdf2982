package experiments

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
)

// userWithMocks has the real reproduce in bin, beside programs that only say how they were called.
func userWithMocks(t *testing.T) user {
	u := newUser(t)
	u.writeProgram("bin/reproduce", check.File(t, filepath.Join(bin, "reproduce")))
	for _, program := range append(harness.AllExperiments(), "report") {
		u.writeProgram("bin/"+program, "#!/bin/sh\necho "+program+` "$@"`+"\n")
	}
	return u
}

// called returns the programs that a run of the mocks called, in order.
func called(output string) (programs string) {
	for line := range strings.Lines(output) {
		programs += strings.Fields(line)[0] + " "
	}
	return strings.TrimSpace(programs)
}

func TestTheForecastComesFirst(t *testing.T) {
	u := userWithMocks(t)
	output := u.runShell("bin/reproduce -profile paper -ipopt-option linear_solver=ma57 -ipopt-option tol=1e-9")
	check.Equal(t, "programs", called(output), "libsvmtiming paramregion errororder libsvmtiming stochbudget theory classic report")
	first, _, _ := strings.Cut(output, "\n")
	check.Mentions(t, first, "-forecast")
	check.Equal(t, "calls with the options", strings.Count(output, "-ipopt-option linear_solver=ma57 -ipopt-option tol=1e-9"), 2)
	u.refused(u.command("reproduce -ipopt-option pardiso"), "name=value")
}

func TestCuteRunsOnlyOnRequest(t *testing.T) {
	u := userWithMocks(t)
	check.Equal(t, "programs", called(u.runShell("bin/reproduce")), "paramregion errororder libsvmtiming stochbudget theory classic report")
	check.Equal(t, "calls", u.runShell("bin/reproduce -only cute -out run -data-dir bin -- -solver mine=./mine"),
		"cute -out run -profile quick -data-dir bin -solver mine=./mine\nreport -out run -data-dir bin\n")
	check.Mentions(t, u.runShell("bin/reproduce -methods auto -no-audit -only libsvmtiming -time-limit=5s -out run -save-x x"),
		"libsvmtiming -out run ", "-no-audit=true -methods auto -time-limit=5s -save-x x\nreport")
	check.Equal(t, "programs of an export", called(u.runShell("bin/reproduce -only libsvmtiming -export files")), "libsvmtiming")
	u.refused(u.command("reproduce -methods auto"), "-methods is no flag", "name it with -only")
	u.refused(u.command("reproduce -- -solver mine=./mine"), "name it with -only")

	u.write("results/cute/manifest.json", `{"format": 2}`)
	check.Equal(t, "programs of a redraw", called(u.runShell("bin/reproduce -redraw")), "cute report")
}
