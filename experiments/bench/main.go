// Bench measures the solvers against a NumPy/SciPy peer, IPOPT, Pyomo, Ceres, fatrop, the AMPL Solver Library
// and the limits of this machine, in one run and on one thread each, and prints the ratios
// beside their targets. A miss is reported, and is not an error.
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
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

// bench is one invocation.
type bench struct {
	out, dataDir, python string
	only, datasets       []string
	folders, models      []string
	ipopt, grids, ceres  string
	large                []string
	limit                time.Duration

	work    string // a temporary folder
	library datasets.Library
	ratios  []ratio
}

// ratio is one row of ratios.csv.
type ratio struct {
	Work   string  `csv:"work" doc:"What is divided by what."`
	Case   string  `csv:"case" doc:"What it was measured on."`
	Over   float64 `csv:"numerator" doc:"Seconds, bytes or a count, as the work says."`
	By     float64 `csv:"denominator" doc:"The same, or 1."`
	Value  float64 `csv:"ratio" doc:"The numerator over the denominator."`
	Target string  `csv:"target" doc:"The bound on the ratio, if it has one."`
	Result string  `csv:"result" doc:"met, MISSED, not measured, or empty where there is no target."`
}

// About says what one row is.
func (ratio) About() string { return "One measured ratio, beside its target." }

// target is the range in which a ratio should lie. The zero value is no target.
type target struct{ atLeast, atMost float64 }

func main() {
	runner.ServeIfTimed()
	boundedSolver.Serve(serveBounded)
	rocketBuilder.Serve(serveRocket)
	fitter.Serve(serveFit)
	var b bench
	harness.Main("bench", "measures speed and memory against their targets.", func(flags *flag.FlagSet) {
		flags.StringVar(&b.out, "out", harness.DefaultOut, "`folder` for the results")
		flags.StringVar(&b.dataDir, "data-dir", harness.DefaultDataDir, "`folder` of LIBSVM files under their official names")
		flags.StringVar(&b.python, "python", "", "`interpreter` to try first for SciPy, scikit-learn, Pyomo and CasADi")
		flags.StringVar(&b.ipopt, "ipopt", "", "IPOPT's `program` (default: ipopt on the PATH; for the part ipopt, one built on the system's library)")
		flags.StringVar(&b.ceres, "ceres", "", "`folder` in which Ceres 2.2 is installed (default: the active conda environment, or /usr)")
		flags.StringVar(&b.grids, "grids", "", "`folder` of power grids as .nl files, and perhaps their published.csv")
		flags.DurationVar(&b.limit, "limit", 100*time.Second, "most `time` for a solver on a large model or a grid")
		harness.ListFlag(flags, &b.large, "large", "`names` of the models for the part large, such as rocket-400")
		harness.ListFlag(flags, &b.only, "only", "`parts` to run: "+strings.Join(b.partNames(), ", "))
		harness.ListFlag(flags, &b.datasets, "datasets", "`names` of the shapes to race the peer on")
		harness.ListFlag(flags, &b.folders, "problems", "`folders` of .nl files for the parts ipopt and asl, besides cute in -data-dir")
		harness.ListFlag(flags, &b.models, "models", "`names` of the only .nl models to use")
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

func (b *bench) parts() []part {
	return []part{
		{"ipopt", b.raceIPOPT}, {"asl", b.raceASL}, {"factor", b.denseFactor},
		{"large", b.raceLarge}, {"grids", b.raceGrids}, {"sums", b.longSums}, {"threads", b.twoThreads},
		{"pyomo", b.racePyomo}, {"resolve", b.resolving}, {"fatrop", b.raceFatrop}, {"ceres", b.raceCeres}, {"fits", b.fitScaling},
		{"peer", b.racePeer}, {"memory", b.memoryLimit}, {"auto", b.autoOnWidest}, {"softmax", b.softmaxGradient},
		{"figure", b.wholeFigure}, {"parse", b.parsing}, {"xz", b.decoding}, {"scaling", b.scaling},
		{"control", b.sparseConstraints}, {"bounded", b.boundedScaling},
		{"scipy", b.raceSciPy},
	}
}

func (b *bench) partNames() []string {
	return record.Column(b.parts(), func(p part) string { return p.name })
}

// path returns where a file of results goes.
func (b *bench) path(name string) string { return filepath.Join(b.out, "bench", name) }

func (b *bench) run(ctx context.Context) (err error) {
	for _, name := range b.only {
		if !slices.Contains(b.partNames(), name) {
			return fmt.Errorf("unknown part %q (see -help)", name)
		}
	}
	if b.limit <= 0 {
		return fmt.Errorf("-limit must be positive, not %v", b.limit)
	}
	out, err := filepath.Abs(b.out) // solvers run in other folders
	if err != nil {
		return err
	}
	// Not the system's temporary folder, which may be in memory: one file is over 1 GB.
	if b.work, err = os.MkdirTemp(out, "bench-work-"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.work)) }()
	b.library = (&harness.Options{Out: b.work, DataDir: b.dataDir, Seed: 1}).Library()

	m := harness.DescribeMachine()
	fmt.Printf("%s, %d cores, %s, %s kernels, commit %s\n", m.CPU, m.Cores, m.Go, m.Kernels, m.Commit)
	for _, p := range b.parts() {
		if b.only != nil && !slices.Contains(b.only, p.name) {
			continue
		}
		debug.FreeOSMemory()
		err := p.run(ctx)
		if errors.As(err, new(missingError)) && b.only == nil { // the other parts can do without it
			b.report(p.name, err.Error(), math.NaN(), math.NaN(), target{})
			err = nil
		}
		// What has been measured is kept, even if this part fails.
		if err := errors.Join(err, record.Write(b.path("ratios.csv"), b.ratios)); err != nil {
			return err
		}
	}
	count := func(result string) int {
		return len(record.Where(b.ratios, func(r ratio) bool { return r.Result == result }))
	}
	fmt.Printf("\n%d targets met, %d missed, %d rows not measured; see %s\n", count("met"), count("MISSED"), count("not measured"), b.path(""))
	return nil
}

// reportMean reports the geometric mean of some ratios.
func (b *bench) reportMean(work, name string, ratios []float64, t target) {
	b.report(work, fmt.Sprintf("%s, geometric mean of %d", name, len(ratios)), record.GeometricMean(ratios), 1, t)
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
	fmt.Printf("%-26s %-56s %9.3g / %-9.3g = %7.2f  %-6s %s\n", work, name, over, by, r.Value, r.Target, r.Result)
}
