//go:build ipopt && cgo

package ipopt_test

import (
	"context"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

func TestAgreesWithAuto(t *testing.T) {
	check.Mentions(t, ipopt.Version(), "IPOPT 3.", "MUMPS")
	in, err := logistic.Draw(datasets.StandIn(datasets.Entry{Classes: 2, Rows: 100, Dim: 300, PerRow: 20}, 1), 1, logistic.Full)
	check.OK(t, err)
	vanDerPol, rest := large.VanDerPol(200)
	hs42 := hs.All()[9]
	for _, c := range []struct {
		problem solvers.Problem
		start   []float64
	}{
		{in.Problem(), in.X0},
		{vanDerPol, rest},
		{hs42.Scaled(1e3, 1e4), hs42.Start}, // IPOPT rescales this one, and the bridge must undo that
	} {
		want, err := solvers.Minimize(t.Context(), c.problem, c.start, nil, nil)
		check.OK(t, err)
		got, err := solvers.Minimize(t.Context(), c.problem, c.start, nil, ipopt.Method{})
		check.OK(t, err)
		check.AllNear(t, "x", got.X, want.X, 1e-4)
		check.AllNear(t, "λ", got.Lambda, want.Lambda, 1e-4)
		check.Equal(t, "gradients", got.Counts.Grad, got.Iterations+1)
	}
}

func TestEndings(t *testing.T) {
	hs77 := hs.All()[19]
	solve := func(ctx context.Context, problem solvers.Problem, settings solvers.Settings, method ipopt.Method) solvers.Status {
		result, _ := solvers.Minimize(ctx, problem, hs77.Start, &settings, method)
		return result.Status
	}
	loose := ipopt.Method{Options: []ipopt.Option{{Name: "tol", Value: "1e-2"}}}
	check.Equal(t, "satisfied before the evaluator is",
		solve(t.Context(), hs77.Problem(), solvers.Settings{}, loose), solvers.Stalled)
	check.Equal(t, "its own limit", solve(t.Context(), hs77.Problem(), solvers.Settings{}, ipopt.Method{MaxIterations: 2}),
		solvers.IterationLimit)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	canceling := solvers.Settings{Callback: func(solvers.Iterate) error { cancel(); return nil }}
	check.Equal(t, "canceled", solve(ctx, hs77.Problem(), canceling, ipopt.Method{}), solvers.Canceled)

	broken := hs77.Problem()
	broken.Grad = func(_, _ []float64) { panic("boom") }
	check.Equal(t, "a panic inside a callback", solve(t.Context(), broken, solvers.Settings{}, ipopt.Method{}), solvers.Failed)

	// This sends IPOPT into its restoration phase, where the iterate has another type.
	infeasible := solvers.Problem{Func: hs77.Problem().Func, NumConstr: 1, Constr: func(c, x []float64) { c[0] = x[0]*x[0] + 1 }}
	check.Equal(t, "infeasible", solve(t.Context(), infeasible, solvers.Settings{}, ipopt.Method{}), solvers.Infeasible)
}
