package driver

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Judgement is what the model itself says of a point and its multipliers.
type Judgement struct {
	solvers.Assessment
	// Objective is f as the model writes it, or NaN if there is no point.
	Objective float64
	// Grad and Constr are ∇f of the minimised problem, and c. They are nil if there is no point.
	Grad, Constr []float64
	// Largest has the errors in the model's own units.
	Largest Errors
	// Faults names the constraint and the variable of an unsolved point that are furthest
	// outside their ranges.
	Faults []string
}

// Judge evaluates the X and Lambda of any solver's solution, and trusts nothing else in it.
func Judge(model *ampl.Model, s ampl.Solution) Judgement {
	return judge(model, model.Problem(), s, nil)
}

// unjudged is the judgement of a point that has not been evaluated.
func unjudged() Judgement {
	inf := math.Inf(1)
	return Judgement{
		Assessment: solvers.Assessment{Violation: inf, KKT: inf, Own: inf, WorstRow: -1, WorstVariable: -1},
		Objective:  math.NaN(), Largest: Errors{inf, inf, inf},
	}
}

// judge evaluates the solution afresh, unless it is given a point to go by that is at the same x.
func judge(model *ampl.Model, problem solvers.Problem, s ampl.Solution, point *solvers.Point) Judgement {
	if point == nil || !slices.Equal(point.X(), s.X) {
		oracle, err := solvers.NewOracle(problem, len(s.X))
		if err != nil {
			return unjudged()
		}
		oracle.NoteStart(model.Start)
		point = oracle.At(s.X)
	}
	lambda := make([]float64, problem.NumConstr)
	copy(lambda, s.Lambda)
	j := Judgement{
		Assessment: point.Assess(lambda), Objective: AsWritten(model, point.F()),
		Grad: point.Grad(), Constr: point.C(), Largest: largestErrors(problem, point, lambda),
	}
	if i := j.WorstRow; i >= 0 && !j.Solved() {
		j.Faults = append(j.Faults, outside("constraint "+model.ConstraintName(i), point.C()[i], problem.ConstrLower[i], problem.ConstrUpper[i]))
	}
	if i := j.WorstVariable; i >= 0 && !j.Solved() {
		j.Faults = append(j.Faults, outside("variable "+model.VariableName(i), s.X[i], problem.Lower[i], problem.Upper[i]))
	}
	return j
}

func outside(what string, value, lower, upper float64) string {
	switch {
	case value < lower:
		return fmt.Sprintf("%s is %.3g below its limit of %v", what, lower-value, lower)
	case value > upper:
		return fmt.Sprintf("%s is %.3g above its limit of %v", what, value-upper, upper)
	}
	return what + " cannot be evaluated here"
}

// AsWritten turns f or a multiplier of the minimised problem into the model's own sense.
func AsWritten(model *ampl.Model, value float64) float64 {
	if model.Maximize {
		return 0 - value // not −0
	}
	return value
}
