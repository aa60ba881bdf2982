package matrixfree_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/auto"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

type vec = []float64

// onSphere returns the problem of minimising Σ(aⱼxⱼ²/2 − bⱼxⱼ), over the first len(a)
// variables, with ‖x‖² = radiusSq. Its J is given by products alone.
func onSphere(a, b vec, radiusSq float64) solvers.Problem {
	return solvers.Problem{
		NumConstr: 1, FuncDim: len(a),
		Func: func(x vec) (sum float64) {
			for j := range a {
				sum += (a[j]*x[j]/2 - b[j]) * x[j]
			}
			return sum
		},
		Grad:    func(g, x vec) { floats.Sub(floats.MulTo(g[:len(a)], a, x[:len(a)]), b) },
		Constr:  func(c, x vec) { c[0] = floats.Dot(x, x) - radiusSq },
		JacVec:  func(dst, x, v vec) { dst[0] = 2 * floats.Dot(x, v) },
		JacTVec: func(dst, x, y vec) { floats.ScaleTo(dst, 2*y[0], x) },
	}
}

// wide is too many variables for J to be formed, so that no other path can take over.
const wide = int(auto.FormedEntries) + 1

func solve(t *testing.T, problem solvers.Problem, start vec) (*solvers.Result, error) {
	return solvers.Minimize(t.Context(), problem, start, &solvers.Settings{Callback: func(it solvers.Iterate) error {
		check.Mentions(t, matrixfree.Phase+" active-set", it.Phase)
		return nil
	}}, nil)
}

func filled(n int, value float64) vec { return slices.Repeat(vec{value}, n) }

func TestAWellConditionedProblemTakesFewSteps(t *testing.T) {
	for _, start := range (vec{0, 1e-3, 10}) { // at 0, ‖c‖ is stationary
		x := filled(wide, start)
		x[0] = -start
		result, err := solve(t, onSphere(filled(wide, 1), filled(wide, 3), float64(wide)), x)
		check.OK(t, err)
		check.AllNear(t, "x and λ", append(result.X, result.Lambda...), filled(wide+1, 1), 1e-6)
		check.Between(t, "iterations", result.Iterations, 1, 30)
	}
}

// With λ = 1, xⱼ = bⱼ/(aⱼ + 2) = 1. Three distinct curvatures are few for BFGS pairs to learn.
func TestAnIllConditionedProblemTakesFewStepsToo(t *testing.T) {
	a, b := slices.Repeat(vec{1, 1e2, 1e4}, wide/3+1), slices.Repeat(vec{3, 1e2 + 2, 1e4 + 2}, wide/3+1)
	result, err := solve(t, onSphere(a, b, float64(len(a))), filled(len(a), 0.5))
	check.OK(t, err)
	check.AllNear(t, "x", result.X, filled(len(a), 1), 1e-6)
	check.Between(t, "iterations", result.Iterations, 1, 40)
}

func TestASaddleIsLeft(t *testing.T) {
	a, start := filled(wide, 2), make(vec, wide)
	a[0], start[1] = 1, 1 // an eigenvector, but not the least
	result, err := solve(t, onSphere(a, make(vec, wide), 1), start)
	check.OK(t, err)
	check.Near(t, "|x₀|", math.Abs(result.X[0]), 1, 1e-6)
}

func TestFailuresAreNamed(t *testing.T) {
	imaginary := onSphere(vec{1}, vec{1}, -1)
	wrong := onSphere(vec{1, 2}, vec{3, 4}, 1)
	wrong.Grad = func(g, _ vec) { g[0], g[1] = 3, 4 }
	plane := onSphere(vec{0}, vec{1}, 1) // x₀ is free, and f = −x₀
	plane.Constr = func(c, x vec) { c[0] = x[1] }
	plane.JacVec = func(dst, _, v vec) { dst[0] = v[1] }
	plane.JacTVec = func(dst, _, y vec) { clear(dst); dst[1] = y[0] }
	for want, problem := range map[solvers.Status]solvers.Problem{solvers.Infeasible: imaginary, solvers.Stalled: wrong, solvers.Unbounded: plane} {
		result, _ := solve(t, problem, filled(wide, 0.01))
		check.Equal(t, "status", result.Status, want)
	}
}

// Each product and each evaluation of c is a pass over x, which here is too long for the cache.
func TestKnowingThatFDependsOnLittleOfXSavesPasses(t *testing.T) {
	const n = matrixfree.CachedLength + 1
	passes := func(funcDim int) int {
		problem := onSphere(vec{1, 1}, vec{3, 4}, 1)
		problem.FuncDim = funcDim
		result, err := solve(t, problem, filled(n, 1/math.Sqrt(n)))
		check.OK(t, err)
		check.AllNear(t, "x", result.X, append(vec{0.6, 0.8}, make(vec, n-2)...), 1e-6)
		return result.Counts.Products + result.Counts.Constr
	}
	check.Between(t, "passes", passes(2), 1, passes(n)*9/10)
}

func TestOnlyAFailureToGetFurtherIsGivingUp(t *testing.T) {
	for err, want := range map[error]bool{
		core.Fail(core.Stalled, "stalled"):                              true,
		fmt.Errorf("wrapped: %w", core.Fail(core.Infeasible, "no way")): true,
		core.Fail(core.Unbounded, "unbounded"):                          false,
		context.Canceled:                                                false,
	} {
		check.Equal(t, err.Error(), matrixfree.GaveUp(err), want)
	}
}
