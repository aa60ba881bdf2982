package experiments

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// raceRow is a row of the race's runs.csv, as a user's script reads it.
type raceRow struct {
	Problem   string  `csv:"problem"`
	Method    string  `csv:"method"`
	Status    string  `csv:"status"`
	Solved    bool    `csv:"solved"`
	Gradients string  `csv:"gradients"`
	Objective float64 `csv:"objective"`
	Class     string  `csv:"class"`
	Detail    string  `csv:"detail"`
}

// racer is a user with the command's test models in the folder models.
type racer struct{ user }

func newRacer(t *testing.T) racer {
	t.Parallel()
	r := racer{newUser(t)}
	check.OK(t, os.CopyFS(filepath.Join(r.dir, "models"), os.DirFS("../cmd/nrlalm/testdata")))
	return r
}

func (r racer) result(file string) string { return filepath.Join(r.dir, "results", "cute", file) }

func (r racer) row(problem, method string) raceRow {
	r.Helper()
	rows, err := record.Read[raceRow](r.result("runs.csv"))
	check.OK(r, err)
	for _, row := range rows {
		if row.Problem == problem && row.Method == method {
			return row
		}
	}
	return raceRow{Status: "no row"}
}

// guest writes a solver as a shell script, and returns the flag that enters it.
func (r racer) guest(name, script string) string {
	check.OK(r, os.WriteFile(filepath.Join(r.dir, name), []byte("#!/bin/sh\n"+script+"\n"), 0o700))
	return "-solver=" + name + "=./" + name
}

func TestCuteRacesAndResumes(t *testing.T) {
	r := newRacer(t)
	check.OK(t, os.Rename(filepath.Join(r.dir, "models/valley.nl"), filepath.Join(r.dir, "models/=valley.nl")))
	const race = "cute -problems models -models =valley,circle,capped,apart,integer"
	output := r.run(race)
	r.ran(output, 35, 0)
	check.Mentions(t, output, "auto (ours) 3 of 4", "unreadable: 1", "Of the 2 models with only equalities, NR-LALM solves 1")

	general := []string{"auto", "auto-limited-memory"}
	if ipopt.Version() != "" {
		general = append(general, "ipopt", "ipopt-limited-memory")
	} else {
		check.Equal(t, "without IPOPT", r.row("capped", "ipopt").Status, "unavailable")
	}
	for _, method := range general {
		row := r.row("capped", method)
		check.Equal(t, method, row.Status+" "+row.Class, "converged general")
		check.Equal(t, method+" solves it", row.Solved, true)
		check.Near(t, method+"'s maximum", row.Objective, -5, 1e-5)
		check.Equal(t, method+" where there is no solution", r.row("apart", method).Solved, false)
	}
	check.Near(t, "the paper's method, on c = 2", r.row("circle", "nr-lalm-soc").Objective, -2, 1e-5)
	check.Equal(t, "the paper's method, on bounds", r.row("capped", "l-al").Status, "not-applicable")
	check.Equal(t, "a name that is a formula", r.row("'=valley", "auto").Class, "unconstrained")
	check.Mentions(t, r.row("integer", "auto").Detail, "integer and binary")
	check.Mentions(t, check.File(t, r.result("solved.md")), "| general | 1 | **1** | **1** |")
	check.Mentions(t, check.File(t, r.result("profiles.svg")), "NR-LALM+SOC")

	before := check.File(t, r.result("runs.csv"))
	r.ran(r.run(race), 0, 35)
	check.Equal(t, "the rows after resuming", check.File(t, r.result("runs.csv")), before)
	r.run("report")
	check.Mentions(t, check.File(t, filepath.Join(r.dir, "results", "report.html")), "The models in models")

	r.run("cute -problems models -models circle -methods auto -keep-solutions")
	check.Mentions(t, check.File(t, r.result("solutions/auto/circle.sol")), "objno 0 0")
	r.ran(r.run("cute -problems models -models circle -methods auto -time-limit 21"), 1, 0)
}

func TestCuteJudgesGuestsByTheirPoints(t *testing.T) {
	r := newRacer(t)
	answer := func(dual, x, y, code string) string {
		lines := []string{"mine", "", "Options", "3", "1", "1", "0", "1", "1", "2", "2", dual, x, y, "objno 0 " + code, ""}
		return "printf '" + strings.Join(lines, `\n`) + `' > "$1.sol"`
	}
	output := r.run("cute -problems models -models circle -methods auto",
		"-solver=command="+filepath.Join(bin, "nrlalm"),
		r.guest("liar", answer("-0.5", "-1", "-1.01", "0")),
		r.guest("wrong-sign", answer("0.5", "-1", "-1", "0")),
		r.guest("modest", answer("-0.5", "-1", "-1", "500")),
		r.guest("garbled", `echo hello > "$1.sol"`),
		r.guest("silent", "true"),
		r.guest("crash", "echo oops >&2; exit 3"))
	check.Mentions(t, output, "liar: 1, such as circle")
	for method, want := range map[string]raceRow{
		"command":    {Status: "converged", Solved: true},
		"liar":       {Status: "converged"},
		"wrong-sign": {Status: "converged"},
		"modest":     {Status: "failed", Solved: true, Detail: "code 500"},
		"garbled":    {Status: "failed", Detail: "its .sol file"},
		"silent":     {Status: "failed", Detail: "no .sol"},
		"crash":      {Status: "failed", Detail: "oops"},
	} {
		got := r.row("circle", method)
		check.Equal(t, method, got.Status, want.Status)
		check.Equal(t, method+" solves it", got.Solved, want.Solved)
		check.Equal(t, method+"'s gradients", got.Gradients, "")
		check.Mentions(t, got.Detail, want.Detail)
	}
	left, err := filepath.Glob(filepath.Join(r.dir, "models", "*.sol"))
	check.OK(t, err)
	check.Equal(t, "answers left beside the models", len(left), 0)

	r.run("cute -problems models -models circle -methods auto -time-limit 0.001", r.guest("sleeper", "exec sleep 3600"))
	check.Equal(t, "sleeper", r.row("circle", "sleeper").Status, "time-limit")
}

func TestCuteRefusals(t *testing.T) {
	r := newRacer(t)
	for line, phrase := range map[string]string{
		"cute":                                     "make data DATASETS=cute",
		"cute -problems nowhere":                   "nowhere",
		"cute -problems .":                         "no .nl files",
		"cute -problems models -models cube":       "cube.nl",
		"cute -problems models -methods newton":    "ipopt-limited-memory",
		"cute -problems models -solver sh":         "name=path",
		"cute -problems models -solver ../up=sh":   "name=path",
		"cute -problems models -solver auto=sh":    "taken",
		"cute -problems models -solver a=./absent": "absent",
		"cute -problems models -vary colour":       "units",
		"cute -problems models -convergence cube":  "cube",
		"cute -problems models -set mine.tol=1":    "no method",
		"cute -problems models -width 1":           "from 5",
		"cute -problems models -time-limit 0":      "positive",
	} {
		r.refused(r.command(line), phrase)
	}
}

func TestCuteDeletesNoInput(t *testing.T) {
	r := newRacer(t)
	const kept = "results/cute/solutions/"
	r.write(kept+"circle.nl", r.read("models/circle.nl"))
	r.guest(kept+"solver", "true")
	check.OK(t, os.Symlink(r.path(kept+"circle.nl"), r.path("models/link.nl")))
	for _, flags := range []string{kept, "models -models link", "models -models circle -solver mine=" + kept + "solver"} {
		r.refused(r.command("cute -methods auto -problems "+flags), "overwrit")
	}
	check.Equal(t, "the inputs are there", r.has(kept+"circle.nl") && r.has(kept+"solver"), true)
}

func TestCuteSweepsAndRepeats(t *testing.T) {
	r := newRacer(t)
	const runs = "results/cute/runs.csv"
	r.run("cute -problems models -models circle -methods nr-lalm -set rho=1,100 -repeats 2")
	check.Equal(t, "ρ", r.column(runs, "set_rho"), "1 1 100 100")
	check.Equal(t, "repeats", r.column(runs, "repeat"), "0 1 0 1")
	iterations := r.numbers(runs, "iterations")
	check.Equal(t, "ρ has an effect, and a repeat none", iterations[0] == iterations[1] && iterations[1] != iterations[2], true)
	check.Equal(t, "cells", r.column("results/cute/grid.csv", "set_rho"), "1 100")

	r.run("cute -problems models -models capped -methods auto -set mu_init=1e-6,1e6 -set mine.Tol=1e-9", r.guest("mine", `echo "$3 and $mine_options" >&2; exit 1`))
	firsts := strings.Fields(r.cells("results/cute/trace.csv", "objective", "iteration=1"))
	check.Equal(t, "auto's option has an effect", firsts[0] != firsts[1], true)
	check.Mentions(t, r.row("capped", "mine").Detail, "Tol=1e-9 and Tol=1e-9")
	r.run("cute -problems models -models circle -methods auto,l-al -set max_iterations=1")
	check.Equal(t, "statuses", r.column(runs, "status"), "iteration-limit iteration-limit")
}

func TestCuteVariesTablesAndRedraws(t *testing.T) {
	r := newRacer(t)
	const line = "cute -problems models -models circle,capped -methods auto,l-al -vary units,start,order -keep-solutions -out"
	command := "-solver=command=" + filepath.Join(bin, "nrlalm")
	r.run(line, "results", command)
	const runs = "results/cute/runs.csv"
	check.Equal(t, "variants", r.cells(runs, "variant", "method=l-al", "problem=circle"), "original units start order")
	for _, method := range []string{"method=auto", "method=command"} {
		check.Equal(t, method, r.cells(runs, "solved", method), strings.TrimSpace(strings.Repeat("true ", 8)))
	}
	check.Equal(t, "the model and its answer are kept", r.has("results/cute/solutions/_models/units/capped.nl") && r.has("results/cute/solutions/auto/units/capped.sol"), true)
	check.Mentions(t, r.read("results/cute/table-variants.md"), "| command | units | 2 of 2 | 0 | 0 | 0 | 0 | 0 | – |")
	check.Equal(t, "by problem", r.column("results/cute/table-problems.csv", "l-al_status"), "not-applicable converged")
	objectives := strings.Fields(r.cells("results/cute/trace.csv", "objective", "method=auto", "problem=capped"))
	check.Equal(t, "the trace's end", objectives[len(objectives)-1], fmt.Sprint(r.row("capped", "auto").Objective))
	r.run("report")
	r.everythingIsDescribed()

	r.run(line, "again", command)
	output, code := r.compare("results again")
	check.Equal(t, output, code, 0)
	r.run(line, "other", command, "-seed=2")
	output, _ = r.compare("results other")
	check.Mentions(t, output, "circle auto (start): ")

	claims := r.read("results/cute/claims.csv")
	r.run("cute -redraw -width 8.4 -font-size 8 -convergence circle -show", "l-al=Theirs & co,auto")
	check.Mentions(t, r.read("results/cute/table-problems.tex"), `{Theirs \& co} & \multicolumn{3}{c}{auto (ours)} \\`)
	figure := r.read("results/cute/data-profiles.svg")
	check.Mentions(t, figure, `width="238.11pt"`, "Theirs &amp; co")
	check.Equal(t, "a hidden method", strings.Contains(r.read("results/cute/profiles.svg"), "command"), false)
	check.Equal(t, "the claims", r.read("results/cute/claims.csv"), claims)
	r.refused(r.command("cute -redraw -show newton"), "auto, command, l-al")
}
