package main

import (
	"archive/zip"
	"cmp"
	"context"
	_ "embed"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

//go:embed scipy_peers.py
var scipySource string

var (
	scipyScript = script{scipySource, "tomllib, scipy, cyipopt", "scipy and cyipopt"}
	// pythonSolvers has ours first, and then the one whose time it must match.
	pythonSolvers = []string{"nrlalm", "cyipopt", "SLSQP", "trust-constr"}
	// hockSchittkowski is the files of formulas, from the project's folder.
	hockSchittkowski = []string{"problems/hs/testdata/hock-schittkowski.csv", "experiments/bench/hs_inequalities.csv"}
)

// pythonRun is one row of python.csv.
type pythonRun struct {
	Problem     string  `csv:"problem" doc:"A problem of Hock and Schittkowski, or the pendulum."`
	Derivatives int     `csv:"derivatives" doc:"The highest order of derivative that was given."`
	Solver      string  `csv:"solver" doc:"The solver, as called from Python."`
	Claimed     bool    `csv:"claimed" doc:"Whether it reported success."`
	Solved      bool    `csv:"solved" doc:"Whether x is feasible to 1e-6, with f at most 1e-5 of its size above the known optimum."`
	Calls       float64 `csv:"evaluations" doc:"Calls of the problem's functions and derivatives. Empty if the run was stopped."`
	Seconds     float64 `csv:"seconds" unit:"s" doc:"The median time of a call of the solver. Empty if the run was stopped."`
}

// About says what one row is.
func (pythonRun) About() string { return "One solver on one problem, called from Python." }

// raceSciPy races the Python package against cyipopt and SciPy's own methods.
func (b *bench) raceSciPy(ctx context.Context) error {
	site, err := b.unpackWheel(ctx)
	if err != nil {
		return err
	}
	var all []pythonRun
	for _, race := range []struct {
		name  string
		order int
		files []string
	}{
		{"Hock–Schittkowski, no derivatives", 0, hockSchittkowski}, {"Hock–Schittkowski, gradients", 1, hockSchittkowski},
		{"Hock–Schittkowski, Hessians", 2, hockSchittkowski}, {"pendulum, 10⁴ variables", 2, nil},
	} {
		runs := make([][]pythonRun, len(pythonSolvers))
		for i, solver := range pythonSolvers {
			if runs[i], err = b.runFromPython(ctx, site, solver, race.order, race.files); err != nil {
				return err
			}
			all = append(all, runs[i]...)
		}
		b.reportPythonRuns(race.name, runs)
	}
	return record.Write(b.path("python.csv"), all)
}

// unpackWheel builds the package as it is now, and returns the folder to import it from.
func (b *bench) unpackWheel(ctx context.Context) (site string, err error) {
	python, err := b.findPython(ctx, scipyScript)
	if err != nil {
		return "", err
	}
	output, err := exec.CommandContext(ctx, python, "-B", "python/build_backend.py", b.work).Output()
	if err != nil {
		return "", cmp.Or(ctx.Err(), error(missingError{fmt.Errorf("it needs `make wheel` to work, and must run in the project's folder (%w)", err)}))
	}
	lines := strings.Split(strings.TrimSpace(string(output)), "\n")
	wheel, err := zip.OpenReader(lines[len(lines)-1])
	if err != nil {
		return "", err
	}
	site = filepath.Join(b.work, "site")
	return site, errors.Join(os.CopyFS(site, wheel), wheel.Close())
}

// runFromPython returns a run for each problem. The script solves the large one at least twice, and is stopped if that takes twice the limit.
func (b *bench) runFromPython(ctx context.Context, site, solver string, order int, files []string) (runs []pythonRun, err error) {
	patience := 2 * b.limit
	if files != nil {
		patience = time.Hour // the limit on iterations ends these
	}
	lines, err := b.runPython(ctx, patience, patience, scipyScript, append([]string{site, solver, strconv.Itoa(order)}, files...)...)
	if lines == nil {
		lines = []string{`{"Problem": "pendulum"}`}
	}
	for _, line := range lines {
		run := pythonRun{Solver: solver, Derivatives: order, Calls: math.NaN(), Seconds: math.NaN()}
		err = errors.Join(err, json.Unmarshal([]byte(line), &run))
		runs = append(runs, run)
	}
	return runs, err
}

// reportPythonRuns takes the runs of each solver, in one order of problems. Costs are compared where both solve.
func (b *bench) reportPythonRuns(name string, runs [][]pythonRun) {
	solved := func(runs []pythonRun) float64 {
		return float64(len(record.Where(runs, func(r pythonRun) bool { return r.Solved })))
	}
	for i := 1; i < len(runs); i++ {
		var calls, times, ourSeconds, theirSeconds []float64
		for k, theirs := range runs[i] {
			if ours := runs[0][k]; ours.Solved && theirs.Solved {
				calls, times = append(calls, ours.Calls/theirs.Calls), append(times, ours.Seconds/theirs.Seconds)
				ourSeconds, theirSeconds = append(ourSeconds, ours.Seconds), append(theirSeconds, theirs.Seconds)
			}
		}
		work, asFast := "we / "+pythonSolvers[i], target{}
		if i == 1 {
			asFast.atMost = 1
		}
		b.report(work+": solved", fmt.Sprintf("%s, of %d", name, len(runs[0])), solved(runs[0]), solved(runs[i]), target{atLeast: 1})
		if times != nil {
			b.reportMean(work+": calls", name, calls, target{})
			b.reportMean(work+": time", name, times, asFast)
			b.report(work+": time", name+", mean seconds", record.Mean(ourSeconds), record.Mean(theirSeconds), asFast)
		}
	}
}
