package model

import (
	"context"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// sparse is a vector by its nonzero entries.
type sparse []expr.Term

// jacobian returns the values and the gradients of an evaluator's constraints. It may abort.
func jacobian(e *ad.Evaluator, x, params []float64) (values []float64, gradients []sparse) {
	_, m := e.Size()
	e.SetParams(params)
	abort.If(e.Prepare(context.Background(), 0, false))
	rows, cols := e.JacobianPattern()
	values, gradients = abort.Make[float64](m), abort.Make[sparse](m)
	entries, terms := abort.Make[float64](len(rows)), abort.Make[expr.Term](len(rows))[:0]
	e.Constraints(values, x)
	e.Jacobian(entries, x)
	for k, entry := range entries { // they come row by row
		if i := rows[k]; entry != 0 {
			terms = append(terms, expr.Term{Var: cols[k], Coef: entry})
			gradients[i] = terms[len(terms)-len(gradients[i])-1 : len(terms) : len(terms)]
		}
	}
	return values, gradients
}

// graphOf compiles expressions as the constraints of a graph. It may abort.
func (m *Model) graphOf(v Vector) *ad.Graph {
	g, err := m.newEmitter(append(v[:len(v):len(v)], Expr{})).compile(context.Background(), false, len(v))
	abort.If(err)
	return g
}

// linearize returns the values of some expressions at the solution, and their gradients. It may abort.
func (s *Solution) linearize(v Vector) ([]float64, []sparse) {
	x, params := s.point()
	return jacobian(s.m.graphOf(v).NewEvaluator(), x, params)
}

// point returns the variables and the parameters, with NaN for those that came after the solve.
func (s *Solution) point() (x, params []float64) {
	return ad.Padded(s.Result.X, len(s.m.start), math.NaN()), ad.Padded(s.params, len(s.m.params), math.NaN())
}
