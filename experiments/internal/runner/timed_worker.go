package runner

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"time"

	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/solvers/ipopt"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// ServeIfTimed does a run and exits, if this process was started by [Time]. A
// program that calls Time must call this first, with any methods of its own.
func ServeIfTimed(guests ...methods.Exact) {
	timer.Serve(func(request Request, reply func(message) error) error {
		set, in, err := request.Instance(context.Background())
		if err != nil {
			return reply(message{BadInput: err.Error()})
		}
		return solveTimed(request, request.Method.Exact(guests...).With(request.Values), in, reply, request.outline(set, in))
	})
}

// outline returns what is known of a run before it starts.
func (r Request) outline(set *datasets.Set, in *logistic.Instance) Outcome {
	return Outcome{
		SetRows: set.Rows(), SourceRows: set.SourceRows, Rows: in.TrainRows(), Dim: in.FullDim, Variables: len(in.X0),
		DataBytes: in.DataBytes(), CPU: harness.Processor(), CPUTick: cpuTick(), Goal: r.Goal,
	}
}

// solveTimed times the run, and sends the outcome as it grows.
func solveTimed(request Request, method methods.Exact, in *logistic.Instance, reply func(message) error, outcome Outcome) error {
	problem := in.Problem()
	problem.FuncDim = in.Touched()
	var progress *ipopt.Progress // nil for other methods
	if solver, ok := method.Solver.(ipopt.Method); ok {
		solver.Options, solver.Report = request.IPOPT, func(p ipopt.Progress) { progress = &p }
		method.Solver = solver
	}
	runtime.GC()
	debug.SetGCPercent(-1)
	began, setUp := time.Now(), cputime.Used()
	send := func() error { return reply(message{Outcome: outcome, Began: began, SetUp: setUp}) }
	if err := send(); err != nil {
		return err
	}

	var sent time.Duration
	cpuZero := cputime.Used() // moves on with each callback, as the run's own clock stops there
	callback := func(it solvers.Iterate) error {
		entered := cputime.Used()
		defer func() { cpuZero += cputime.Used() - entered }()
		_ = outcome.Trace.Record(it) // it cannot fail
		sample := &outcome.Trace[len(outcome.Trace)-1]
		if sample.CPUSeconds = (entered - cpuZero).Seconds(); progress != nil {
			sample.FreeSolver = (it.Elapsed - progress.LinearSolver).Seconds()
		}
		outcome.End = sample.Clocks
		// A hit is sent at once, and other progress now and then, in case the run is killed.
		if sample.ResidualSq > cmp.Or(request.Goal, Target) && it.Elapsed-sent < time.Second {
			return nil
		}
		sent = it.Elapsed
		return send()
	}
	result, err := solvers.Minimize(context.Background(), problem, in.X0, &solvers.Settings{
		Tolerance: request.Tolerance, MaxIterations: method.MaxIterations, TimeLimit: request.TimeLimit, Callback: callback,
	}, method.Solver)
	outcome.End.Seconds, outcome.End.CPUSeconds = result.Elapsed.Seconds(), (cputime.Used() - cpuZero).Seconds()
	if outcome.Status = result.Status; err != nil {
		outcome.Detail = err.Error()
	}
	outcome.PeakMemory = harness.Resident(os.Getpid())
	return reply(message{Outcome: outcome, Finished: true})
}

// Instance loads the request's set and draws its instance. Its errors name the file.
func (r Request) Instance(ctx context.Context) (*datasets.Set, *logistic.Instance, error) {
	set, err := r.Source.Load(ctx)
	if err != nil {
		return nil, nil, err
	}
	var in *logistic.Instance
	if r.Authors {
		in, err = logistic.DrawAuthors(set, r.Space)
	} else {
		in, err = logistic.Draw(set, r.Seed, r.Space)
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", r.Source.Path, err)
	}
	return set, in, nil
}
