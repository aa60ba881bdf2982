package autotest

import (
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// Stated returns the problem as a user would state it.
func (p Problem) Stated() core.Problem {
	problem := core.Problem{Func: p.Func, Grad: p.Grad, Lower: p.Lower, Upper: p.Upper, ConstrLower: p.ConstrLower, ConstrUpper: p.ConstrUpper}
	if len(p.C) > 0 {
		problem.NumConstr, problem.Constr, problem.SparseJac = len(p.C), p.Constr, &core.SparseJacobian{Pattern: p.JacPattern, Values: p.JacValues}
	}
	if !p.NoHessian {
		problem.Hessian = &core.SparseHessian{Pattern: p.HessPattern, Values: p.HessValues}
	}
	return problem
}

// keeper is the method that takes no step, and keeps its run.
type keeper struct{ run *core.Run }

func (*keeper) TakesInequalities() {}

func (k *keeper) Solve(run *core.Run) error {
	k.run = run
	return nil
}

// Run returns a run to which no iterate has been reported.
func (p Problem) Run(t *testing.T, settings *core.Settings) core.Privileged {
	t.Helper()
	var k keeper
	_, err := core.Minimize(t.Context(), p.Stated(), p.Start, settings, &k)
	check.Fails(t, err, "the method stopped")
	return core.Privilege(k.run)
}

// Scaled returns the start of the restated problem, in the given units or else in measured ones.
func (p Problem) Scaled(t *testing.T, push scaled.Push, given scaled.Factors) *scaled.Point {
	t.Helper()
	run := p.Run(t, nil)
	problem, err := scaled.New(run.Run)
	check.OK(t, err)
	at := problem.NewPoint(p.Start)
	check.Equal(t, "the start is finite", at.Rescale(p.Start, push, 0, given, run.NewPoint()), true)
	return at
}

// Iterate returns the start, in the user's units and with y = 0, and room for the next iterate.
func (p Problem) Iterate(t *testing.T, mu float64) (x, trial *newton.Iterate) {
	t.Helper()
	ones := slices.Repeat([]float64{1}, len(p.Start)+len(p.C))
	x = newton.NewIterate(p.Scaled(t, scaled.Push{}, scaled.Factors{F: 1, X: ones, C: ones}))
	x.Start(mu, 1)
	x.Measure(1)
	return x, newton.NewIterate(x.Problem.NewPoint(p.Start))
}

// System returns the linear system of a subproblem, factored at x.
func System(t *testing.T, x *newton.Iterate, p newton.Subproblem) *newton.System {
	t.Helper()
	system, err := newton.NewSystem(x.Problem, hessian.New(x.Problem, 1), newton.Analysis{}, ldl.Options{})
	check.OK(t, err)
	check.OK(t, system.Prepare(x, p))
	return system
}
