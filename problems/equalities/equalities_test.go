package equalities_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/equalities"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

func TestOnlyEqualitiesReachThePapersMethod(t *testing.T) {
	solve := func(lower, upper float64) (*solvers.Result, error) {
		problem := equalities.AtZero(solvers.Problem{
			Func:      func(x []float64) float64 { return x[0]*x[0] + x[1]*x[1] },
			NumConstr: 1, Constr: func(c, x []float64) { c[0] = x[0] + x[1] },
			ConstrLower: []float64{lower}, ConstrUpper: []float64{upper},
		})
		return solvers.Minimize(t.Context(), problem, []float64{0, 0}, nil, lalm.Adaptive{Rho: 100, Beta: 10})
	}
	result, err := solve(3, 3)
	check.OK(t, err)
	check.AllNear(t, "x", result.X, []float64{1.5, 1.5}, 1e-5)
	check.AllNear(t, "λ", result.Lambda, []float64{-3}, 1e-5)

	_, err = solve(3, 4)
	check.Fails(t, err, "invalid")
}
