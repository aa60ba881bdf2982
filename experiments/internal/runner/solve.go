package runner

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// solver is the process in which a built-in entrant runs.
const solver Role[modelRequest, answer] = "model-worker"

type modelRequest struct {
	Path      string
	Method    methods.Name
	Values    settings.Values
	TimeLimit time.Duration
}

// answer is an entrant's own account of a run. What it does not know is NaN.
type answer struct {
	Status                          solvers.Status
	Detail                          string
	Iterations, Gradients           float64
	Seconds, WallSeconds, PeakBytes float64
	// Solution is the .sol file, or nil if there is none.
	Solution []byte
}

func unanswered(status solvers.Status, detail string) answer {
	nan := math.NaN()
	return answer{status, detail, nan, nan, nan, nan, nan, nil}
}

// callProgram calls a solver as AMPL does, on a copy of the model, since it writes its
// answer beside the file. Its status is left to the code in that answer.
func (e Entrant) callProgram(ctx context.Context, file File, limits Limits) (a answer, exit Exit, err error) {
	dir, err := os.MkdirTemp("", "nrlalm-model-")
	if err != nil {
		return a, exit, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	stub := filepath.Join(dir, file.Name)
	content, err := os.ReadFile(file.Path)
	if err != nil {
		return a, exit, err
	}
	if err := os.WriteFile(stub+".nl", content, 0o600); err != nil {
		return a, exit, err
	}

	var log strings.Builder
	line := slices.Concat(e.Meter, []string{e.Path, stub, "-AMPL"}, e.Options)
	process := exec.Command(line[0], line[1:]...)
	if process.Dir, process.Env = dir, e.Env; e.Meter != nil {
		process.Stdout = &log
	}
	began := time.Now()
	exit, err = Exec(ctx, process, limits)
	a = unanswered(solvers.Failed, "it wrote no .sol file")
	a.Seconds, a.WallSeconds = exit.CPU.Seconds(), time.Since(began).Seconds()
	a.Solution, _ = os.ReadFile(stub + ".sol") // nil stands for none
	if e.Meter != nil {
		a.Iterations = numberAfter(log.String(), "Number of Iterations....:")
		a.WallSeconds, a.PeakBytes = numberAfter(log.String(), "\nmeasured seconds:"), numberAfter(log.String(), "\nmeasured bytes:")
		if err == nil && exit.Failure != nil { // the meter outlives any fault of the program's
			err = exit.Failure
		}
	}
	return a, exit, err
}

// numberAfter returns the number that follows a label, or NaN.
func numberAfter(text, label string) (number float64) {
	_, rest, _ := strings.Cut(text, label)
	if _, err := fmt.Sscan(rest, &number); err != nil {
		return math.NaN()
	}
	return number
}

// serveModel reads a model and solves it, on the clock.
func serveModel(r modelRequest, reply func(answer) error) error {
	known := methods.General()
	method := known[slices.Index(methods.Names(known), string(r.Method))].With(r.Values)
	began, beganCPU := time.Now(), cputime.Used()
	ctx, cancel := cputime.WithLimit(context.Background(), r.TimeLimit, solvers.Fail(solvers.TimeLimit, "not finished after %v", r.TimeLimit))
	defer cancel()
	model, err := ampl.Open(r.Path)
	if err != nil {
		return err
	}
	end := solveModel(ctx, model, method)
	a := answer{
		Status: end.Status, Iterations: float64(end.Iterations), Gradients: float64(end.Counts.Grad),
		Seconds: (cputime.Used() - beganCPU).Seconds(), WallSeconds: time.Since(began).Seconds(), PeakBytes: float64(machine.Resident(os.Getpid())),
	}
	if end.Cause != nil {
		a.Detail = end.Cause.Error()
	}

	var file bytes.Buffer
	end.Message = string(r.Method) + ": " + end.Message
	if err := model.WriteSolution(&file, end.Solution); err != nil {
		return err
	}
	a.Solution = file.Bytes()
	return reply(a)
}

// solveModel runs a built-in entrant as its users would, to its own stopping test.
func solveModel(ctx context.Context, model *ampl.Model, m methods.Exact) *driver.Answer {
	_, general := m.Solver.(solvers.GeneralMethod)
	options := driver.Options{Method: m.Solver, NoHessian: m.NoHessian, Stock: !general, Threads: 1}
	method, isIPOPT := m.Solver.(ipopt.Method)
	if !isIPOPT {
		return driver.Solve(ctx, model, options)
	}

	// IPOPT has its own start, stopping test and count of iterations.
	iterations := 0
	method.RawStart = model.Start
	method.Report = func(p ipopt.Progress) { iterations = p.Iterations }
	options.Method, options.Stock, options.Tolerance, options.MaxIterations = method, true, -1, 2*driver.MaxIterations
	end := driver.Solve(ctx, model, options)
	end.Iterations = iterations
	if errors.Is(end.Cause, ipopt.ErrSatisfied) {
		end.Status, end.Cause, end.Code, end.Message = solvers.Converged, nil, driver.CodeSolved, ipopt.ErrSatisfied.Error()
	}
	return end
}
