package libsvmtiming

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// This audit asks how much of the table's speed comes from adapting β, which the
// paper's Algorithm 2.1 does not do.

const (
	betaGridFile, betaTraceFile, betaFixedFile = "beta-grid.csv", "beta-trace.csv", "beta-fixed.csv"
	// smallBeta is the grid's least, and is tried on every set to show what one tuned β can do.
	smallBeta = 0.1
)

var (
	// betaSets are small enough for thousands of iterations in each cell.
	betaSets = []string{"duke", "leukemia"}
	betaGrid = gridOf([]float64{1, 10, methods.Rho, 1000, 10_000}, []float64{smallBeta, 0.3, 1, 3, methods.Beta, 30})
)

// untimedEnd is how an untimed run to 1e-8 ended.
type untimedEnd struct {
	Status     solvers.Status `csv:"status" doc:"How the untimed run to R² ≤ 1e-8 ended."`
	Iterations int            `csv:"iterations" doc:"The steps that it took."`
}

func (e untimedEnd) String() string {
	if e.Status != solvers.Converged {
		return fmt.Sprintf("more than %d (%v)", e.Iterations, e.Status)
	}
	return fmt.Sprint(e.Iterations)
}

// hit returns the iterations to the target, or NaN if it was missed.
func (e untimedEnd) hit() float64 {
	if e.Status != solvers.Converged {
		return math.NaN()
	}
	return float64(e.Iterations)
}

func solveUntimed(ctx context.Context, in *logistic.Instance, method methods.Exact) (trace runner.Trace, _ untimedEnd) {
	settings := &solvers.Settings{Tolerance: runner.Target, MaxIterations: method.MaxIterations, Callback: trace.Record}
	result, _ := solvers.Minimize(ctx, in.Problem(), in.X0, settings, method.Solver) // the status is the result
	return trace, untimedEnd{result.Status, result.Iterations}
}

// gridCell is one row of beta-grid.csv.
type gridCell struct {
	harness.DataSet
	Method methods.Name `csv:"method" doc:"The method."`
	Pair   pair
	Ending untimedEnd
}

func (gridCell) About() string { return "One run on the table's instance, at one pair (ρ, β)." }

// fixedRun is one row of beta-fixed.csv.
type fixedRun struct {
	harness.DataSet
	Beta     float64 `csv:"beta" doc:"The fixed proximal coefficient β."`
	Ending   untimedEnd
	Adaptive float64 `csv:"adaptive_iterations" doc:"The steps with β adapted, as in Table 5.1. Empty if that run failed."`
}

func (fixedRun) About() string {
	return "NR-LALM with a small fixed β on the table's instance, at the paper's ρ and limit on iterations."
}

func (x *auditPlan) planBetaAudit() {
	var cells []harness.Stored[[]gridCell]
	var pairs []harness.Stored[[]fixedRun]
	var traces []harness.Stored[[]iterateRow]
	for _, sized := range x.sets {
		source := sized.Source
		set := harness.DataSetOf(source)
		if x.NoAudit || source.Origin == datasets.User {
			continue
		}
		if source.Origin.RealRows() {
			pairs = append(pairs, addOnInstance(x, sized, "a small fixed β", func(ctx context.Context, in *logistic.Instance) []fixedRun {
				fixed := methods.Fixed.Exact().With(pair{methods.Rho, smallBeta}.values())
				fixed.MaxIterations = maxIterations
				_, own := solveUntimed(ctx, in, fixed)
				_, adaptive := solveUntimed(ctx, in, methods.NRLALM.Exact())
				return []fixedRun{{set, smallBeta, own, adaptive.hit()}}
			}))
		}
		if !slices.Contains(betaSets, source.Entry.Name) {
			continue
		}
		for _, name := range []methods.Name{methods.NRLALM, methods.SOC, methods.Fixed, methods.SOCFixed} {
			follow := func(ctx context.Context, in *logistic.Instance) []iterateRow {
				trace, _ := solveUntimed(ctx, in, name.Exact())
				return iterateRows(set, name, trace)
			}
			traces = append(traces, addOnInstance(x, sized, "trace of "+string(name), follow))
		}
		for _, name := range []methods.Name{methods.Fixed, methods.NRLALM} {
			scan := func(ctx context.Context, in *logistic.Instance) []gridCell {
				return scanGrid(ctx, in, set, name.Exact())
			}
			cells = append(cells, addOnInstance(x, sized, "grid of "+string(name), scan))
		}
	}
	harness.WriteRows(x.Plan, betaGridFile, cells)
	harness.WriteRows(x.Plan, betaFixedFile, pairs)
	harness.WriteRows(x.Plan, betaTraceFile, traces)
}

// auditGroup names the one group that all untimed tasks on a set share.
func auditGroup(source datasets.Source) string {
	return "audit of " + harness.DataSetOf(source).Title()
}

// tableInstance returns the instance that the table uses, in compact space.
func (x *auditPlan) tableInstance(ctx context.Context, set sizedSet) (*logistic.Instance, error) {
	_, in, err := runner.Request{Source: set.Source, Seed: x.Seed, Authors: set.Draws == harness.Authors, Space: logistic.Compact}.Instance(ctx)
	return in, err
}

// addOnInstance plans work on the instance that the table uses.
func addOnInstance[Row any](
	x *auditPlan, set sizedSet, name string, work func(context.Context, *logistic.Instance) []Row,
) harness.Stored[[]Row] {
	return harness.Add(x.Plan, harness.Task[[]Row]{
		Group: auditGroup(set.Source), Name: name, Key: set.Identity(), Stage: harness.Parallel, Memory: set.DataMemory(),
		Run: func(ctx context.Context) ([]Row, error) {
			in, err := x.tableInstance(ctx, set)
			if err != nil {
				return nil, err
			}
			return work(ctx, in), nil
		},
	})
}

func scanGrid(ctx context.Context, in *logistic.Instance, set harness.DataSet, method methods.Exact) (cells []gridCell) {
	for _, cell := range betaGrid.Cells() {
		_, end := solveUntimed(ctx, in, method.With(cell))
		cells = append(cells, gridCell{set, method.Name, pairOf(method, cell), end})
	}
	return cells
}

// endingAt returns how a method ended at the paper's ρ, among the cells of one set.
func endingAt(cells []gridCell, method methods.Name, beta float64) untimedEnd {
	if i := slices.IndexFunc(cells, func(c gridCell) bool { return c.Method == method && c.Pair == pair{methods.Rho, beta} }); i >= 0 {
		return cells[i].Ending
	}
	return untimedEnd{}
}

// fixedHeadline gives a good fixed β beside a bad one. It is empty without real rows.
func fixedHeadline(cells []gridCell, small []fixedRun) string {
	var facts []string
	if cells = record.Where(cells, func(c gridCell) bool { return c.Origin.RealRows() }); len(cells) > 0 {
		set := cells[len(cells)-1].DataSet
		cells = record.Where(cells, func(c gridCell) bool { return c.DataSet == set })
		facts = append(facts, fmt.Sprintf("On %s NR-LALM takes %v iterations at β = %v and %v at β = %v, against %v when β adapts.",
			set.Title(), endingAt(cells, methods.Fixed, methods.Beta), methods.Beta, endingAt(cells, methods.Fixed, smallBeta), smallBeta,
			endingAt(cells, methods.NRLALM, methods.Beta)))
	}
	failed := record.Where(small, func(r fixedRun) bool { return r.Ending.Status != solvers.Converged })
	won := record.Where(small, func(r fixedRun) bool { return r.Ending.hit() < r.Adaptive })
	switch {
	case len(small) > 1:
		facts = append(facts, fmt.Sprintf("β = %v beats adapting on %d of %d sets, and fails on %d.", smallBeta, len(won), len(small), len(failed)))
	case len(small) == 1 && facts == nil:
		facts = append(facts, fmt.Sprintf("On %s NR-LALM takes %v iterations at β = %v, against %v when β adapts.",
			small[0].Title(), small[0].Ending, smallBeta, small[0].Adaptive))
	case facts == nil:
		return ""
	}
	return "Table 5.1 adapts β. The theorems keep it fixed, and a fixed β needs tuning. " + strings.Join(facts, " ")
}

const fixedTitle = "Fixed against adaptive β"

func betaSections(folder harness.Folder) ([]harness.Section, error) {
	cells, err1 := record.Read[gridCell](folder.Path(betaGridFile))
	trace, err2 := record.Read[iterateRow](folder.Path(betaTraceFile))
	small, err3 := harness.ReadSince[fixedRun](folder, 4, betaFixedFile)
	if err := cmp.Or(err1, err2, err3); err != nil || len(cells)+len(small) == 0 {
		return nil, err
	}
	headline := fixedHeadline(cells, small)
	if len(cells) == 0 {
		return []harness.Section{{
			Part: harness.Audit, Title: fixedTitle, Headline: headline, Finding: headline, Data: []string{betaFixedFile},
		}}, nil
	}
	data := []string{betaTraceFile}
	if len(small) > 0 {
		data = append(data, betaFixedFile)
	}
	_, curves := convergencePanels(trace, runner.Target)
	var heatMaps []plots.Panel
	var stated, tuned []string
	for _, set := range record.GroupBy(cells, func(c gridCell) harness.DataSet { return c.DataSet }) {
		best := gridCell{Ending: untimedEnd{Iterations: math.MaxInt}}
		for _, c := range set.Rows {
			if c.Method == methods.Fixed && c.Ending.hit() < float64(best.Ending.Iterations) {
				best = c
			}
		}
		fixed, adaptive := endingAt(set.Rows, methods.Fixed, methods.Beta), endingAt(set.Rows, methods.NRLALM, methods.Beta)
		stated = append(stated, fmt.Sprintf("%v against %v on %s", fixed, adaptive, set.Key.Title()))
		if best.Ending.Status == solvers.Converged {
			tuned = append(tuned, fmt.Sprintf("%v iterations on %s, at ρ = %g and β = %g",
				best.Ending, set.Key.Title(), best.Pair.Rho, best.Pair.Beta))
		}
		for _, method := range record.GroupBy(set.Rows, func(c gridCell) methods.Name { return c.Method }) {
			heatMaps = append(heatMaps, heatMap(method.Rows))
		}
	}
	if len(tuned) == 0 {
		tuned = []string{"more than the limit everywhere"}
	}
	return []harness.Section{{
		Part: harness.Audit, Title: fixedTitle, FigureName: "audit-beta", Figure: plots.Figure{Panels: curves},
		Headline: headline, Data: data,
		Finding: strings.TrimSpace(headline + " At ρ = 100 and β = 10, which the authors meant as a first value, NR-LALM's " +
			"iterations with β fixed and with β adapted are " +
			strings.Join(stated, ", and ") + "; the paper's limit is 200."),
		Caption: "The theorems are about Algorithm 2.1, which keeps β fixed. The times in Table 5.1 come from a variant " +
			"that adapts it.",
	}, {
		Part: harness.Audit, Title: "Iterations over ρ and β", FigureName: "audit-beta-grid", Data: []string{betaGridFile},
		Figure:  plots.Figure{Panels: heatMaps, Height: 0.8},
		Finding: "The best fixed pair on the grid takes " + strings.Join(tuned, ", and ") + ".",
		Caption: "Iterations of NR-LALM to R² ≤ 1e-8. A dash is a run that failed, or met its limit: 5,000 with β fixed, " +
			"200 with β adapted.",
	}}, nil
}

// heatMap draws the cells of one method on one set.
func heatMap(cells []gridCell) plots.Panel {
	panel := harness.HeatMap(betaGrid, cells, func(c gridCell) (settings.Values, float64) { return c.Pair.values(), c.Ending.hit() })
	panel.Title, panel.X.Label, panel.Y.Label, panel.Heat.Min, panel.Heat.Max = cells[0].Title()+", fixed β", "β", "ρ", 10, 5000
	if cells[0].Method != methods.Fixed {
		panel.Title, panel.X.Label = cells[0].Title()+", adaptive β", "First β"
	}
	return panel
}
