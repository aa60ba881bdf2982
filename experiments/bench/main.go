// Bench measures the solvers against a NumPy/SciPy peer, IPOPT and this machine's
// memory bandwidth, in one run and on one thread each, and prints the ratios beside
// their targets. A miss is reported, and is not an error.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime/debug"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
)

// bench is one invocation.
type bench struct {
	out, dataDir, python string
	only, datasets       []string

	work    string // a temporary folder
	library datasets.Library
	ratios  []ratio
}

// ratio is one row of ratios.csv.
type ratio struct {
	Work string  `csv:"work"`
	Case string  `csv:"case"`
	Over float64 `csv:"numerator"`
	By   float64 `csv:"denominator"`
	// Value is Over/By.
	Value  float64 `csv:"ratio"`
	Target string  `csv:"target"`
	Result string  `csv:"result"`
}

// target is the range in which a ratio should lie. The zero value is no target.
type target struct{ atLeast, atMost float64 }

func main() {
	timing.ServeIfWorker()
	var b bench
	cli.Main("bench", "measures speed and memory against their targets.", func(flags *flag.FlagSet) {
		flags.StringVar(&b.out, "out", "results", "`folder` for the results")
		flags.StringVar(&b.dataDir, "data-dir", harness.DefaultDataDir, "`folder` of LIBSVM files under their official names")
		flags.StringVar(&b.python, "python", "", "`interpreter` that has SciPy and scikit-learn (default: the first that does)")
		cli.List(flags, &b.only, "only", "`parts` to run: peer, memory, softmax, figure, parse, scaling, control")
		cli.List(flags, &b.datasets, "datasets", "`names` of the shapes to race the peer on")
	}, func(ctx context.Context) error {
		if err := (&harness.Options{Out: b.out, DataDir: b.dataDir}).Validate(); err != nil {
			return err
		}
		return harness.Locked(ctx, b.out, false, func() error { return b.run(ctx) })
	})
}

type part struct {
	name string
	run  func(context.Context) error
}

func (b *bench) run(ctx context.Context) (err error) {
	parts := []part{
		{"peer", b.racePeer}, {"memory", b.memoryLimit}, {"softmax", b.softmaxGradient}, {"figure", b.wholeFigure},
		{"parse", b.parsing}, {"scaling", b.scaling}, {"control", b.sparseConstraints},
	}
	for _, name := range b.only {
		if !slices.ContainsFunc(parts, func(p part) bool { return p.name == name }) {
			return fmt.Errorf("unknown part %q (see -help)", name)
		}
	}
	// Not the system's temporary folder, which may be in memory: one file is over 1 GB.
	if b.work, err = os.MkdirTemp(b.out, "bench-work-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.work)) }()
	b.library = (&harness.Options{Out: b.work, DataDir: b.dataDir, Seed: 1}).Library()

	m := machine.Describe()
	fmt.Printf("%s, %d cores, %s, %s kernels, commit %s\n", m.CPU, m.Cores, m.Go, m.Kernels, m.Commit)
	for _, p := range parts {
		if b.only != nil && !slices.Contains(b.only, p.name) {
			continue
		}
		debug.FreeOSMemory()
		// What has been measured is kept, even if this part fails.
		if err := errors.Join(p.run(ctx), record.Write(filepath.Join(b.out, "bench", "ratios.csv"), b.ratios)); err != nil {
			return err
		}
	}
	count := func(result string) int {
		return len(record.Where(b.ratios, func(r ratio) bool { return r.Result == result }))
	}
	fmt.Printf("\n%d targets met, %d missed; see %s\n", count("met"), count("MISSED"), filepath.Join(b.out, "bench"))
	return nil
}

// report prints and keeps the ratio over/by.
func (b *bench) report(work, name string, over, by float64, t target) {
	r := ratio{Work: work, Case: name, Over: over, By: by, Value: over / by}
	outcome := map[bool]string{true: "met", false: "MISSED"}
	switch {
	case math.IsNaN(r.Value):
		r.Result = "not measured"
	case t.atLeast > 0:
		r.Target, r.Result = fmt.Sprint("≥ ", t.atLeast), outcome[r.Value >= t.atLeast]
	case t.atMost > 0:
		r.Target, r.Result = fmt.Sprint("≤ ", t.atMost), outcome[r.Value <= t.atMost]
	}
	b.ratios = append(b.ratios, r)
	fmt.Printf("%-25s %-56s %9.3g / %-9.3g = %7.2f  %-6s %s\n", work, name, over, by, r.Value, r.Target, r.Result)
}
