package solvers_test

import (
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// The plane z = x cuts the sphere of radius √3 in a circle, on which x + y + z is least at −(1, 1, 1).
func TestOnlyTheMissingRowsAreEstimated(t *testing.T) {
	sphere := func(c, x []float64) { c[0] = x[0]*x[0] + x[1]*x[1] + x[2]*x[2] - 3 }
	whole, alone := 0, 0
	problem := solvers.Problem{
		NumConstr: 2,
		Func:      func(x []float64) float64 { return x[0] + x[1] + x[2] },
		Grad:      func(grad, _ []float64) { copy(grad, []float64{1, 1, 1}) },
		Constr:    func(c, x []float64) { whole++; sphere(c, x); c[1] = x[2] - x[0] },
		SparseJac: &solvers.SparseJacobian{
			Pattern: func() (rows, cols []int32) { return []int32{1, 1}, []int32{0, 2} },
			Values:  func(dst, _ []float64) { copy(dst, []float64{-1, 1}) },
			Missing: []int32{0}, MissingConstr: func(c, x []float64) { alone++; sphere(c, x) },
		},
	}
	result, err := solvers.Minimize(t.Context(), problem, []float64{-2, 0.5, -1}, nil, nil)
	check.OK(t, err)
	check.AllNear(t, "x", result.X, []float64{-1, -1, -1}, 1e-8)
	check.AllNear(t, "λ", result.Lambda, []float64{0.5, 0}, 1e-8)
	check.Between(t, "calls of all the constraints", whole, 1, alone/4)
}

// The third equation is the sum of the others, so they leave a line, whose nearest point to 0 is (1, 1, 1).
func TestErrorsOfDifferencesDoNotMakeASystemSquare(t *testing.T) {
	problem := solvers.Problem{
		NumConstr: 3,
		Func:      func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] + x[2]*x[2] },
		Constr: func(c, x []float64) {
			c[0], c[1] = 0.3*x[0]+0.7*x[1]+0.1*x[2]-1.1, 0.7*x[0]+0.3*x[1]+0.9*x[2]-1.9
			c[2] = x[0] + x[1] + x[2] - 3
		},
	}
	forward := func(jac *mat.Dense, x []float64) { // as a user might estimate it, and call it exact
		fd.Jacobian(jac, problem.Constr, x, &fd.JacobianSettings{Step: 1e-8})
	}
	solved := 0
	for start := range 20 {
		if start == 10 {
			check.Equal(t, "the runs that converge on our own differences", solved, 10)
			problem.Jac = forward
		}
		if result, err := solvers.Minimize(t.Context(), problem, []float64{float64(start % 10), 0.4, -2}, nil, nil); err == nil {
			solved++
			check.AllNear(t, "x", result.X, []float64{1, 1, 1}, map[bool]float64{true: 1e-6, false: 1e-3}[start < 10])
		}
	}
	check.Between(t, "the runs that converge", solved, 15, 20)
}
