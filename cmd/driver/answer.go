package driver

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Answer is how a run ended, and the point that it hands back.
type Answer struct {
	// Solution is the content of the .sol file. Its Message says how the run ended.
	ampl.Solution
	// Judgement is of the very numbers in Solution, whatever the run made of them.
	Judgement
	// Status is the method's own word, and Cause is nil if that is Converged.
	Status     solvers.Status
	Cause      error
	Iterations int
	Counts     solvers.Counts
	// RelativeError is that of [solvers.Result]. It is NaN unless x has passed auto's own test.
	RelativeError float64
}

// newAnswer returns the answer, as yet without a point, of a run that ended with err.
func newAnswer(err error, iterations int) *Answer {
	a := &Answer{Judgement: unjudged(), Status: solvers.Canceled, Cause: err, Iterations: iterations, RelativeError: math.NaN()}
	var failure *solvers.Error
	switch {
	case err == nil:
		a.Status = solvers.Converged
	case errors.As(err, &failure):
		a.Status, a.Cause = failure.Status, failure.Cause
	case errors.Is(err, memory.ErrExhausted):
		a.Status = solvers.OutOfMemory
	}
	a.Code, a.Message = CodeOf(a.Status), fmt.Sprint(a.Status, ": ", a.Cause)
	switch {
	case errors.Is(a.Cause, context.Canceled):
		a.Message = "interrupted"
	case errors.Is(a.Cause, memory.ErrExhausted):
		a.Message = a.Cause.Error() // which begins with the status
	}
	return a
}

// setPoint fills in what is missing, since modelling tools expect every vector: the model's
// start for x, and zeros for multipliers.
func (a *Answer) setPoint(model *ampl.Model, r *solvers.Result) {
	if a.X = r.X; a.X == nil {
		a.X = model.Start
	}
	a.Lambda = finiteOrZero(r.Lambda, model.NumConstr())
	a.LowerMult, a.UpperMult = finiteOrZero(r.LowerMult, len(a.X)), finiteOrZero(r.UpperMult, len(a.X))
}

// finiteOrZero returns n multipliers. AMPL would reject a whole file for one NaN among them.
func finiteOrZero(values []float64, n int) []float64 {
	if values == nil {
		return make([]float64, n)
	}
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			values[i] = 0
		}
	}
	return values
}

// take makes the result's point the answer's, and judges it.
func (a *Answer) take(model *ampl.Model, problem solvers.Problem, r *solvers.Result, known *solvers.Point) {
	a.setPoint(model, r)
	a.RelativeError, a.Conflict = r.RelativeError, model.Conflict(r)
	a.Judgement = judge(model, problem, a.Solution, known)
}

const (
	bestSoFar = "; this is the best point so far"
	fewDigits = 1e-6 // a larger relative error makes a solution only acceptable
)

// conclude settles the code and the message. No code below 100 goes to a point that is not solved.
func (a *Answer) conclude(model *ampl.Model, limits Acceptable, acceptable bool) {
	tested := !math.IsNaN(a.RelativeError)
	switch a.Status {
	case solvers.Converged:
		if a.Message = "solved"; a.RelativeError > fewDigits {
			a.Code, a.Message = CodeAcceptable, fmt.Sprintf("solved to about %.0f digits, since rounding or noise allows no more", math.Floor(-math.Log10(a.RelativeError)))
		} else if !tested && !a.Solved() {
			a.Code, a.Message = CodeFailed, "failed: the last point does not pass when it is evaluated again"
		}
	case solvers.Stalled, solvers.Singular:
		if tested && limits.covers(a.Judgement) || a.Solved() && acceptable {
			a.Code, a.Message = CodeAcceptable, "solved to an acceptable level, short of the tolerance"
		}
	case solvers.Infeasible:
		if a.Conflict != nil {
			a.Message += "; these conflict: " + a.Conflict.Describe(model.ConstraintName, model.VariableName)
		}
	case solvers.Unbounded:
		if model.Maximize {
			a.Message += " (f is the objective, negated)"
		}
	case solvers.Canceled, solvers.TimeLimit:
		a.Message += bestSoFar
	default:
	}
}
