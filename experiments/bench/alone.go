package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

// solveAlone runs nrlalm on a model of package large. A run that does not solve it takes an infinite time.
func (b *bench) solveAlone(ctx context.Context, name string, threads int) (run runner.Result, _ error) {
	r, err := b.newRing(ctx, b.limit)
	if err != nil {
		return run, err
	}
	files, err := b.writeModels(name)
	if err != nil {
		return run, err
	}
	m, err := files[0].Open()
	if err != nil {
		return run, err
	}
	e := r.entrant(r.nrlalm, withSummary, fmt.Sprint("threads=", threads), fmt.Sprint("max_cpu_time=", float64(threads)*b.limit.Seconds()))
	e.Env = []string{fmt.Sprint("GOMAXPROCS=", threads)}
	if run, err = typical(ctx, m, e); !run.Solved {
		run.WallSeconds = math.Inf(1)
	}
	return run, err
}

// longSums goes from 10⁴ to 10⁵ variables on functions of long sums. IPOPT's Hessian of
// these is dense, so it is not run.
func (b *bench) longSums(ctx context.Context) error {
	for _, kind := range []string{"squaresum", "logsumexp", "normlimit"} {
		small, err1 := b.solveAlone(ctx, kind+"-10000", 1)
		big, err2 := b.solveAlone(ctx, kind+"-100000", 1)
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		name := fmt.Sprintf("%s, 10⁴ to 10⁵ variables, %v and %v iterations", kind, small.Iterations, big.Iterations)
		b.report("×10: our time", name, big.WallSeconds, small.WallSeconds, target{})
		b.report("×10: iteration time", name, big.WallSeconds/big.Iterations, small.WallSeconds/small.Iterations, target{atMost: 12})
		b.report("×10: our peak memory", name, big.PeakBytes, small.PeakBytes, target{atMost: 12})
	}
	return nil
}

// twoThreads compares two threads with one.
func (b *bench) twoThreads(ctx context.Context) error {
	if runtime.NumCPU() < 2 {
		return missingError{errors.New("this machine has one core")}
	}
	var same []bool
	targets := []target{{atLeast: 1.6}, {}}
	for i, name := range []string{"heat3d-32", "electrons-300"} {
		one, err1 := b.solveAlone(ctx, name, 1)
		two, err2 := b.solveAlone(ctx, name, 2)
		if err := cmp.Or(err1, err2); err != nil {
			return err
		}
		b.report("one thread / two", fmt.Sprintf("%s, %v iterations", name, one.Iterations), one.WallSeconds, two.WallSeconds, targets[i])
		same = append(same, one.Solved && bytes.Equal(one.Solution, two.Solution))
	}
	b.reportShare("the same bits / all", "solutions on one thread and on two", same)
	return nil
}
