package libsvmtiming

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// This audit asks how much of the lead over L-AL is left when every method gets the same
// tuning. The paper gives all three one pair (ρ, β), which need not suit them equally.

const (
	tuningFile = "tuning.csv"
	// maxIterations is the paper's limit.
	maxIterations = 200
	// freshInstances is how many instances a choice is measured on.
	freshInstances = 10
	// quickRows and quickNonzeros are the most of a set that the quick profile tunes on.
	quickRows, quickNonzeros = 3000, 1_000_000
)

var linearized = []methods.Name{methods.NRLALM, methods.SOC, methods.LAL}

func gridOf(rhos, betas []float64) settings.Grid {
	return settings.Grid{{Name: methods.RhoSetting.Name, Numbers: rhos}, {Name: methods.BetaSetting.Name, Numbers: betas}}
}

// pair is a cell of such a grid, as the files have it.
type pair struct {
	Rho  float64 `csv:"rho" doc:"The penalty ρ, or 0 for a method that has none."`
	Beta float64 `csv:"beta" doc:"The proximal coefficient β, or its first value where it adapts; 0 likewise."`
}

// pairOf returns what a method makes of a cell.
func pairOf(method methods.Exact, cell settings.Values) (p pair) {
	for _, s := range method.Settings() {
		switch s.Name {
		case methods.RhoSetting.Name:
			p.Rho = s.In(cell)
		case methods.BetaSetting.Name:
			p.Beta = s.In(cell)
		}
	}
	return p
}

func (p pair) values() settings.Values { return gridOf([]float64{p.Rho}, []float64{p.Beta}).Cells()[0] }

// role is why a run was made: to choose a pair, or to measure one on a fresh instance.
type role string

const (
	choosing        role = "choose"
	asPublished     role = "paper"
	bestIterations  role = "tuned-for-iterations"
	bestEvaluations role = "tuned-for-evaluations"
)

// trial is one row of tuning.csv.
type trial struct {
	harness.DataSet
	Method      methods.Name `csv:"method" doc:"The method."`
	Pair        pair
	Iterations  int            `csv:"iterations" doc:"The steps taken, to R² ≤ 1e-8 or to the end."`
	Evaluations int            `csv:"evaluations" doc:"Those of f, rejected trials included, plus those of ∇f."`
	Func        int            `csv:"f_evaluations" doc:"Those of f."`
	Grad        int            `csv:"gradients" doc:"Those of ∇f."`
	Status      solvers.Status `csv:"status" doc:"How the run ended."`
	Role        role           `csv:"role" doc:"Why it was made: to choose a pair, to measure the paper's or a tuned one on a fresh instance, or to sweep β."`
	Instance    int            `csv:"instance" doc:"The random instance, from 0."`
	Seed        uint64         `csv:"seed" doc:"Its seed."`
	Rows        int            `csv:"rows" doc:"N, the training rows."`
}

func (trial) About() string { return "One untimed run on a random instance, at one pair (ρ, β)." }

// measure is a way to count the work of a run. Each gets its own choice of pair.
type measure struct {
	name  string
	tuned role
	// cost charges a failed run at least as much as one that met the limit.
	cost func(trial) float64
}

var measures = [2]measure{
	{"iterations", bestIterations, func(t trial) float64 { return t.charge(t.Iterations, maxIterations) }},
	{"evaluations", bestEvaluations, func(t trial) float64 { return t.charge(t.Evaluations, 2*maxIterations) }},
}

func (t trial) charge(count, ifFailed int) float64 {
	if t.Status != solvers.Converged {
		count = max(count, ifFailed)
	}
	return float64(count)
}

// choose returns the pair of least mean cost among the trials of one method.
func (m measure) choose(trials []trial) pair {
	mean := func(g record.Group[pair, trial]) float64 { return record.Mean(record.Column(g.Rows, m.cost)) }
	return slices.MinFunc(record.GroupBy(trials, func(t trial) pair { return t.Pair }),
		func(a, b record.Group[pair, trial]) int { return cmp.Compare(mean(a), mean(b)) }).Key
}

// tuned returns the linearized methods and the guests in Go, if the race has all of the
// former, or else a guest and L-AL to measure it by.
func (x *auditPlan) tuned() []methods.Exact {
	own := record.Where(x.entrants, func(m methods.Exact) bool { return slices.Contains(linearized, m.Name) })
	guests := record.Where(x.entrants, func(m methods.Exact) bool { return m.Name.Guest() && m.Command == "" })
	if x.hasLinearized() || guests != nil && slices.ContainsFunc(own, func(m methods.Exact) bool { return m.Name == methods.LAL }) {
		return append(own, guests...)
	}
	return nil
}

// tunes reports whether there is something to tune, and the set is worth tuning on.
func (x *auditPlan) tunes(set sizedSet) bool {
	return !x.NoAudit && x.tuned() != nil && (set.Origin.RealRows() || set.Origin == datasets.User && x.Profile == harness.Paper)
}

// hasLinearized reports whether the race has NR-LALM, +SOC and L-AL.
func (x *auditPlan) hasLinearized() bool {
	return len(record.Where(x.entrants, func(m methods.Exact) bool { return slices.Contains(linearized, m.Name) })) == len(linearized)
}

// choosingInstances returns how many instances a pair is chosen on.
func (x *auditPlan) choosingInstances() int {
	if x.Profile == harness.Quick {
		return 3
	}
	return 5
}

func (x *auditPlan) planTuningAudit() {
	var tasks []harness.Stored[[]trial]
	for _, set := range record.Where(x.sets, x.tunes) {
		for _, method := range x.tuned() {
			tasks = append(tasks, addOnRows(x, set, "tuning of "+string(method.Name), 1, func(ctx context.Context, t trials) ([]trial, error) {
				return t.tune(ctx, method, x.choosingInstances())
			}))
		}
	}
	if len(tasks) > 0 && x.Profile == harness.Quick {
		x.Cut("The audits tune on 3 instances in place of 5, and thin a set to 3,000 rows and a million nonzeros for that.")
	}
	harness.WriteRows(x.Plan, tuningFile, tasks)
}

// trials makes untimed runs on random instances of one set.
type trials struct {
	harness.DataSet
	rows *datasets.Set
	seed uint64
}

// addOnRows plans work on a set, thinned under the quick profile, that holds some instances at once.
func addOnRows[Row any](
	x *auditPlan, set sizedSet, name string, held int, work func(context.Context, trials) ([]Row, error),
) harness.Stored[[]Row] {
	return harness.Add(x.Plan, harness.Task[[]Row]{
		Group: auditGroup(set.Source), Name: name, Key: fmt.Sprintln(set.Identity(), x.Profile),
		Stage: harness.Parallel, Memory: set.DataMemory() * harness.Bytes(1+held) / 2,
		Run: func(ctx context.Context) ([]Row, error) {
			rows, err := set.Load(ctx)
			if err != nil {
				return nil, err
			}
			if x.Profile == harness.Quick {
				rows = thin(rows, min(quickNonzeros, len(rows.Index)*quickRows/rows.Rows()))
			}
			return work(ctx, trials{harness.DataSetOf(set.Source), rows, x.Seed})
		},
	})
}

// thin keeps evenly spaced rows of each class, about the given nonzeros in all. A class
// keeps the two rows that the split needs.
func thin(set *datasets.Set, nonzeros int) *datasets.Set {
	if len(set.Index) <= nonzeros {
		return set
	}
	kept, seen := &datasets.Set{Dim: set.Dim, Start: []int{0}}, map[float64]int{}
	for i, label := range set.Labels {
		seen[label]++
		if n := seen[label]; n <= 2 || n*nonzeros/len(set.Index) > (n-1)*nonzeros/len(set.Index) {
			index, value := set.Row(i)
			kept.Index, kept.Value = append(kept.Index, index...), append(kept.Value, value...)
			kept.Labels, kept.Start = append(kept.Labels, label), append(kept.Start, len(kept.Index))
		}
	}
	return kept
}

// instance is a drawn instance, with the columns that name it.
type instance struct {
	*logistic.Instance
	row trial
}

// each calls work on the first instances of a stream of seeds.
func (t trials) each(ctx context.Context, stream string, count int, work func(instance)) error {
	for i := 0; i < count && ctx.Err() == nil; i++ {
		seed := seeds.Derive(t.seed, stream, i)
		in, err := logistic.Draw(t.rows, seed, logistic.Compact)
		if err != nil {
			return err
		}
		work(instance{in, trial{DataSet: t.DataSet, Instance: i, Seed: seed, Rows: in.TrainRows()}})
	}
	return ctx.Err()
}

func (in instance) try(ctx context.Context, method methods.Exact, cell settings.Values, why role) trial {
	limits := &solvers.Settings{Tolerance: runner.Target, MaxIterations: maxIterations}
	result, _ := solvers.Minimize(ctx, in.Problem(), in.X0, limits, method.With(cell).Solver) // the status is the result
	t := in.row
	t.Method, t.Pair, t.Role, t.Status, t.Iterations = method.Name, pairOf(method, cell), why, result.Status, result.Iterations
	t.Func, t.Grad, t.Evaluations = result.Counts.Func, result.Counts.Grad, result.Counts.Func+result.Counts.Grad
	return t
}

// tune runs the grid on some instances, and then its best pairs and the paper's on others.
func (t trials) tune(ctx context.Context, method methods.Exact, instances int) (rows []trial, _ error) {
	cells := settings.Grid(record.Where(tuningGrid, func(a settings.Axis) bool { return method.Settings().Has(a.Name) })).Cells()
	err := t.each(ctx, "tuning", instances, func(in instance) {
		for _, cell := range cells {
			rows = append(rows, in.try(ctx, method, cell, choosing))
		}
	})
	if err != nil {
		return nil, err
	}
	grid := rows
	err = t.each(ctx, "instance", freshInstances, func(in instance) {
		rows = append(rows, in.try(ctx, method, nil, asPublished))
		for _, m := range measures {
			rows = append(rows, in.try(ctx, method, m.choose(grid).values(), m.tuned))
		}
	})
	return rows, err
}
