package main

import (
	"context"
	"fmt"
	"math"
	"os"
	"runtime"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

// boundedSolver solves the control problem with bounds, for a number of steps, in a process
// of its own, so that the peak memory is that of this solve.
const boundedSolver runner.Role[int, solveCost] = "bounded-control-worker"

// boundedLimit is the time in which a solve must converge.
const boundedLimit = 2 * time.Minute

// solveCost is what one solve took. Its time includes the analysis of the patterns.
type solveCost struct {
	Status                solvers.Status
	Variables, Iterations int
	Seconds, PeakBytes    float64
}

func (c solveCost) perIteration() float64 { return c.Seconds / float64(c.Iterations) }

func serveBounded(steps int, reply func(solveCost) error) error {
	problem, x0 := large.BoundedVanDerPol(steps)
	// A failure is a result too, which its status tells.
	result, _ := solvers.Minimize(context.Background(), problem, x0, &solvers.Settings{TimeLimit: boundedLimit}, nil)
	return reply(solveCost{result.Status, len(x0), result.Iterations, result.Elapsed.Seconds(), float64(harness.Resident(os.Getpid()))})
}

// boundedCost has the median time of three solves, or the time of one that is long.
func boundedCost(ctx context.Context, steps int) (cost solveCost, err error) {
	var seconds []float64
	for len(seconds) < 3 && cost.Seconds < 5 {
		if cost, err = inWorker(ctx, boundedSolver, steps); err != nil {
			return cost, err
		}
		seconds = append(seconds, cost.Seconds)
	}
	cost.Seconds = record.Median(seconds)
	return cost, nil
}

// boundedScaling goes from 10⁴ to 10⁶ variables.
func (b *bench) boundedScaling(ctx context.Context) error {
	const trialSteps = 1000
	_, x0 := large.BoundedVanDerPol(trialSteps)
	var small solveCost
	for _, variables := range []int{1e4, 1e5, 1e6} {
		large, err := boundedCost(ctx, variables/(len(x0)/trialSteps))
		if err != nil {
			return err
		}
		seconds := large.Seconds
		if large.Status != solvers.Converged {
			seconds = math.Inf(1)
		}
		b.report("auto, seconds", fmt.Sprintf("control with bounds, %d variables: %v after %d iterations",
			large.Variables, large.Status, large.Iterations), seconds, 1, target{atMost: boundedLimit.Seconds()})
		if small.Variables > 0 {
			name := fmt.Sprintf("control with bounds, %d to %d variables", small.Variables, large.Variables)
			b.report("×10: iteration time", name, large.perIteration(), small.perIteration(), target{atMost: 12})
			b.report("×10: peak memory", name, large.PeakBytes, small.PeakBytes, target{atMost: 12})
		}
		small = large
	}
	return nil
}

// sparseConstraints solves the control problem with 10⁴ and 10⁵ constraints.
func (b *bench) sparseConstraints(ctx context.Context) error {
	var seconds, bytes [2]float64
	for i, steps := range []int{5000, 50_000} {
		problem, x0 := large.VanDerPol(steps)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		result, err := solvers.Minimize(ctx, problem, x0, nil, nil)
		if runtime.ReadMemStats(&after); err != nil {
			return err
		}
		seconds[i], bytes[i] = result.Elapsed.Seconds(), float64(after.TotalAlloc-before.TotalAlloc)
	}
	b.report("auto, seconds", "control problem, 10,000 constraints", seconds[0], 1, target{atMost: 10})
	b.report("auto, seconds", "control problem, 100,000 constraints", seconds[1], 1, target{})
	b.report("×10: bytes allocated", "control problem", bytes[1], bytes[0], target{atMost: 12})
	return nil
}
