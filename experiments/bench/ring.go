package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

const (
	// graceSeconds is how long after its limit a solver is killed, if it has not stopped.
	graceSeconds = 2
	// Runs on a model are repeated up to mostRepeats times, until they have taken repeatSeconds.
	mostRepeats, repeatSeconds = 5, 0.5
)

// ring is where solvers meet as whole processes, as a modelling tool runs them: each reads
// stub.nl and writes stub.sol.
type ring struct {
	launcher, stub string
	// seconds is each solver's limit.
	seconds float64
	nrlalm  string
}

func (b *bench) newRing(ctx context.Context, limit time.Duration) (*ring, error) {
	nrlalm, err := cli.Command{Program: "nrlalm"}.Path()
	if err != nil {
		return nil, missingError{errors.New("nrlalm is not beside this program: run `make build`")}
	}
	measure, err := b.compile(ctx, launcher)
	return &ring{measure, filepath.Join(b.work, "model"), limit.Seconds(), nrlalm}, err
}

// contestant is a command, and the environment that sets its threads.
type contestant struct{ command, env []string }

// amplSolver runs a program that takes IPOPT's options, on one thread.
func (r *ring) amplSolver(program string, options ...string) contestant {
	command := []string{program, r.stub + ".nl", "-AMPL", fmt.Sprint("max_cpu_time=", r.seconds)}
	return contestant{append(command, options...), machine.OneThread()}
}

// withSummary is the option for a log that has the iterations, and no line for each.
const withSummary = "print_level=3"

// findIPOPT returns IPOPT's own program, and prints its version.
func (b *bench) findIPOPT(ctx context.Context) (string, error) {
	program, err := exec.LookPath(cmp.Or(b.ipopt, "ipopt"))
	if err != nil {
		return "", missingError{fmt.Errorf("install conda-forge's ipopt, and give its program with -ipopt (%w)", err)}
	}
	version, err := output(ctx, program, "-v")
	fmt.Println(strings.TrimSpace(version))
	return program, err
}

// enter makes a model the one that the solvers read.
func (r *ring) enter(m model) error {
	content, err := os.ReadFile(m.path)
	if err != nil {
		return err
	}
	return os.WriteFile(r.stub+".nl", content, 0o600)
}

// attempt is one run. What it does not tell is NaN.
type attempt struct {
	seconds, bytes, iterations, objective float64
	// solved is our judge's word, and claimed the solver's own.
	solved, claimed bool
	x               []float64
}

// attempts is one solver's runs on one model.
type attempts []attempt

func (a attempts) times() []float64 {
	return record.Column(a, func(run attempt) float64 { return run.seconds })
}

func (a attempts) spent() (seconds float64) {
	for _, run := range a {
		seconds += run.seconds
	}
	return seconds
}

func (a attempts) failed() bool {
	return slices.ContainsFunc(a, func(run attempt) bool { return !run.solved })
}

// typical returns the last run, with the median time and memory of all.
func (a attempts) typical() attempt {
	run := unanswered()
	if len(a) > 0 {
		run = a[len(a)-1]
		run.seconds, run.bytes = summary.Median(a.times()), summary.Median(record.Column(a, func(run attempt) float64 { return run.bytes }))
	}
	return run
}

func unanswered() attempt {
	nan := math.NaN()
	return attempt{seconds: nan, bytes: nan, iterations: nan, objective: nan}
}

// try adds a run on the model that has entered.
func (r *ring) try(ctx context.Context, m model, c contestant, runs *attempts) error {
	solution := r.stub + ".sol"
	if err := os.Remove(solution); err != nil && !errors.Is(err, fs.ErrNotExist) {
		return err
	}
	printed, err := outputIn(ctx, c.env, r.launcher, append([]string{fmt.Sprint(int(r.seconds) + graceSeconds)}, c.command...)...)
	if err != nil {
		return err
	}
	run := m.judge(solution)
	if run.seconds, run.bytes = numberAfter(printed, "\nmeasured seconds:"), numberAfter(printed, "\nmeasured bytes:"); math.IsNaN(run.seconds) {
		return fmt.Errorf("the launcher of %s gave no time", c.command[0])
	}
	run.iterations = numberAfter(printed, "Number of Iterations....:")
	*runs = append(*runs, run)
	return nil
}

// repeat runs one solver on a model, as often as is quick.
func (r *ring) repeat(ctx context.Context, m model, c contestant) (attempt, error) {
	var runs attempts
	err := r.enter(m)
	for err == nil && !runs.failed() && len(runs) < mostRepeats && runs.spent() < 2*repeatSeconds {
		err = r.try(ctx, m, c, &runs)
	}
	return runs.typical(), err
}

// numberAfter returns the number that follows a label, or NaN.
func numberAfter(text, label string) (number float64) {
	_, rest, _ := strings.Cut(text, label)
	if _, err := fmt.Sscan(rest, &number); err != nil {
		return math.NaN()
	}
	return number
}

// judge reads a .sol file, and evaluates its point whatever its solver says.
func (m model) judge(path string) attempt {
	run := unanswered()
	answer, err := m.readSolution(path)
	if err == nil && answer.X != nil {
		verdict := driver.Judge(m.Model, answer)
		run.solved, run.claimed = verdict.Solved(), answer.Code < 100
		run.objective, run.x = verdict.Objective, answer.X
	}
	return run
}

func (m model) readSolution(path string) (ampl.Solution, error) {
	file, err := os.Open(path)
	if err != nil {
		return ampl.Solution{}, err
	}
	defer file.Close()
	return m.ReadSolution(file)
}
