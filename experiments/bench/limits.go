package main

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/problems/logistic"
)

// medianSeconds times work several times, and stops at its first error.
func medianSeconds(repeats int, work func() error) (float64, error) {
	seconds := make([]float64, repeats)
	for i := range seconds {
		began := time.Now()
		if err := work(); err != nil {
			return 0, err
		}
		seconds[i] = time.Since(began).Seconds()
	}
	return record.Median(seconds), nil
}

// bandwidth returns the bytes a second of STREAM's triad, a = b + 3c, on one thread.
func bandwidth() float64 {
	const n = 40_000_000
	defer debug.FreeOSMemory()
	a, b, c := kernels.Make[float64](n), kernels.Make[float64](n), kernels.Make[float64](n)
	for i := range n {
		a[i], b[i], c[i] = 0, 1, 2
	}
	seconds, _ := medianSeconds(15, func() error { kernels.Mix(a, 1, b, 3, c); return nil })
	return 3 * 8 * n / seconds
}

// iterationSeconds returns the median time of an iteration that has one trial, after
// the first two, which touch fresh memory.
func iterationSeconds(run runner.Outcome) float64 {
	var seconds []float64
	for k := 3; k < len(run.Trace); k++ {
		if run.Trace[k].Rejected == 0 {
			seconds = append(seconds, run.Trace[k].Seconds-run.Trace[k-1].Seconds)
		}
	}
	return record.Median(seconds)
}

func synthetic(entry datasets.Entry) datasets.Source {
	return datasets.Source{Entry: entry, Origin: datasets.Synthetic, Options: datasets.Options{Seed: 1}}
}

// shape returns the set of Table 5.1 that has the given name.
func shape(name string) datasets.Entry {
	all := datasets.Binary()
	return all[slices.IndexFunc(all, func(e datasets.Entry) bool { return e.Name == name })]
}

// autoOnWidest races auto in full space, on the shape where passes over x count most.
func (b *bench) autoOnWidest(ctx context.Context) error {
	source := synthetic(shape("kdd2012"))
	soc, err := timed(ctx, source, methods.SOC, logistic.Full)
	if err != nil {
		return err
	}
	auto, err := timed(ctx, source, methods.Auto, logistic.Full)
	if err != nil {
		return err
	}
	b.report("our SOC / auto, full", fmt.Sprintf("kdd2012 (synthetic), %d and %d iterations", hit(soc).K, hit(auto).K),
		hit(soc).Seconds, hit(auto).Seconds, target{atLeast: 2})
	return nil
}

func (b *bench) memoryLimit(ctx context.Context) error {
	for _, entry := range []datasets.Entry{shape("kdda"), shape("kdd2012")} {
		for _, method := range []methods.Name{methods.NRLALM, methods.SOC} {
			// With every pass fused that can be, and the zeros of ∇f skipped, an iteration reads
			// x for J∇f and R², and reads it again to write x⁺. SOC then rewrites x⁺.
			vectors := map[methods.Name]int{methods.NRLALM: 3, methods.SOC: 5}[method]
			limit := bandwidth()
			full, err := timed(ctx, synthetic(entry), method, logistic.Full)
			if err != nil {
				return err
			}
			name, vectorBytes := fmt.Sprintf("%s (synthetic), %s", entry.Name, method), 8*entry.Dim
			b.report("iteration / memory limit", fmt.Sprintf("%s, %d vectors at %.1f GB/s", name, vectors, limit/1e9),
				iterationSeconds(full), float64(vectors*vectorBytes+full.DataBytes)/limit, target{atMost: 1.5})
			if entry.Name != "kdd2012" || method != methods.SOC {
				continue
			}
			compact, err := timed(ctx, synthetic(entry), method, logistic.Compact)
			if err != nil {
				return err
			}
			b.report("our full / our compact", name, hit(full).Seconds, hit(compact).Seconds, target{atLeast: 200})
			b.report("peak memory / one vector", name, float64(full.PeakMemory), float64(vectorBytes), target{atMost: 7})
		}
	}
	return nil
}

// scaling multiplies one size by ten. Both numbers of columns are too large for the
// cache. The smaller number of rows can fit, so that ratio includes leaving it.
func (b *bench) scaling(ctx context.Context) error {
	sized := func(rows, dim, perRow int) datasets.Source {
		return synthetic(datasets.Entry{Name: "scaling", Classes: 2, Rows: rows, Dim: dim, PerRow: perRow})
	}
	for _, c := range []struct {
		name         string
		small, large datasets.Source
	}{
		{"2,000 to 20,000 rows (synthetic)", sized(2000, 50_000, 500), sized(20_000, 50_000, 500)},
		{"5 to 50 million columns (synthetic)", sized(20_000, 5e6, 20), sized(20_000, 5e7, 20)},
	} {
		small, err := timed(ctx, c.small, methods.SOC, logistic.Full)
		if err != nil {
			return err
		}
		large, err := timed(ctx, c.large, methods.SOC, logistic.Full)
		if err != nil {
			return err
		}
		b.report("×10: iteration time", c.name, iterationSeconds(large), iterationSeconds(small), target{atMost: 12})
		b.report("×10: peak memory", c.name, float64(large.PeakMemory), float64(small.PeakMemory), target{atMost: 12})
	}
	return nil
}
