package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/safefile"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// ipoptUpTo is the largest dimension that IPOPT is raced on, in full space.
const ipoptUpTo = 100_000

// timed returns the run with the median time out of three, each in a fresh process.
func timed(ctx context.Context, source datasets.Source, method methods.Name, space logistic.Space) (runner.Outcome, error) {
	const repeats = 3
	outcomes := make([]runner.Outcome, repeats)
	for i := range outcomes {
		var err error
		outcomes[i], err = runner.Time(ctx, runner.Request{
			Source: source, Seed: 1, Space: space, Method: method, Tolerance: runner.Target,
			TimeLimit: 10 * time.Minute, Memory: harness.MachineMemory(),
		})
		if err == nil && outcomes[i].Status != solvers.Converged {
			err = fmt.Errorf("%s on %s: %s", method, source.Entry.Name, outcomes[i].Detail)
		}
		if err != nil {
			return runner.Outcome{}, err
		}
	}
	slices.SortFunc(outcomes, func(a, b runner.Outcome) int { return cmp.Compare(hit(a).Seconds, hit(b).Seconds) })
	return outcomes[repeats/2], nil
}

func hit(converged runner.Outcome) *runner.Sample { return converged.Trace.FirstHit(runner.Target) }

// fullSize returns the entry's whole file, or else its stand-in. An excerpt has too few
// rows for the entry's shape.
func (b *bench) fullSize(ctx context.Context, entry datasets.Entry) (datasets.Source, error) {
	source, err := b.library.Find(ctx, entry)
	if source.Origin == datasets.Excerpt {
		return synthetic(entry), nil
	}
	return source, err
}

// textFile writes an entry's rows, real or synthetic, as plain LIBSVM text for both
// sides to read. It also returns the set's name, marked with its origin.
func (b *bench) textFile(ctx context.Context, entry datasets.Entry) (path, title string, _ error) {
	source, err := b.fullSize(ctx, entry)
	if err != nil {
		return "", "", err
	}
	set, err := source.Load(ctx)
	if err != nil {
		return "", "", err
	}
	path = filepath.Join(b.work, entry.Name+".svm")
	return path, source.Origin.Mark(entry.Name), safefile.Write(path, func(w io.Writer) error { return set.Write(w, 6) })
}

// speedUps collects ratios to the peer, by space.
type speedUps struct{ full, compact []float64 }

func (b *bench) racePeer(ctx context.Context) (err error) {
	entries := datasets.Binary()
	if b.datasets != nil {
		if entries, err = datasets.Select(entries, b.datasets); err != nil {
			return err
		}
	}
	var all speedUps
	for _, entry := range entries {
		if err := b.raceOn(ctx, entry, &all); err != nil {
			return err
		}
	}
	b.report("peer / ours, full", fmt.Sprintf("geometric mean of %d", len(all.full)),
		record.GeometricMean(all.full), 1, target{atLeast: 10})
	b.report("peer / ours, compact", fmt.Sprintf("geometric mean of %d, n ≥ 1e6", len(all.compact)),
		record.GeometricMean(all.compact), 1, target{atLeast: 20})
	return nil
}

func (b *bench) raceOn(ctx context.Context, entry datasets.Entry, all *speedUps) error {
	path, title, err := b.textFile(ctx, entry)
	if err != nil {
		return err
	}
	source, err := b.library.Open(ctx, path, datasets.Options{Dim: entry.Dim})
	if err != nil {
		return err
	}
	debug.FreeOSMemory()
	repeats := 3
	if entry.Dim > 1e7 {
		repeats = 1
	}
	lines, err := b.runPython(ctx, 10*time.Minute, time.Duration(repeats)*time.Minute,
		peerScript, path, fmt.Sprint(entry.Dim), fmt.Sprint(repeats))
	if err != nil {
		return err
	}
	if len(lines) < 2 {
		b.report("peer / ours, full", title+": the peer takes over a minute", math.NaN(), math.NaN(), target{})
	}
	for _, line := range lines[min(1, len(lines)):] { // after the header
		var method methods.Name
		var iterations int
		var peer float64
		if _, err := fmt.Sscan(strings.ReplaceAll(line, ",", " "), &method, &iterations, &peer); err != nil || math.IsInf(peer, 1) {
			return fmt.Errorf("the peer gave no time on %s: %q", title, line)
		}
		full, err := timed(ctx, source, method, logistic.Full)
		if err != nil {
			return err
		}
		// The peer draws its own instance, so the counts can differ.
		name := fmt.Sprintf("%s, %s, %d and %d iterations", title, method, iterations, hit(full).K)
		b.report("peer / ours, full", name, peer, hit(full).Seconds, target{atLeast: 2})
		all.full = append(all.full, peer/hit(full).Seconds)
		if entry.Dim >= 1e6 {
			compact, err := timed(ctx, source, method, logistic.Compact)
			if err != nil {
				return err
			}
			b.report("peer / ours, compact", name, peer, hit(compact).Seconds, target{})
			all.compact = append(all.compact, peer/hit(compact).Seconds)
		}
		if method == methods.SOC && entry.Dim <= ipoptUpTo && ipopt.Version() != "" {
			rival, err := timed(ctx, source, methods.IPOPT, logistic.Full)
			if err != nil {
				return err
			}
			b.report("IPOPT / our SOC, full", title, hit(rival).Seconds, hit(full).Seconds, target{})
		}
	}
	return os.Remove(path)
}
