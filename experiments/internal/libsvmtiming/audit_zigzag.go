package libsvmtiming

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/solvers"
)

// This audit asks why the correction loses on url, the one set that L-AL wins in the paper.
//
// Along a direction of curvature L, a step multiplies the error by 1 − L/β and achieves
// 2 − L/β of the predicted fall. With β just above L/2 it overshoots to almost the same
// error, yet achieves the 5% that the rule asks for, so β stays and the run zigzags. If that
// is the cause, then doubling β once ends it, and it comes and goes with the first β, of
// which every later β is a multiple by a power of two. Both are measured here.

const (
	zigzagSet             = "url"
	zigzagFile, phaseFile = "zigzag.csv", "first-beta.csv"
	// reversal is the cosine below which a step undoes the one before.
	reversal = -0.9
)

// zigzag is one row of zigzag.csv: NR-LALM+SOC on one instance, at the paper's pair.
type zigzag struct {
	harness.DataSet
	Instance   int     `csv:"instance" doc:"The random instance, from 0."`
	Iterations int     `csv:"iterations" doc:"Those of NR-LALM+SOC."`
	Baseline   int     `csv:"l_al_iterations" doc:"Those of L-AL."`
	Reversals  int     `csv:"reversals" doc:"The most steps in a row that each undo the last, at one β."`
	Beta       float64 `csv:"beta" doc:"That β."`
	Shrink     float64 `csv:"shrink" doc:"The median of their lengths over the last one's."`
	Doubled    int     `csv:"iterations_if_beta_doubled" doc:"The iterations in all if β is doubled once, after the first of those steps."`
}

func (zigzag) About() string { return "NR-LALM+SOC on one random instance, at the paper's ρ and β." }

func (x *auditPlan) planZigzagAudit() {
	var zigzags []harness.Stored[[]zigzag]
	var phases []harness.Stored[[]trial]
	for _, set := range x.sets {
		if !x.tunes(set) || !set.Origin.RealRows() || set.Entry.Name != zigzagSet {
			continue
		}
		zigzags = append(zigzags, addOnRows(x, set, "zigzag", 1, func(ctx context.Context, t trials) (rows []zigzag, _ error) {
			err := t.each(ctx, "instance", freshInstances, func(in instance) {
				row := findZigzag(ctx, in.Problem(), in.X0, pair{methods.Rho, methods.Beta})
				row.DataSet, row.Instance = t.DataSet, in.row.Instance
				row.Baseline = in.try(ctx, methods.LAL.Exact(), nil, asPublished).Iterations
				rows = append(rows, row)
			})
			return rows, err
		}))
		phases = append(phases, addOnRows(x, set, "first β", 1, sweepFirstBeta))
	}
	harness.WriteRows(x.Plan, zigzagFile, zigzags)
	harness.WriteRows(x.Plan, phaseFile, phases)
}

// sweepFirstBeta tries eight values to an octave, for an octave each side of the paper's.
func sweepFirstBeta(ctx context.Context, t trials) (rows []trial, _ error) {
	var betas []float64
	for k := -8.; k <= 8; k++ {
		betas = append(betas, methods.Beta*math.Exp2(k/8))
	}
	err := t.each(ctx, "instance", 3, func(in instance) {
		for _, cell := range gridOf([]float64{methods.Rho}, betas).Cells() {
			for _, method := range linearized {
				rows = append(rows, in.try(ctx, method.Exact(), cell, "sweep"))
			}
		}
	})
	return rows, err
}

// findZigzag follows a run for its longest zigzag, and runs on from there with β doubled.
func findZigzag(ctx context.Context, problem solvers.Problem, x0 []float64, p pair) zigzag {
	type stretch struct {
		k         int
		x, lambda []float64
		beta      float64
		shrinks   []float64
	}
	var current, longest stretch
	at, step, lastStep, lastBeta := slices.Clone(x0), make([]float64, len(x0)), make([]float64, len(x0)), 0.0
	settings := solvers.Settings{Tolerance: runner.Target, MaxIterations: maxIterations, Callback: func(it solvers.Iterate) error {
		floats.SubTo(step, it.Point.X(), at)
		length, lastLength := floats.Norm(step, 2), floats.Norm(lastStep, 2)
		if it.Beta != lastBeta || floats.Dot(step, lastStep) >= reversal*length*lastLength {
			current = stretch{}
		} else {
			if current.shrinks == nil {
				current = stretch{k: it.K, x: slices.Clone(it.Point.X()), lambda: slices.Clone(it.Lambda), beta: it.Beta}
			}
			if current.shrinks = append(current.shrinks, length/lastLength); len(current.shrinks) > len(longest.shrinks) {
				longest = current
			}
		}
		copy(at, it.Point.X())
		step, lastStep, lastBeta = lastStep, step, it.Beta
		return nil
	}}
	result, _ := solvers.Minimize(ctx, problem, x0, &settings, methods.SOC.Exact().With(p.values()).Solver) // a failure shows in the count
	row := zigzag{
		Iterations: result.Iterations, Doubled: result.Iterations, Reversals: len(longest.shrinks),
		Beta: cmp.Or(longest.beta, math.NaN()), Shrink: record.Median(longest.shrinks),
	}
	if row.Reversals > 0 {
		settings.Callback, settings.Lambda = nil, longest.lambda
		doubled := methods.SOC.Exact().With(pair{p.Rho, 2 * longest.beta}.values())
		rest, err := solvers.Minimize(ctx, problem, longest.x, &settings, doubled.Solver)
		if row.Doubled = longest.k + rest.Iterations; err != nil {
			row.Doubled = maxIterations
		}
	}
	return row
}

func zigzagSections(folder harness.Folder) ([]harness.Section, error) {
	rows, err1 := harness.ReadSince[zigzag](folder, 2, zigzagFile)
	sweep, err2 := harness.ReadSince[trial](folder, 2, phaseFile)
	if err := cmp.Or(err1, err2); err != nil || len(rows) == 0 || len(sweep) == 0 {
		return nil, err
	}
	median := func(rows []zigzag, value func(zigzag) int) float64 {
		return record.Median(record.Column(rows, func(z zigzag) float64 { return float64(value(z)) }))
	}
	own, baseline := median(rows, func(z zigzag) int { return z.Iterations }), median(rows, func(z zigzag) int { return z.Baseline })
	reversals, doubled := median(rows, func(z zigzag) int { return z.Reversals }), median(rows, func(z zigzag) int { return z.Doubled })
	section := harness.Section{
		Part: harness.Audit, Title: "The correction on url", FigureName: "audit-first-beta", Data: []string{phaseFile, zigzagFile},
		Figure: plots.Figure{Panels: []plots.Panel{sweepPanel(sweep)}},
		Finding: fmt.Sprintf("On %s, in the median of %d instances, NR-LALM+SOC takes %g iterations and L-AL %g. For %g steps in "+
			"a row it undoes the step before while β stays put, and doubling β once there makes it %g iterations.",
			rows[0].Title(), len(rows), own, baseline, reversals, doubled),
		Caption: "Iterations at ρ = 100 against the first β: median and range over three instances. β only doubles and halves, " +
			"so the first β fixes the values that it can take. If one lies just above half the curvature, a step overshoots " +
			"to almost the same error but is accepted, and the rule leaves β there. L-AL halves β at every iteration.",
	}
	if stuck := record.Where(rows, func(z zigzag) bool { return z.Reversals > 0 }); len(stuck) > 0 {
		section.Finding += fmt.Sprintf(" That β is %.3g, and each step is %.2f times as long as the last.",
			record.Median(record.Column(stuck, func(z zigzag) float64 { return z.Beta })),
			record.Median(record.Column(stuck, func(z zigzag) float64 { return z.Shrink })))
	}
	return []harness.Section{section}, nil
}

func sweepPanel(sweep []trial) plots.Panel {
	panel := plots.Panel{
		Title: sweep[0].Title(), X: plots.Axis{Label: "First β", Log: true}, Y: plots.Axis{Label: "Iterations"},
	}
	for _, method := range record.GroupBy(sweep, func(t trial) methods.Name { return t.Method }) {
		series := plots.SeriesOf(method.Key, plots.Joined)
		for _, first := range record.GroupBy(method.Rows, func(t trial) float64 { return t.Pair.Beta }) {
			counts := record.Column(first.Rows, measures[0].cost)
			series.AddBand(first.Key, record.Median(counts), slices.Min(counts), slices.Max(counts))
		}
		panel.Series = append(panel.Series, series)
	}
	return panel
}
