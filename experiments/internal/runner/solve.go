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
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// solver is the process in which a built-in entrant runs.
const solver Role[modelRequest, answer] = "model-worker"

type modelRequest struct {
	// File has no path for one of a study's problems, which the worker then poses itself.
	File      File
	Posed     posing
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
	// Point is that of the model as it was posed, or nil if there is none.
	Point *ampl.Solution
	Trace []Iterate
}

func unanswered(status solvers.Status, detail string) answer {
	nan := math.NaN()
	return answer{status, detail, nan, nan, nan, nan, nan, nil, nil}
}

// inTempDir calls work with a folder that is then removed.
func inTempDir(work func(dir string) error) error {
	dir, err := os.MkdirTemp("", "nrlalm-run-")
	if err != nil {
		return err
	}
	return errors.Join(work(dir), os.RemoveAll(dir))
}

// attempt has the entrant solve a model or, unless that is nil, the given text in its place.
func (e Entrant) attempt(ctx context.Context, m Model, content []byte, limits Limits) (a answer, exit Exit, err error) {
	if e.isIPOPT() && ipopt.Version() == "" {
		return unanswered(solvers.Unavailable, ipopt.HowToGet), exit, nil
	}
	if e.Path != "" && content == nil { // a program writes its answer beside the file, so it gets a copy
		if content, err = os.ReadFile(m.Path); err != nil {
			return a, exit, err
		}
	}
	err = inTempDir(func(dir string) (err error) {
		if content != nil {
			m.Path = filepath.Join(dir, m.Name+".nl")
			if err := os.WriteFile(m.Path, content, 0o600); err != nil {
				return err
			}
		}
		if e.Path != "" {
			a, exit, err = e.callProgram(ctx, m, limits)
		} else {
			a, exit, err = solver.Run(ctx, modelRequest{m.File, m.posed, e.Name, e.Values, limits.CPU}, limits)
		}
		return err
	})
	return a, exit, err
}

// callProgram calls a solver as AMPL does. Its status is the code in its answer.
func (e Entrant) callProgram(ctx context.Context, m Model, limits Limits) (a answer, exit Exit, err error) {
	var log strings.Builder
	stub := strings.TrimSuffix(m.Path, ".nl")
	line := slices.Concat(e.Meter, []string{e.Path, stub, "-AMPL"}, e.Options)
	process := exec.Command(line[0], line[1:]...)
	if process.Dir, process.Env = filepath.Dir(stub), e.Env; e.Meter != nil {
		process.Stdout = &log
	}
	began := time.Now()
	exit, err = Exec(ctx, process, limits)
	a = unanswered(solvers.Failed, "it wrote no .sol file")
	a.Seconds, a.WallSeconds = exit.CPU.Seconds(), time.Since(began).Seconds()
	if file, err := os.ReadFile(stub + ".sol"); err == nil {
		a.take(m.ReadSolution(bytes.NewReader(file)))
	}
	if e.Meter != nil {
		a.Iterations = numberAfter(log.String(), "Number of Iterations....:")
		a.WallSeconds, a.PeakBytes = numberAfter(log.String(), "\nmeasured seconds:"), numberAfter(log.String(), "\nmeasured bytes:")
		if err == nil && exit.Failure != nil { // the meter outlives any fault of the program's
			err = exit.Failure
		}
	}
	return a, exit, err
}

// take completes the answer from a program's .sol file.
func (a *answer) take(s ampl.Solution, err error) {
	if err != nil {
		a.Detail = "its .sol file: " + err.Error()
		return
	}
	firstLine, _, _ := strings.Cut(s.Message, "\n")
	a.Point, a.Status, a.Detail = &s, driver.StatusOf(s.Code), fmt.Sprintf("code %d: %.200s", s.Code, firstLine)
}

// numberAfter returns the number that follows a label, or NaN.
func numberAfter(text, label string) (number float64) {
	_, rest, _ := strings.Cut(text, label)
	if _, err := fmt.Sscan(rest, &number); err != nil {
		return math.NaN()
	}
	return number
}

// study is what a user's program adds to the race.
type study struct {
	problems []Problem
	guests   []methods.Exact
}

func (s study) known() []methods.Exact { return append(methods.General(), s.guests...) }

var tolerance = settings.Positive("tolerance", 0, "the R² at which to stop").Derived("the method's own test")

// serve reads a model and solves it, on the clock.
func (s study) serve(r modelRequest, reply func(answer) error) error {
	known := s.known()
	method := known[slices.Index(methods.Names(known), string(r.Method))].With(r.Values)
	began, beganCPU := time.Now(), cputime.Used()
	ctx, cancel := cputime.WithLimit(context.Background(), r.TimeLimit, solvers.Fail(solvers.TimeLimit, "not finished after %v", r.TimeLimit))
	defer cancel()
	model, solve, err := s.load(ctx, r)
	if err != nil {
		return err
	}
	var trace []Iterate
	end := solveAsUsers(solve, model.Start, method, driver.Options{
		Tolerance: tolerance.In(r.Values.For(string(r.Method))),
		Callback: func(it solvers.Iterate) error {
			trace = append(trace, newIterate(it, driver.AsWritten(model, it.Point.F())))
			return nil
		},
	})
	end.Message = string(r.Method) + ": " + end.Message
	a := answer{
		Status: end.Status, Iterations: float64(end.Iterations), Gradients: float64(end.Counts.Grad), Point: &end.Solution, Trace: trace,
		Seconds: (cputime.Used() - beganCPU).Seconds(), WallSeconds: time.Since(began).Seconds(), PeakBytes: float64(harness.Resident(os.Getpid())),
	}
	if end.Cause != nil {
		a.Detail = end.Cause.Error()
	}
	return reply(a)
}

type solveFunc = func(driver.Options) *driver.Answer

// load returns the request's model, and how to solve it. That of a problem in Go has only a start.
func (s study) load(ctx context.Context, r modelRequest) (*ampl.Model, solveFunc, error) {
	if r.File.Path != "" {
		model, err := ampl.Open(r.File.Path)
		return model, func(o driver.Options) *driver.Answer { return driver.Solve(ctx, model, o) }, err
	}
	m, err := s.problems[slices.IndexFunc(s.problems, func(p Problem) bool { return p.Name == r.File.Name })].open()
	problem, start := m.problem(), m.start
	if m.posed = r.Posed; r.Posed.Variant != original {
		problem, start = m.restatement().problem(problem)
	}
	return &ampl.Model{Start: start}, func(o driver.Options) *driver.Answer { return driver.SolveProblem(ctx, problem, start, o) }, err
}

// solveAsUsers runs a method as its users would, to its own stopping test.
func solveAsUsers(solve solveFunc, start []float64, m methods.Exact, options driver.Options) *driver.Answer {
	_, general := m.Solver.(solvers.GeneralMethod)
	options.Method, options.NoHessian, options.Stock, options.Threads, options.MaxIterations = m.Solver, m.NoHessian, !general, 1, m.MaxIterations
	method, isIPOPT := m.Solver.(ipopt.Method)
	if !isIPOPT {
		return solve(options)
	}

	// IPOPT has its own start, stopping test and count of iterations.
	iterations := 0
	method.RawStart = start
	method.Report = func(p ipopt.Progress) { iterations = p.Iterations }
	options.Method, options.Stock, options.Tolerance, options.MaxIterations = method, true, -1, 2*m.MaxIterations
	end := solve(options)
	end.Iterations = iterations
	if errors.Is(end.Cause, ipopt.ErrSatisfied) {
		end.Status, end.Cause, end.Code, end.Message = solvers.Converged, nil, driver.CodeSolved, ipopt.ErrSatisfied.Error()
	}
	return end
}
