package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"os"
	"runtime"
	"slices"
)

// solveAlone runs nrlalm on models of package large, once for each contestant that pick
// returns. A run that does not solve its model takes an infinite time.
func (b *bench) solveAlone(ctx context.Context, names []string, pick func(*ring) []contestant) ([]attempt, error) {
	r, err := b.newRing(ctx, b.limit)
	if err != nil {
		return nil, err
	}
	paths, err := b.writeModels(names...)
	if err != nil {
		return nil, err
	}
	runs, err := eachModel("nrlalm", paths, func(m model) (runs []attempt, _ error) {
		for _, c := range pick(r) {
			run, err := r.repeat(ctx, m, c)
			if err != nil {
				return nil, err
			}
			if !run.solved {
				run.seconds = math.Inf(1)
			}
			runs = append(runs, run)
		}
		return runs, nil
	})
	if err == nil && len(runs) < len(names) {
		err = errors.New("a model that was just written cannot be read")
	}
	return slices.Concat(runs...), err
}

// longSums goes from 10⁴ to 10⁵ variables on functions of long sums. IPOPT's Hessian of
// these is dense, so it is not run.
func (b *bench) longSums(ctx context.Context) error {
	for _, kind := range []string{"squaresum", "logsumexp", "normlimit"} {
		runs, err := b.solveAlone(ctx, []string{kind + "-10000", kind + "-100000"}, func(r *ring) []contestant {
			return []contestant{r.amplSolver(r.nrlalm, withSummary)}
		})
		if err != nil {
			return err
		}
		small, big := runs[0], runs[1]
		name := fmt.Sprintf("%s, 10⁴ to 10⁵ variables, %v and %v iterations", kind, small.iterations, big.iterations)
		b.report("×10: our time", name, big.seconds, small.seconds, target{})
		b.report("×10: iteration time", name, big.seconds/big.iterations, small.seconds/small.iterations, target{atMost: 12})
		b.report("×10: our peak memory", name, big.bytes, small.bytes, target{atMost: 12})
	}
	return nil
}

// twoThreads compares two threads with one.
func (b *bench) twoThreads(ctx context.Context) error {
	if runtime.NumCPU() < 2 {
		return missingError{errors.New("this machine has one core")}
	}
	names, targets := []string{"heat3d-32", "electrons-300"}, []target{{atLeast: 1.6}, {}}
	runs, err := b.solveAlone(ctx, names, func(r *ring) []contestant {
		two := r.amplSolver(r.nrlalm, withSummary, "threads=2", fmt.Sprint("max_cpu_time=", 2*r.seconds))
		two.env = append(os.Environ(), "GOMAXPROCS=2")
		return []contestant{r.amplSolver(r.nrlalm, withSummary), two}
	})
	if err != nil {
		return err
	}
	var same []bool
	for i, name := range names {
		one, two := runs[2*i], runs[2*i+1]
		b.report("one thread / two", fmt.Sprintf("%s, %v iterations", name, one.iterations), one.seconds, two.seconds, targets[i])
		same = append(same, one.solved && slices.Equal(one.x, two.x))
	}
	b.reportShare("the same bits / all", "solutions on one thread and on two", same)
	return nil
}
