package main

import (
	"cmp"
	"context"
	_ "embed"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

//go:embed pyomo_peer.py
var pyomoSource string

var pyomoScript = script{pyomoSource, "pyomo", "pyomo"}

// rocketSteps gives the rocket 10⁵ variables.
const rocketSteps = 25_000

// rocketBuilder builds the rocket in a fresh process, as Pyomo does.
const rocketBuilder runner.Role[rocketJob, rocketCost] = "rocket-worker"

// rocketJob asks for the rocket to be built, and then compiled, written or solved.
type rocketJob struct {
	Steps        int
	Write, Solve bool
	Limit        time.Duration
}

type rocketCost struct {
	Seconds, Objective float64
	Iterations         int
	Solved             bool
}

func serveRocket(job rocketJob, reply func(rocketCost) error) (err error) {
	var cost rocketCost
	began := time.Now()
	switch m := large.Rocket(job.Steps); {
	case job.Solve:
		began = time.Now() // compiling counts, as reading does for a file
		settings := solvers.Settings{Strict: true, Threads: 1, MaxIterations: driver.MaxIterations, TimeLimit: job.Limit}
		if s, failure := m.Solve(context.Background(), &settings, nil); failure == nil {
			cost = rocketCost{Objective: s.Objective, Iterations: s.Result.Iterations, Solved: true}
		}
	case job.Write:
		err = m.WriteNL(io.Discard)
	default:
		_, _, err = m.Problem()
	}
	cost.Seconds = time.Since(began).Seconds()
	return errors.Join(err, reply(cost))
}

// rocketSeconds is over up to five runs, or over fewer that are long.
func rocketSeconds(ctx context.Context, job rocketJob) (float64, error) {
	var seconds []float64
	for len(seconds) < mostRepeats && floats.Sum(seconds) < 3 {
		cost, err := inWorker(ctx, rocketBuilder, job)
		if err != nil {
			return 0, err
		}
		seconds = append(seconds, cost.Seconds)
	}
	return record.Median(seconds), nil
}

// racePyomo builds and solves the rocket with package model, and with Pyomo and nrlalm.
func (b *bench) racePyomo(ctx context.Context) error {
	path := filepath.Join(b.work, "rocket.nl")
	pyomo, err := b.pythonSeconds(ctx, pyomoScript, path, fmt.Sprint(rocketSteps))
	if err != nil {
		return err
	}
	built, err1 := rocketSeconds(ctx, rocketJob{Steps: rocketSteps})
	written, err2 := rocketSeconds(ctx, rocketJob{Steps: rocketSteps, Write: true})
	tenfold, err3 := rocketSeconds(ctx, rocketJob{Steps: 10 * rocketSteps})
	if err := errors.Join(err1, err2, err3); err != nil {
		return err
	}
	b.report("Pyomo / model", "rocket, 10⁵ variables: built and compiled", pyomo, built, target{atLeast: 20})
	b.report("Pyomo / model", "rocket, 10⁵ variables: built and written", pyomo, written, target{})
	b.report("×10: building time", "rocket, 10⁵ to 10⁶ variables", tenfold, built, target{atMost: 12})
	return b.solveBothRockets(ctx, path)
}

func (b *bench) solveBothRockets(ctx context.Context, pyomoFile string) error {
	r, err := b.newRing(ctx, b.limit)
	if err != nil {
		return err
	}
	m, err := runner.File{Name: "rocket", Path: pyomoFile}.Open()
	if err != nil {
		return err
	}
	// The two do much the same work, so they take turns.
	var fileRuns runner.Repeats
	var ours rocketCost
	var seconds []float64
	for spent, solved := 0.0, true; len(seconds) < mostRepeats && spent < 8 && solved; {
		cost, err1 := inWorker(ctx, rocketBuilder, rocketJob{Steps: rocketSteps, Solve: true, Limit: b.limit})
		run, err2 := runner.Run(ctx, m, r.entrant(r.nrlalm, withSummary), allMemory())
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		ours, seconds, fileRuns = cost, append(seconds, cost.Seconds), append(fileRuns, run)
		spent, solved = spent+run.WallSeconds, run.Solved
	}
	file := fileRuns.Typical()
	if ours.Seconds = record.Median(seconds); !ours.Solved {
		ours.Seconds = math.Inf(1)
	}
	name := fmt.Sprintf("rocket solved, %v and %d iterations", file.Iterations, ours.Iterations)
	b.report("Pyomo's file / model", name, file.WallSeconds, ours.Seconds, target{atLeast: 1})
	b.reportShare("the same objective / all", fmt.Sprintf("rocket: %.7g and %.7g", file.Objective, ours.Objective),
		[]bool{file.Solved && ours.Solved && agree(file.Objective, ours.Objective)})
	return nil
}

func agree(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(1, math.Abs(a)) }

// resolving steers a pendulum through 200 steps of pushes, and plans 50 steps ahead at each.
func (b *bench) resolving(ctx context.Context) error {
	const solves, horizon = 200, 50
	kept, restarted := large.NewPendulum(horizon), large.NewPendulum(horizon)
	ways := []struct {
		pendulum            func() large.Pendulum
		seconds, iterations float64
	}{
		{pendulum: func() large.Pendulum { return kept }},
		{pendulum: func() large.Pendulum { return large.NewPendulum(horizon) }},
		{pendulum: func() large.Pendulum { restarted.Restart(); return restarted }},
	}
	state, same := []float64{1, 0}, []bool{}
	for k := range solves {
		var objectives, next []float64
		for i := range ways {
			began, way := time.Now(), &ways[i]
			p := way.pendulum()
			p.State.Set(state...)
			s, err := p.Solve(ctx, &solvers.Settings{Threads: 1}, nil)
			if err != nil {
				return fmt.Errorf("the pendulum at step %d: %w", k, err)
			}
			way.seconds, way.iterations = way.seconds+time.Since(began).Seconds(), way.iterations+float64(s.Result.Iterations)
			objectives, next = append(objectives, s.Objective), s.Values(p.Next)
		}
		same = append(same, len(record.Where(objectives, func(f float64) bool { return agree(f, objectives[0]) })) == len(ways))
		state = []float64{next[0], next[1] + 0.06*math.Sin(float64(k)/10)}
	}
	warm, cold, restart := ways[0], ways[1], ways[2]
	b.report("cold / re-solve", fmt.Sprintf("200 pendulums, each built anew, %v and %v iterations", cold.iterations, warm.iterations),
		cold.seconds, warm.seconds, target{atLeast: 3})
	b.report("cold / re-solve", "200 pendulums, on one compiled model", restart.seconds, warm.seconds, target{})
	b.reportShare("the same objective / all", "pendulums", same)
	return nil
}
