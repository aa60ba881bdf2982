package libsvmtiming

import (
	"context"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
)

// An ablation crosses the three things in which NR-LALM, +SOC and L-AL differ, and gives each
// of the eight methods the same runs. A run ends at the target of Table 5.1.

// AblationFile holds an ablation's runs.
const AblationFile = "ablation.csv"

// PublishedInstance names the instance that is not one of an audit's random ones.
const PublishedInstance = "published"

// tuningGrid holds the pairs (ρ, β) that every method tries when all are tuned alike.
var tuningGrid = settings.Grid{
	{Name: methods.RhoSetting.Name, Numbers: []float64{0.3, 1, 3, 10, 30, methods.Rho}},
	{Name: methods.BetaSetting.Name, Numbers: []float64{0.01, 0.1, 1, methods.Beta}},
}

// Update says which constraints move the multiplier.
type Update string

// The two updates.
const (
	Classical  Update = "true"
	Linearized Update = "linearized"
)

// Recipe is one of the eight methods.
type Recipe struct {
	Update     Update       `csv:"update" doc:"true for the classical multiplier update, by c at the new point; or linearized, as in L-AL."`
	Rule       methods.Name `csv:"beta_rule" doc:"Whose rule accepts a step and moves β: nr-lalm or l-al."`
	Correction bool         `csv:"correction" doc:"Whether it has the second-order correction."`
}

// Recipes returns the eight.
func Recipes() (list []Recipe) {
	for _, correction := range []bool{false, true} {
		for _, rule := range []methods.Name{methods.NRLALM, methods.LAL} {
			list = append(list, Recipe{Classical, rule, correction}, Recipe{Linearized, rule, correction})
		}
	}
	return list
}

// AblatedRun is one of the eight methods on one instance.
type AblatedRun struct {
	Instance string `csv:"instance" doc:"published for the experiment's own instance, or the number of a random one, from 0."`
	Recipe
	Tuned       bool           `csv:"tuned" doc:"Whether ρ and β were chosen for it on other instances, and are not the paper's."`
	Iterations  *int           `csv:"iterations" doc:"The steps to R² ≤ 1e-8. Empty if the run failed."`
	Status      solvers.Status `csv:"status" doc:"How the run ended."`
	Limit       int            `csv:"max_iterations" doc:"The limit on its steps, at which a failed run is counted."`
	Evaluations int            `csv:"evaluations" doc:"Those of f, rejected trials included, plus those of ∇f."`
	Rho         float64        `csv:"rho" doc:"The penalty ρ."`
	Beta        float64        `csv:"beta" doc:"The first proximal coefficient β."`
}

// Cost returns the iterations, or the limit if the run failed.
func (r AblatedRun) Cost() float64 {
	if r.Iterations == nil {
		return float64(r.Limit)
	}
	return float64(*r.Iterations)
}

// AblationStart is a problem with a starting point.
type AblationStart struct {
	Problem func() solvers.Problem
	X0      []float64
}

func (r Recipe) run(ctx context.Context, start AblationStart, cell settings.Values, limit int) AblatedRun {
	m := backtrack.Method{
		Rho: methods.RhoSetting.In(cell), Beta: methods.BetaSetting.In(cell), Linearized: r.Update == Linearized, Lyapunov: r.Rule == methods.LAL, SOC: r.Correction,
	}
	result, err := solvers.Minimize(ctx, start.Problem(), start.X0, &solvers.Settings{Tolerance: runner.Target, MaxIterations: limit}, m)
	run := AblatedRun{
		Recipe: r, Tuned: cell != nil, Status: result.Status, Limit: limit,
		Evaluations: result.Counts.Func + result.Counts.Grad, Rho: m.Rho, Beta: m.Beta,
	}
	if err == nil {
		run.Iterations = new(result.Iterations)
	}
	return run
}

// tune returns the first pair of the grid with the least cost in all. A pair is dropped as
// soon as it has cost as much as the best, which saves most of the work and changes no choice.
func (r Recipe) tune(ctx context.Context, starts []AblationStart, limit int) (best settings.Values) {
	least := math.MaxInt
	for _, cell := range tuningGrid.Cells() {
		total := 0
		for i := 0; i < len(starts) && total < least; i++ {
			run := r.run(ctx, starts[i], cell, min(limit, least-total))
			total += int(run.Cost())
		}
		if total < least {
			best, least = cell, total
		}
	}
	return best
}

// Ablation is the eight methods, each with its tuned pair.
type Ablation struct {
	limit int
	tuned map[Recipe]settings.Values
}

// NewAblation tunes the eight on some starts, with a limit on the iterations of each run.
func NewAblation(ctx context.Context, starts []AblationStart, limit int) Ablation {
	a := Ablation{limit, map[Recipe]settings.Values{}}
	for _, recipe := range Recipes() {
		a.tuned[recipe] = recipe.tune(ctx, starts, limit)
	}
	return a
}

// Run runs the eight on a named instance, at the paper's pair and at their own.
func (a Ablation) Run(ctx context.Context, instance string, start AblationStart) (runs []AblatedRun) {
	for _, recipe := range Recipes() {
		for _, cell := range []settings.Values{nil, a.tuned[recipe]} {
			run := recipe.run(ctx, start, cell, a.limit)
			run.Instance = instance
			runs = append(runs, run)
		}
	}
	return runs
}
