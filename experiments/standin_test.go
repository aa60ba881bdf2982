package experiments

import (
	"flag"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

var realRowsDir = flag.String("real-rows", "", "data `folder` for the tests that need real rows")

// medianIterations is over five instances, for NR-LALM, +SOC and L-AL.
func medianIterations(t *testing.T, set *datasets.Set) (medians []int) {
	t.Helper()
	for _, name := range []methods.Name{methods.NRLALM, methods.SOC, methods.LAL} {
		method, counts := name.Exact(), make([]int, 5)
		for i := range counts {
			in, err := logistic.Draw(set, uint64(i+1), logistic.Compact)
			check.OK(t, err)
			settings := solvers.Settings{Tolerance: runner.Target, MaxIterations: method.MaxIterations}
			result, err := solvers.Minimize(t.Context(), in.Problem(), in.X0, &settings, method.Solver)
			check.OK(t, err)
			check.Equal(t, "status", result.Status, solvers.Converged)
			counts[i] = result.Iterations
		}
		slices.Sort(counts)
		medians = append(medians, counts[len(counts)/2])
	}
	return medians
}

// This prints the table in docs/data.md.
func TestStandInIterations(t *testing.T) {
	if *realRowsDir == "" {
		t.Skip("needs -real-rows")
	}
	for _, entry := range datasets.Binary() {
		source, err := datasets.Library{Dir: *realRowsDir, Seed: 1}.Find(t.Context(), entry)
		if check.OK(t, err); !source.Origin.RealRows() {
			continue
		}
		set, err := source.Load(t.Context())
		check.OK(t, err)
		entry.Rows = set.Rows()
		t.Logf("%s, %d rows: real %v, synthetic %v", source.Origin.Mark(entry.Name), entry.Rows,
			medianIterations(t, set), medianIterations(t, datasets.StandIn(entry, 1)))
	}
}
