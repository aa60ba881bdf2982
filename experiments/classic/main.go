// Classic runs every deterministic method on the 22 equality-constrained problems of
// Hock and Schittkowski. It is this project's own experiment, not the paper's.
package main

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, variantsFile = "runs.csv", "variants.csv"

func main() {
	harness.Program{
		Name: "classic", About: "races the methods on the Hock–Schittkowski problems. A repeat is a random start.",
		Flags: harness.Repeats | harness.Methods, Settings: table, Plan: plan, Draw: draw,
	}.Main()
}

var limit = settings.Count(methods.LimitSetting.Name, 0, 1, 1e9, "the limit on iterations").Derived("1000, or 5000 with β fixed")

// table has a limit of its own in place of those of Table 5.1.
func table() settings.Table {
	return append(record.Where(methods.SettingsOf(methods.Deterministic()), func(s settings.Setting) bool { return s.Name != limit.Name }), limit)
}

// run is one row of runs.csv and of variants.csv.
type run struct {
	Problem    string         `csv:"problem" doc:"The Hock–Schittkowski problem."`
	Method     methods.Name   `csv:"method" doc:"The method."`
	Status     solvers.Status `csv:"status" doc:"How the run ended."`
	Iterations int            `csv:"iterations" doc:"The steps accepted."`
	Gradients  int            `csv:"gradients" doc:"The evaluations of ∇f."`
	Objective  float64        `csv:"objective" doc:"f at the end, in the problem's own units."`
	ResidualSq float64        `csv:"residual_sq" doc:"The squared KKT residual R² at the end, in the variant's units."`
	Optimum    float64        `csv:"listed_optimum" doc:"The least f that the collection lists."`
	Values     int            `csv:"values" doc:"The evaluations of f."`
	Jacobians  int            `csv:"jacobians" doc:"The points at which the Jacobian was used."`
	Variant    string         `csv:"variant" doc:"How the problem was rescaled, or its start moved."`
	Repeat     int            `csv:"repeat" doc:"The random start, from 0."`
}

func (run) About() string { return "One method on one problem, from one start." }

// solved holds every method to one R², although auto's own test is relative.
func (r run) solved() bool {
	return r.Status == solvers.Converged && r.ResidualSq <= solvers.DefaultTolerance
}

// optimal reports a solution at the listed optimum or below. The margin allows for
// ‖c‖ being as large as 1e-6.
func (r run) optimal() bool {
	return r.solved() && r.Objective <= r.Optimum+1e-5*max(1, math.Abs(r.Optimum))
}

// variant is a change made to every problem.
type variant struct {
	name           string
	fScale, cScale float64
	// spread is that of [runner.Moved].
	spread float64
}

var (
	standard = variant{"standard", 1, 1, 0}
	near     = variant{"near starts", 1, 1, 0.5}
	variants = []variant{
		{"f × 1e4", 1e4, 1, 0}, {"f × 1e-4", 1e-4, 1, 0}, {"c × 1e4", 1, 1e4, 0}, {"c × 1e-4", 1, 1e-4, 0},
		near, {"far starts", 1, 1, 3},
	}
)

func plan(_ context.Context, p *harness.Plan) (err error) {
	list := methods.Deterministic()
	if p.Methods != nil {
		if list, err = methods.Select(list, p.Methods); err != nil {
			return err
		}
	}
	if p.Manifest.IPOPT = ipopt.Version(); ipopt.Version() == "" {
		p.Cut("This build has no IPOPT: %s.", ipopt.HowToGet)
	}
	add := func(method methods.Exact, v variant) harness.Stored[[]run] {
		most := cmp.Or(limit.Int(p.Values), max(method.MaxIterations, solvers.DefaultMaxIterations))
		method = method.With(append(settings.Values{{Name: limit.Name, Number: float64(most)}}, p.Values...))
		repeats := 1
		if v.spread > 0 {
			repeats = cmp.Or(p.Repeats, 10)
		}
		return harness.Add(p, harness.Task[[]run]{
			Group: string(method.Name), Method: string(method.Name), Name: v.name, Key: fmt.Sprint(repeats, ipopt.Version()), Stage: harness.Parallel,
			Run: func(ctx context.Context) (rows []run, _ error) {
				for _, c := range hs.All() {
					for repeat := range repeats {
						rows = append(rows, solve(ctx, method, c, v, repeat, p.Seed))
					}
				}
				return rows, nil
			},
		})
	}
	var asListed, changed []harness.Stored[[]run]
	for _, method := range list {
		asListed = append(asListed, add(method, standard))
		for _, v := range variants {
			changed = append(changed, add(method, v))
		}
	}
	harness.WriteRows(p, runsFile, asListed)
	harness.WriteRows(p, variantsFile, changed)
	planAblation(p)
	return nil
}

func (v variant) start(c hs.Case, repeat int, seed uint64) []float64 {
	return runner.Moved(c.Start, v.spread, seeds.Stream(seed, fmt.Sprint(c.Name, v.name, repeat)))
}

func solve(ctx context.Context, method methods.Exact, c hs.Case, v variant, repeat int, seed uint64) run {
	limits := &solvers.Settings{MaxIterations: method.MaxIterations}
	result, _ := solvers.Minimize(ctx, c.Scaled(v.fScale, v.cScale), v.start(c, repeat, seed), limits, method.Solver) // the status is the result
	return run{
		Problem: c.Name, Method: method.Name, Status: result.Status, Iterations: result.Iterations, Gradients: result.Counts.Grad,
		Objective: result.F / v.fScale, ResidualSq: result.Residual.Squared(), Optimum: c.Optimum,
		Values: result.Counts.Func, Jacobians: result.Counts.Jac, Variant: v.name, Repeat: repeat,
	}
}
