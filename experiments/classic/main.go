// Classic runs every deterministic method on the 22 equality-constrained problems of
// Hock and Schittkowski. It is this project's own experiment, not the paper's.
package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, variantsFile = "runs.csv", "variants.csv"

func main() {
	harness.Program{
		Name: "classic", About: "races the methods on the Hock–Schittkowski problems. A repeat is a random start.",
		Flags: harness.Repeats | harness.Methods, Plan: plan, Draw: draw,
	}.Main()
}

// run is one row of runs.csv and of variants.csv.
type run struct {
	Problem    string         `csv:"problem"`
	Method     methods.Name   `csv:"method"`
	Status     solvers.Status `csv:"status"`
	Iterations int            `csv:"iterations"`
	Gradients  int            `csv:"gradients"`
	// Objective is in the problem's own units, and ResidualSq in the variant's.
	Objective  float64 `csv:"objective"`
	ResidualSq float64 `csv:"residual_sq"`
	Optimum    float64 `csv:"listed_optimum"`
	Values     int     `csv:"values"`
	Jacobians  int     `csv:"jacobians"`
	Variant    string  `csv:"variant"`
	Repeat     int     `csv:"repeat"`
}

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
	// spread moves each xᵢ of the start by spread·max(1, |xᵢ|) times a Gaussian number.
	spread float64
}

var (
	standard = variant{"standard", 1, 1, 0}
	variants = []variant{
		{"f × 1e4", 1e4, 1, 0}, {"f × 1e-4", 1e-4, 1, 0}, {"c × 1e4", 1, 1e4, 0}, {"c × 1e-4", 1, 1e-4, 0},
		{"near starts", 1, 1, 0.5}, {"far starts", 1, 1, 3},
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
		repeats := 1
		if v.spread > 0 {
			repeats = cmp.Or(p.Repeats, 10)
		}
		return harness.Add(p, harness.Task[[]run]{
			Group: string(method.Name), Name: v.name, Key: fmt.Sprint(repeats, ipopt.Version()), Stage: harness.Parallel,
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
	return nil
}

func solve(ctx context.Context, method methods.Exact, c hs.Case, v variant, repeat int, seed uint64) run {
	start, rng := slices.Clone(c.Start), seeds.Stream(seed, fmt.Sprint(c.Name, v.name, repeat))
	for i, xi := range start {
		start[i] += v.spread * max(1, math.Abs(xi)) * rng.NormFloat64()
	}
	settings := &solvers.Settings{MaxIterations: max(method.MaxIterations, solvers.DefaultMaxIterations)}
	if method.Name == methods.IPOPT {
		method.Solver = ipopt.Method{MaxIterations: settings.MaxIterations}
	}
	result, _ := solvers.Minimize(ctx, c.Scaled(v.fScale, v.cScale), start, settings, method.Solver) // the status is the result
	return run{
		Problem: c.Name, Method: method.Name, Status: result.Status, Iterations: result.Iterations, Gradients: result.Counts.Grad,
		Objective: result.F / v.fScale, ResidualSq: result.Residual.Squared(), Optimum: c.Optimum,
		Values: result.Counts.Func, Jacobians: result.Counts.Jac, Variant: v.name, Repeat: repeat,
	}
}
