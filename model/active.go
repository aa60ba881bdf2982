package model

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/solvers"
)

// solved is the problem that the solver saw, with its kinks restated, and how that ended.
type solved struct {
	*solvers.Result
	graph                            *ad.Graph
	params                           []float64
	lower, upper, rowLower, rowUpper []float64
}

// negligible is the share below which a distance from a limit, or a multiplier's force, counts as none.
const negligible = 1e-6

// active returns the gradients of the bounds and constraints that hold the solution: the
// equations, and those that are at a limit and resist the pull on some variable.
// units holds a size for each variable, in case it is near 0. It may abort.
func (s solved) active(pulls, units []float64) (rows []sparse) {
	consider := func(gradient sparse, value, lower, upper, multiplier float64) {
		var size float64
		for _, t := range gradient {
			size += math.Abs(t.Coef) * (math.Abs(s.X[t.Var]) + units[t.Var])
		}
		resists := func(t expr.Term) bool { return math.Abs(multiplier*t.Coef) > negligible*pulls[t.Var] }
		if lower == upper || min(value-lower, upper-value) <= negligible*size && slices.ContainsFunc(gradient, resists) {
			rows = append(rows, gradient)
		}
	}
	for j := range s.LowerMult {
		consider(sparse{{Var: int32(j), Coef: 1}}, s.X[j], s.lower[j], s.upper[j], s.LowerMult[j]-s.UpperMult[j])
	}
	values, gradients := jacobian(s.graph.NewEvaluator(), s.X, s.params)
	for i, gradient := range gradients {
		consider(gradient, values[i], s.rowLower[i], s.rowUpper[i], s.Lambda[i])
	}
	return rows
}
