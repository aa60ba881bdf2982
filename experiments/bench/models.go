package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

// largeFrom is the number of variables from which a model counts as large.
const largeFrom = 1000

// modelID is the columns with which every row about an .nl model begins.
type modelID struct {
	Folder      string `csv:"folder" doc:"The folder of the model's file."`
	Name        string `csv:"problem" doc:"The file's name, without .nl."`
	Variables   int    `csv:"variables" doc:"The model's number of variables."`
	Constraints int    `csv:"constraints" doc:"The model's number of constraints."`
}

func idOf(m runner.Model) modelID {
	return modelID{filepath.Base(filepath.Dir(m.Path)), m.Name, m.Variables, m.Constraints}
}

// modelFiles lists the CUTE models and those of -problems, or the ones that -models names.
func (b *bench) modelFiles() (files []runner.File, _ error) {
	cute := filepath.Join(b.dataDir, datasets.CUTEFolder)
	for i, folder := range append([]string{cute}, b.folders...) {
		found, err := runner.List(folder)
		if err != nil && i > 0 {
			return nil, fmt.Errorf("-problems: %w", err)
		}
		files = append(files, found...)
	}
	if files == nil {
		return nil, missingError{fmt.Errorf("%s has no .nl files: run `make data DATASETS=cute`, or give -problems a folder", cute)}
	}
	return runner.Only(files, b.models)
}

// eachModel returns a row for each model. One that we cannot read is named and left out.
func eachModel[Row any](title string, files []runner.File, measure func(runner.Model) (Row, error)) (rows []Row, _ error) {
	meter := harness.NewMeter(title, int64(len(files)), false)
	defer meter.Close()
	for _, file := range files {
		meter.Step(file.Name)
		m, err := file.Open()
		if err != nil {
			fmt.Fprintln(os.Stderr, "left out:", err)
			continue
		}
		row, err := measure(m)
		if err != nil {
			return rows, fmt.Errorf("%s: %w", file.Path, err)
		}
		rows = append(rows, row)
	}
	return rows, nil
}

// Runs on a model are repeated up to mostRepeats times, until they have taken repeatTime, or twice that on a large one.
const mostRepeats, repeatTime = 5, 500 * time.Millisecond

// withSummary is the option for a log that has the iterations, and no line for each.
const withSummary = "print_level=3"

// ring is where solvers meet as whole processes, as a modelling tool runs them.
type ring struct {
	meter, nrlalm string
	// limit is each solver's.
	limit time.Duration
}

func (b *bench) newRing(ctx context.Context, limit time.Duration) (*ring, error) {
	nrlalm, err := harness.Command{Program: "nrlalm"}.Path()
	if err != nil {
		return nil, missingError{errors.New("nrlalm is not beside this program: run `make build`")}
	}
	measure, err := b.compile(ctx, meter)
	return &ring{measure, nrlalm, limit}, err
}

// entrant is a program that takes IPOPT's options. The meter kills one that overruns its limit.
func (r *ring) entrant(program string, options ...string) runner.Entrant {
	const grace = 2 * time.Second
	e := runner.AMPLSolver(methods.Name(filepath.Base(program)), program, fmt.Sprint("max_cpu_time=", r.limit.Seconds()))
	e.Options, e.Meter = append(e.Options, options...), []string{r.meter, fmt.Sprint(int((r.limit + grace).Seconds()))}
	return e
}

// allMemory is the limit on every process that the bench starts.
func allMemory() runner.Limits { return runner.Limits{Memory: harness.MachineMemory()} }

// typical runs one solver on a model, as often as is quick.
func typical(ctx context.Context, m runner.Model, e runner.Entrant) (runner.Result, error) {
	runs, err := runner.Repeat(ctx, m, allMemory(), mostRepeats, 2*repeatTime, e)
	return runs[0].Typical(), err
}

// findIPOPT returns IPOPT's own program, and prints its version.
func (b *bench) findIPOPT(ctx context.Context) (string, error) {
	program, err := exec.LookPath(cmp.Or(b.ipopt, "ipopt"))
	if err != nil {
		return "", missingError{fmt.Errorf("install conda-forge's ipopt, and give its program with -ipopt (%w)", err)}
	}
	version, err := output(ctx, program, "-v")
	fmt.Println(strings.TrimSpace(version))
	if err != nil {
		return "", err
	}
	return filepath.Abs(program) // it is run in another folder
}
