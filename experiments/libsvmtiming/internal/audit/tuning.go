package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// This audit asks how much of the lead over L-AL is left when every method gets the same
// tuning. The paper gives all three one pair (ρ, β), which need not suit them equally.

const (
	tuningFile = "tuning.csv"
	// maxIterations is the paper's limit.
	maxIterations = 200
	// freshInstances is how many instances a choice is measured on.
	freshInstances = 10
	// quickNonzeros is the most of a set that the quick profile tunes on.
	quickNonzeros = 1_000_000
)

var (
	linearized  = []methods.Name{methods.NRLALM, methods.SOC, methods.LAL}
	tuningRhos  = []float64{0.3, 1, 3, 10, 30, methods.Rho}
	tuningBetas = []float64{0.01, 0.1, 1, methods.Beta}
	papersPair  = pair{methods.Rho, methods.Beta}
)

// pair is the penalty and the first proximal coefficient.
type pair struct {
	Rho  float64 `csv:"rho"`
	Beta float64 `csv:"beta"`
}

func (p pair) solver(method methods.Name) solvers.Method {
	if method == methods.LAL {
		return lal.Method{Rho: p.Rho, Beta: p.Beta}
	}
	return lalm.Adaptive{Rho: p.Rho, Beta: p.Beta, SOC: method == methods.SOC}
}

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
	Method     methods.Name `csv:"method"`
	Pair       pair
	Iterations int `csv:"iterations"`
	// Evaluations is those of f, rejected trials included, plus those of ∇f.
	Evaluations int            `csv:"evaluations"`
	Func        int            `csv:"f_evaluations"`
	Grad        int            `csv:"gradients"`
	Status      solvers.Status `csv:"status"`
	Role        role           `csv:"role"`
	Instance    int            `csv:"instance"`
	Seed        uint64         `csv:"seed"`
	Rows        int            `csv:"rows"`
}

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
	mean := func(g record.Group[pair, trial]) float64 { return summary.Mean(record.Column(g.Rows, m.cost)) }
	return slices.MinFunc(record.GroupBy(trials, func(t trial) pair { return t.Pair }),
		func(a, b record.Group[pair, trial]) int { return cmp.Compare(mean(a), mean(b)) }).Key
}

// tunes reports whether the linearized methods are all in the race, and the set is worth tuning on.
func (x *plan) tunes(set measured.Set) bool {
	raced := record.Where(x.entrants, func(m methods.Exact) bool { return slices.Contains(linearized, m.Name) })
	return !x.NoAudit && len(raced) == len(linearized) &&
		(set.Origin.RealRows() || set.Origin == datasets.User && x.Profile == harness.Paper)
}

func (x *plan) planTuningAudit() {
	instances := 5
	if x.Profile == harness.Quick {
		instances = 3
	}
	var tasks []harness.Stored[[]trial]
	for _, set := range record.Where(x.sets, x.tunes) {
		for _, method := range linearized {
			tasks = append(tasks, addOnRows(x, set, "tuning of "+string(method), func(ctx context.Context, t trials) ([]trial, error) {
				return t.tune(ctx, method, instances)
			}))
		}
	}
	if len(tasks) > 0 && x.Profile == harness.Quick {
		x.Cut("The tuning audit chooses on 3 instances in place of 5, and thins a set to a million nonzeros.")
	}
	harness.WriteRows(x.Plan, tuningFile, tasks)
}

// trials makes untimed runs on random instances of one set.
type trials struct {
	harness.DataSet
	rows *datasets.Set
	seed uint64
}

// addOnRows plans work on a set, thinned under the quick profile.
func addOnRows[Row any](
	x *plan, set measured.Set, name string, work func(context.Context, trials) ([]Row, error),
) harness.Stored[[]Row] {
	return harness.Add(x.Plan, harness.Task[[]Row]{
		Group: auditGroup(set.Source), Name: name, Key: fmt.Sprintln(set.Identity(), x.Profile),
		Stage: harness.Parallel, Memory: set.DataMemory(),
		Run: func(ctx context.Context) ([]Row, error) {
			rows, err := set.Load(ctx)
			if err != nil {
				return nil, err
			}
			if x.Profile == harness.Quick {
				rows = thin(rows, quickNonzeros)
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

func (in instance) try(ctx context.Context, method methods.Name, p pair, why role) trial {
	settings := &solvers.Settings{Tolerance: timing.Target, MaxIterations: maxIterations}
	result, _ := solvers.Minimize(ctx, in.Problem(), in.X0, settings, p.solver(method)) // the status is the result
	t := in.row
	t.Method, t.Pair, t.Role, t.Status, t.Iterations = method, p, why, result.Status, result.Iterations
	t.Func, t.Grad, t.Evaluations = result.Counts.Func, result.Counts.Grad, result.Counts.Func+result.Counts.Grad
	return t
}

// tune runs the grid on some instances, and then its best pairs and the paper's on others.
func (t trials) tune(ctx context.Context, method methods.Name, instances int) (rows []trial, _ error) {
	err := t.each(ctx, "tuning", instances, func(in instance) {
		for _, rho := range tuningRhos {
			for _, beta := range tuningBetas {
				rows = append(rows, in.try(ctx, method, pair{rho, beta}, choosing))
			}
		}
	})
	if err != nil {
		return nil, err
	}
	grid := rows
	err = t.each(ctx, "instance", freshInstances, func(in instance) {
		rows = append(rows, in.try(ctx, method, papersPair, asPublished))
		for _, m := range measures {
			rows = append(rows, in.try(ctx, method, m.choose(grid), m.tuned))
		}
	})
	return rows, err
}
