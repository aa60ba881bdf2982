package stochbudget

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
)

func arenaOf(t *testing.T, path string) *arena {
	t.Helper()
	source, err := datasets.Library{CacheDir: t.TempDir()}.Open(t.Context(), path, datasets.Options{})
	check.OK(t, err)
	a, err := newArena(t.Context(), source, stream{seed: 1}, false)
	check.OK(t, err)
	return a
}

// On a small file S-SQP's batch is all of the data, so it converges to rounding long
// before its budget is spent. It must stay there.
func TestSSQPStaysAtItsSolution(t *testing.T) {
	paths := []string{"testdata/three-classes.svm"}
	for seed := range uint64(6) {
		var text strings.Builder
		rng := seeds.Stream(seed, "rows")
		for row := range 20 {
			fmt.Fprintf(&text, "%d 1:%.3f 2:%.3f\n", row%(2+int(seed)%3), rng.NormFloat64()/2, rng.NormFloat64()/2)
		}
		paths = append(paths, check.WriteFile(t, "rows.svm", text.String()))
	}
	ssqp, err := methods.Select(methods.Stochastic(), []string{string(methods.SSQP)})
	check.OK(t, err)
	solved := 0
	for _, path := range paths {
		for _, multiple := range []float64{1, 1. / 256} {
			values := settings.Values{{Name: "lipschitz_scale", Number: multiple}}
			rows := arenaOf(t, path).run(t.Context(), ssqp[0], values, 0, stream{seed: 1}, intervals)
			check.Equal(t, "status", rows[intervals].Status, solvers.BudgetSpent)
			if reached := slices.IndexFunc(rows, func(c checkpoint) bool { return c.RMinSq < 1e-24 }); reached >= 0 {
				solved++
				check.Between(t, "R² from then on", record.Greatest(record.Column(rows[reached:], rMinSq)), 0, 1e-20)
			}
		}
	}
	check.Between(t, "runs that reached rounding", solved, 8, 2*len(paths))
}

// Here every sampled gradient is exact, so the other methods reach rounding too.
func TestNoMethodLeavesASolution(t *testing.T) {
	a := arenaOf(t, "testdata/three-classes.svm")
	problem, exact := a.instance.Problem(), make([]float64, len(a.start))
	problem.SampleGrad = func(grad, x []float64, batch []int, weight float64) {
		problem.Grad(exact, x)
		kernels.AddScaled(grad, weight*float64(len(batch)), exact)
	}
	solution, err := solvers.Minimize(t.Context(), problem, a.start, &solvers.Settings{Tolerance: 1e-26}, nil)
	check.OK(t, err)
	for _, method := range methods.Stochastic() {
		planned := a.prepare(method, settings.Values{{Name: budget.Name, Number: budget.Default / 8}})
		settings := &solvers.Settings{Tolerance: -1, Lambda: solution.Lambda}
		result, err := solvers.Minimize(t.Context(), problem, solution.X, settings, planned.Solver)
		check.OK(t, err)
		check.Between(t, "final R² of "+method.Label, result.Residual.Squared(), 0, 1e-20)
	}
}

// idler stays at the start, and takes gradients that it has no use for.
type idler struct {
	steps, batch int
	exact        bool
}

func (m idler) Solve(run *solvers.Run) error {
	if _, err := run.PlanSamples(m.steps); err != nil {
		return err
	}
	x, lambda := run.Start()
	for spare := run.NewPoint(); run.Continue(x, lambda); {
		if x.AddSampleGrad(spare.Edit(), make([]int, m.batch), 0); m.exact {
			spare.Grad()
		}
	}
	return nil
}

func TestAGuestIsHeldToTheBudget(t *testing.T) {
	a := arenaOf(t, "testdata/three-classes.svm")
	for method, cause := range map[idler]string{
		{100, 10, false}: "",
		{100, 11, false}: "it spent 1100 gradients of a budget of 1000",
		{50, 10, false}:  "it took 50 steps, and had planned 100",
		{100, 1, true}:   "it took gradients of all the data, which the budget does not allow",
	} {
		guest := methods.NewSampled("idler", func(*settings.Reader, methods.Contest) (solvers.Method, int) { return method, 100 })
		end := a.run(t.Context(), guest, settings.Values{{Name: budget.Name, Number: 1000}}, 0, stream{seed: 1}, intervals)[intervals]
		check.Equal(t, "cause", end.Detail, cause)
		check.Equal(t, "failed", failed(end.Status), cause != "")
	}
}
