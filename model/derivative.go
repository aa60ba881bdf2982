package model

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/solvers"
)

// Derivative returns the rate at which any expression changes with the parameter p, as the
// solution moves with it. The first call factors a matrix, and each new parameter then costs one
// solve with it.
//
// There is no derivative where a bound or a constraint is only just active, or where e differs
// between solutions nearby. The answer is then NaN, and Err says why.
func (s *Solution) Derivative(e, p Expr) float64 {
	if math.IsNaN(s.Value(e) + s.Value(p)) {
		return s.fail(newMistake("%v or %v has no value", brief(e), brief(p)))
	}
	param, ok := p.leaf(expr.Param)
	if !ok {
		return s.fail(newMistake("Derivative is asked by %v, which is not a parameter", brief(p)))
	}
	derivative, err := s.derivative(e, param)
	if limit, ok := errors.AsType[*solvers.JustActive](err); ok {
		err = s.justActive(limit)
	}
	if err != nil {
		return s.fail(fmt.Errorf("%v has no derivative by %v: %w", brief(e), p, err))
	}
	return derivative
}

func (s *Solution) derivative(e Expr, param int) (derivative float64, err error) {
	if s.Status != solvers.Converged {
		return 0, fmt.Errorf("the solve has not converged: its status is %v", s.Status)
	}
	defer abort.Catch(&err)
	x, params := s.point()
	_, gradients := jacobian(s.m.graphOf(Vector{e}).FreeParams(context.Background()).NewEvaluator(), slices.Concat(x, params), nil)
	var variables []int32
	var slopes []float64
	for _, t := range gradients[0] {
		if int(t.Var) < len(s.Result.X) {
			variables, slopes = append(variables, t.Var), append(slopes, t.Coef)
		} else if int(t.Var) == len(x)+param {
			derivative = t.Coef
		}
	}
	free := s.solved.graph.FreeParams(context.Background())
	fixed := len(s.solved.X) + param
	if n, _ := free.Size(); fixed >= n { // the model does not use the parameter
		return derivative, nil
	}
	if s.sensitivity == nil {
		s.sensitivity = s.solved.sensitivity(free)
	}
	moved, err := s.sensitivity.Derivative(variables, slopes, fixed)
	return derivative + moved, err
}

// sensitivity takes the graph in which the parameters are variables, and fixes those. It may abort.
func (s solved) sensitivity(free *ad.Graph) *solvers.Sensitivity {
	n, _ := free.Size()
	extend := func(list []float64) []float64 { return slices.Concat(list, s.params)[:n] }
	e := free.NewEvaluator()
	abort.If(e.Prepare(context.Background(), 0, true))
	problem := Bind(e, formula.Names{}, extend(s.lower), extend(s.upper), s.rowLower, s.rowUpper)
	sensitivity, err := solvers.NewSensitivity(problem, extend(s.X), s.Lambda)
	abort.If(err)
	return sensitivity
}

// justActive names a limit in the user's terms.
func (s *Solution) justActive(limit *solvers.JustActive) error {
	switch {
	case limit.Variable >= len(s.Result.X) || limit.Constraint >= s.numRows:
		return errors.New("the solution is only just on a kink")
	case limit.Variable >= 0:
		return fmt.Errorf("a bound of %s is only just active", s.m.varNames.name(limit.Variable))
	}
	return fmt.Errorf("constraint %s is only just active", s.m.rows[limit.Constraint].name())
}
