package model

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/solvers"
)

// StdErr returns the standard error of any expression, after a [Model.Fit] has converged.
//
// The covariance of the variables is s²(JᵀJ)⁻¹, where J is the Jacobian of the weighted
// residuals and s² is RSS over the degrees of freedom. They move only as the active bounds and
// constraints allow. If the data do not determine e, its error is +Inf, and Err says why.
func (s *Solution) StdErr(e Expr) float64 { return s.ask(Vector{e})[0].stdErr() }

// Covariance returns the covariance matrix of some expressions, as [Solution.StdErr] describes.
// One that the data do not determine has the variance +Inf, and covariances that are NaN.
func (s *Solution) Covariance(v ...Expr) *mat.SymDense {
	if len(v) == 0 {
		return new(mat.SymDense)
	}
	spreads, c := s.ask(v), mat.NewSymDense(len(v), nil)
	for i, a := range spreads {
		for j, b := range spreads[:i] {
			if c.SetSym(i, j, math.NaN()); a.fault == nil && b.fault == nil {
				c.SetSym(i, j, floats.Dot(a.parts, b.parts))
			}
		}
		c.SetSym(i, i, a.stdErr()*a.stdErr())
	}
	return c
}

// Interval returns the confidence interval of an expression at a level such as 0.95, from its
// standard error and Student's t distribution.
func (s *Solution) Interval(e Expr, level float64) (lower, upper float64) {
	if level <= 0 || level >= 1 || math.IsNaN(level) {
		return s.fail(newMistake("Interval is given the level %v, which is not between 0 and 1", level)), math.NaN()
	}
	reach := s.StdErr(e)
	if isFinite(reach) {
		reach *= s.errors.quantile(level)
	}
	return s.Value(e) - reach, s.Value(e) + reach
}

// RSS returns a fit's sum of squared weighted residuals, and its degrees of freedom: the number
// of residuals, less that of the directions which they determine.
func (s *Solution) RSS() (rss float64, freedom int) {
	if _, err := s.spreads(nil); err != nil {
		return s.fail(err), 0
	}
	return s.errors.rss, s.errors.freedom
}

// ask is spreads, and keeps the first fault for Err.
func (s *Solution) ask(v Vector) []spread {
	spreads, err := s.spreads(v)
	if err != nil {
		spreads = slices.Repeat([]spread{{fault: err}}, len(v))
	}
	for _, spread := range spreads {
		s.fail(spread.fault)
	}
	return spreads
}

func (s *Solution) spreads(v Vector) (spreads []spread, err error) {
	switch {
	case s.m.err != nil:
		return nil, s.m.err
	case s.fit == nil:
		return nil, newMistake("standard errors need an objective that is stated with Fit")
	case s.Status != solvers.Converged:
		return nil, fmt.Errorf("the fit has not converged: its status is %v", s.Status)
	}
	for _, e := range v {
		if err := s.m.check(e); err != nil {
			return nil, err
		}
	}
	defer abort.Catch(&err)
	s.analyse()
	values, gradients := s.linearize(v)
	spreads = make([]spread, len(v))
	for k, gradient := range gradients {
		spread := &spreads[k]
		if !isFinite(values[k]) || slices.ContainsFunc(gradient, func(t expr.Term) bool { return !isFinite(t.Coef) || int(t.Var) >= len(s.Result.X) }) {
			spread.fault = newMistake("%v has no value, or no derivative, at this solution", brief(v[k]))
		} else if *spread = s.errors.spreadOf(gradient); spread.blind != nil {
			spread.fault = fmt.Errorf("the data do not determine %v%s", brief(v[k]), s.explainBlind(spread.blind))
		} else if s.errors.freedom == 0 {
			spread.fault = errors.New("the fit has no degrees of freedom left, from which to estimate the noise")
		}
	}
	return spreads, nil
}

// explainBlind tells why no residual changes along a direction. It may abort.
func (s *Solution) explainBlind(direction []float64) string {
	if id, ok := s.unmoved(direction); ok {
		return fmt.Sprintf(", only the combination %v", brief(Expr{m: s.m, id: id}))
	}
	const most = 6
	var names []string
	for j, change := range direction[:len(s.Result.X)] {
		if change != 0 && len(names) <= most {
			names = append(names, s.m.varNames.name(j))
		}
	}
	if len(names) == 1 {
		return ": no residual depends on " + names[0] + " here"
	}
	if len(names) > most {
		names[most] = "…"
	}
	return ": " + strings.Join(names, ", ") + " can change together, and leave the residuals as they are"
}

// unmoved finds the first part of a residual that stays as it is along a direction, though its
// operands change. It may abort.
func (s *Solution) unmoved(direction []float64) (_ nodeID, found bool) {
	var rules tape.Slopes
	reached := share(&s.m.nodes, s.fit.residuals)
	changes := abort.Make[float64](int(reached.top) + 1)
	for id := range reached.operations {
		n, size := s.m.nodes.at(id), 0.0
		var values [3]float64
		for k, operand := range n.operands[:n.op.Arity()] {
			if values[k] = s.valueOf(operand); s.m.nodes.at(operand).op == expr.Var {
				changes[operand] = direction[s.m.nodes.at(operand).index()]
			}
		}
		for k, operand := range n.operands[:n.op.Arity()] {
			if n.op == expr.Comma || n.op == expr.Call {
				changes[id] = math.NaN() // what happens inside is not known
			} else if changes[operand] != 0 {
				part := rules.Of(n.op, values, k) * changes[operand]
				changes[id], size = changes[id]+part, size+math.Abs(part)
			}
		}
		if math.Abs(changes[id]) < 1e-6*size {
			return id, true
		}
	}
	return 0, false
}
