//go:build ipopt && cgo

package ipopt_test

import (
	"errors"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// mixed minimises fScale·½‖x − (5, 5, 5, 5, 5)‖², with x₁ fixed at 2 and x₄ ≤ 1, and
// with rows that are, before cScale: x₀² ≤ 4, x₂ + x₁ = 3 and 7 ≤ x₃ ≤ 9.
func mixed(fScale, cScale float64) solvers.Problem {
	inf := math.Inf(1)
	return solvers.Problem{
		Func: func(x []float64) (f float64) {
			for _, xj := range x {
				f += fScale * (xj - 5) * (xj - 5) / 2
			}
			return f
		},
		Grad: func(grad, x []float64) {
			for j, xj := range x {
				grad[j] = fScale * (xj - 5)
			}
		},
		NumConstr: 3,
		Constr:    func(c, x []float64) { c[0], c[1], c[2] = cScale*x[0]*x[0], cScale*(x[2]+x[1]), cScale*x[3] },
		SparseJac: &solvers.SparseJacobian{
			Pattern: func() (rows, cols []int32) { return []int32{0, 1, 1, 2}, []int32{0, 2, 1, 3} },
			Values:  func(dst, x []float64) { copy(dst, []float64{2 * cScale * x[0], cScale, cScale, cScale}) },
		},
		Hessian: &solvers.SparseHessian{
			Pattern: func() (rows, cols []int32) { return []int32{0, 1, 2, 3, 4, 0}, []int32{0, 1, 2, 3, 4, 0} },
			Values: func(dst, _ []float64, sigma float64, lambda []float64) {
				s := sigma * fScale
				copy(dst, []float64{s, s, s, s, s, 2 * cScale * lambda[0]})
			},
		},
		Lower: []float64{-inf, 2, -inf, -inf, -inf}, Upper: []float64{inf, 2, inf, inf, 1},
		ConstrLower: []float64{-inf, 3 * cScale, 7 * cScale}, ConstrUpper: []float64{4 * cScale, 3 * cScale, 9 * cScale},
	}
}

var mixedStart = []float64{1, 0, 0, 0, 0}

func TestBoundsRangesAndTheirMultipliers(t *testing.T) {
	with := func(name, value string) ipopt.Method {
		return ipopt.Method{Options: []ipopt.Option{{Name: name, Value: value}}}
	}
	for name, c := range map[string]struct {
		f, c    float64
		method  ipopt.Method
		hessian bool
	}{
		"exact":                        {1, 1, ipopt.Method{}, true},
		"rescaled by IPOPT":            {1e3, 1e4, ipopt.Method{}, true},
		"limited memory":               {1, 1, with("hessian_approximation", "limited-memory"), false},
		"fixed variables kept as rows": {1, 1, with("fixed_variable_treatment", "make_constraint"), true},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := solvers.Minimize(t.Context(), mixed(c.f, c.c), mixedStart, &solvers.Settings{Tolerance: 1e-14 * c.f}, c.method)
			check.OK(t, err)
			ratio := c.f / c.c
			check.AllNear(t, "x", got.X, []float64{2, 2, 1, 7, 1}, 1e-6)
			check.AllNear(t, "λ", got.Lambda, []float64{0.75 * ratio, 4 * ratio, -2 * ratio}, 1e-6)
			check.AllNear(t, "at lower bounds", got.LowerMult, []float64{0, c.f, 0, 0, 0}, 1e-6*c.f)
			check.AllNear(t, "at upper bounds", got.UpperMult, []float64{0, 0, 0, 0, 4 * c.f}, 1e-6*c.f)
			check.Equal(t, "uses the Hessian", got.Counts.Hess > 0, c.hessian)
		})
	}
}

func TestStartingMultipliersAreUsed(t *testing.T) {
	lambda := []float64{0.075, 0.4, -0.2}
	var first []float64
	settings := &solvers.Settings{Lambda: lambda, Callback: func(it solvers.Iterate) error {
		first = it.Lambda
		return errors.New("enough")
	}}
	_, err := solvers.Minimize(t.Context(), mixed(1e3, 1e4), []float64{2, 2, 1, 7, 1}, settings, ipopt.Method{})
	check.Fails(t, err, "enough")
	check.AllNear(t, "the first λ", first, lambda, 1e-12)
}

func TestItsOwnTestCanEndTheRun(t *testing.T) {
	var progress ipopt.Progress
	stock := ipopt.Method{Stock: true, Report: func(p ipopt.Progress) { progress = p }}
	got, err := solvers.Minimize(t.Context(), mixed(1, 1), mixedStart, &solvers.Settings{Tolerance: -1}, stock)
	check.Equal(t, "satisfied", errors.Is(err, ipopt.ErrSatisfied), true)
	check.AllNear(t, "x", got.X, []float64{2, 2, 1, 7, 1}, 1e-6)
	check.Between(t, "IPOPT's own count", progress.Iterations, got.Iterations-1, got.Iterations) // it ends by moving x into its bounds
	check.Equal(t, "the linear solver is timed", progress.LinearSolver > 0, true)
}

func TestRawStartReachesIPOPT(t *testing.T) {
	outside := []float64{1, 2, 0, 0, 50}
	for highest, method := range map[float64]ipopt.Method{1: {}, 50: {RawStart: outside}} {
		problem, seen := mixed(1, 1), 0.0
		grad := problem.Grad
		problem.Grad = func(g, x []float64) { seen = max(seen, x[4]); grad(g, x) }
		_, err := solvers.Minimize(t.Context(), problem, outside, nil, method)
		check.OK(t, err)
		check.Near(t, "the highest x₄ evaluated", seen, highest, 0)
	}
}

func TestEveryVariableFixed(t *testing.T) {
	at := []float64{1, 2}
	problem := solvers.Problem{Func: func(x []float64) float64 { return x[0] * x[1] }, Lower: at, Upper: at}
	got, err := solvers.Minimize(t.Context(), problem, []float64{0, 0}, nil, ipopt.Method{})
	check.OK(t, err)
	check.Near(t, "f", got.F, 2, 0)
}

func TestOptions(t *testing.T) {
	check.Mentions(t, ipopt.Method{Options: []ipopt.Option{{Name: "linear_solver", Value: "pardiso"}}}.Describe(), "IPOPT 3.", "with PARDISO")
	problem := mixed(1, 1)
	problem.Hessian = nil
	t.Setenv("OMP_CANCELLATION", "")
	for option, phrase := range map[ipopt.Option]string{
		{Name: "no_such_option", Value: "1"}:            "no_such_option",
		{Name: "tol", Value: "small"}:                   "small",
		{Name: "tol", Value: "-1"}:                      "tol",
		{Name: "linear_solver", Value: "abacus"}:        "abacus",
		{Name: "linear_solver", Value: "spral"}:         "OMP_CANCELLATION=TRUE and OMP_PROC_BIND=TRUE",
		{Name: "tol", Value: ""}:                        "not a name and a value",
		{Name: "tol", Value: "1\nmax_iter 1"}:           "not a name and a value",
		{Name: "hessian_approximation", Value: "exact"}: "no Hessian",
	} {
		got, err := solvers.Minimize(t.Context(), problem, mixedStart, nil, ipopt.Method{Options: []ipopt.Option{option}})
		check.Fails(t, err, phrase)
		check.Equal(t, option.Name, got.Status, solvers.Invalid)
	}
	// Whether these are installed depends on the machine.
	for solver, phrase := range map[string]string{"ma57": "linear solver ma57", "pardiso": "pardisomkl"} {
		method := ipopt.Method{Options: []ipopt.Option{{Name: "linear_solver", Value: solver}}}
		if got, err := solvers.Minimize(t.Context(), problem, mixedStart, nil, method); err != nil {
			check.Equal(t, "a missing linear solver", got.Status, solvers.Invalid)
			check.Fails(t, err, phrase)
		}
	}
}
