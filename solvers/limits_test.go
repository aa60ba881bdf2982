package solvers_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestAJacobianTooLargeToEstimateIsOutOfMemory(t *testing.T) {
	const n, m = 100_000, 50_000
	if memory.Check("the copies of J", memory.SizeOf[float64](4, m, n)) == nil {
		t.Skip("this machine has room for it")
	}
	free := solvers.Problem{NumConstr: m, Grad: func(g, x vec) { copy(g, x) }, Constr: func(c, x vec) { copy(c, x) }}
	free.Func = func(x vec) float64 { return floats.Dot(x, x) / 2 }
	run := func(problem solvers.Problem, method solvers.Method) {
		result, err := solvers.Minimize(t.Context(), problem, slices.Repeat(vec{1}, n), nil, method)
		check.Equal(t, "status", result.Status, solvers.OutOfMemory)
		check.Fails(t, err, "give SparseJac")
		check.Equal(t, fmt.Sprintf("f by %T", method), result.F, n/2)
		check.Equal(t, "gradients", result.Counts.Grad, 0)
	}
	run(within(free, make(vec, n), nil), nil)
	for _, method := range exactMethods {
		run(free, method)
	}
}

// One gradient by differences takes at least 2n evaluations, so a run that stops within a
// few has looked at its context inside one.
func TestCancellingInsideDifferencesEndsTheRunAtOnce(t *testing.T) {
	for _, c := range []struct {
		n     int
		lower vec
	}{{60, nil}, {60, make(vec, 60)}, {1500, nil}} {
		for _, last := range []int{1, c.n, 3 * c.n, 10 * c.n, 20 * c.n} {
			ctx, cancel := context.WithCancel(t.Context())
			calls := 0
			problem := differenced(func(x vec) (sum float64) {
				if calls++; calls == last {
					cancel()
				}
				for j := 1; j < len(x); j++ {
					sum += rosenbrock(x[j-1:])
				}
				return sum
			}, sumIs(3))
			result, err := solvers.Minimize(ctx, within(problem, c.lower, nil), make(vec, c.n), nil, nil)
			cancel()
			what := fmt.Sprintf("n = %d, bounded = %v, cancelled in call %d: ", c.n, c.lower != nil, last)
			check.Equal(t, what+"canceled", result.Status == solvers.Canceled && errors.Is(err, context.Canceled), true)
			check.Between(t, what+"further calls", calls-last, 0, 50)
			check.Equal(t, what+"f is that of x", result.F, problem.Func(result.X))
		}
	}
}

// The rocket starts on a bound, so its problem has no interior. The cam's many limits, if
// each were relaxed a little, would add up to a better f. The optima are IPOPT's, with no relaxation.
func TestManyTightLimitsGiveTheTrueOptimum(t *testing.T) {
	for name, want := range map[string]float64{"rocket-400": 1.0128366, "cam-800": 4.2742741} {
		m, err := large.Named(name)
		check.OK(t, err)
		solution, err := m.Solve(t.Context(), &solvers.Settings{MaxIterations: 150}, nil)
		check.OK(t, err)
		check.Near(t, name, solution.Objective, want, 2e-6)
	}
}
