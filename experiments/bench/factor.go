package main

import (
	"cmp"
	"context"
	"fmt"
	"regexp"
	"strconv"
)

var benchmarkRate = regexp.MustCompile(`([\d.]+) GFLOP/s`)

// denseFactor sets the sparse LDLᵀ, on a dense block, beside Cholesky's method in OpenBLAS.
// The package is internal to the solvers, so its own benchmark is run, from the source.
func (b *bench) denseFactor(ctx context.Context) error {
	const order = 2000
	timer, err := b.compile(ctx, dpotrfTimer)
	if err != nil {
		return err
	}
	printed, err := output(ctx, timer, fmt.Sprint(order))
	if err != nil {
		return err
	}
	var kernels string
	var seconds float64
	if _, err := fmt.Sscan(printed, &kernels, &seconds); err != nil {
		return fmt.Errorf("%s printed %q: %w", dpotrfTimer.name, printed, err)
	}

	printed, err = output(ctx, "go", "test", "-run=^$", fmt.Sprintf("-bench=^BenchmarkDense$/^%d$", order),
		"github.com/nrlalm/nrlalm/solvers/internal/ldl")
	if err != nil {
		return cmp.Or(ctx.Err(), error(missingError{fmt.Errorf("it needs the go command, and must run in the project's folder (%w)", err)}))
	}
	match := benchmarkRate.FindStringSubmatch(printed)
	if match == nil {
		return fmt.Errorf("BenchmarkDense printed no rate: %q", printed)
	}
	ours, err := strconv.ParseFloat(match[1], 64)
	b.report("our LDLᵀ / dpotrf, GFLOP/s", fmt.Sprintf("order %d, OpenBLAS's %s kernels", order, kernels),
		ours, order*order*order/3e9/seconds, target{})
	return err
}
