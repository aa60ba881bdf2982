// Package equalities brings a problem into the form that the paper's methods take.
package equalities

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/solvers"
)

// AtZero rewrites the constraints c(x) = b as c(x) − b = 0, which keeps the solutions
// and their multipliers. A problem with any other range is returned as it is.
func AtZero(problem solvers.Problem) solvers.Problem {
	b, constr := problem.ConstrLower, problem.Constr
	if constr == nil || len(b) != problem.NumConstr || !slices.Equal(b, problem.ConstrUpper) {
		return problem
	}
	problem.ConstrLower, problem.ConstrUpper = nil, nil
	problem.Gram = nil // it expects the values of c before the shift
	problem.Constr = func(c, x []float64) {
		constr(c, x)
		floats.Sub(c, b)
	}
	return problem
}
