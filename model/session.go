package model

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
)

// session is what the solves of one form of a model share.
type session struct {
	solver    *solvers.Session
	evaluator *ad.Evaluator
	problem   solvers.Problem
	// smooth is nil unless the problem has its kinks restated.
	smooth *smoothRun
	// lower and upper are copies of the problem's bounds, which solutions share until they change.
	lower, upper []float64
	// last is where the next solve begins, or nil.
	last  *solvers.Result
	shift shift
}

func (m *Model) newSession() *session {
	s := new(session)
	if m.smooth == nil {
		s.evaluator = m.graph.NewEvaluator()
		s.problem = m.problemOn(s.evaluator)
	} else {
		s.evaluator, s.smooth = m.smooth.Graph.NewEvaluator(), m.newSmoothRun()
		s.problem = s.smooth.problem(s.evaluator, m.names())
	}
	s.solver = solvers.NewSession(s.problem)
	return s
}

// solve takes the model's present parameters and bounds, and runs a method.
func (s *session) solve(ctx context.Context, m *Model, settings solvers.Settings, method solvers.Method) (_ *Solution, err error) {
	p, params := &s.problem, slices.Clone(m.params)
	s.evaluator.SetParams(params)
	copy(p.Lower, m.lower)
	copy(p.Upper, m.upper)
	if !kernels.Identical(s.lower, p.Lower) || !kernels.Identical(s.upper, p.Upper) {
		s.lower, s.upper = slices.Clone(p.Lower), slices.Clone(p.Upper)
	}

	run := solved{graph: s.evaluator.Graph, params: params, lower: s.lower, upper: s.upper, rowLower: p.ConstrLower, rowUpper: p.ConstrUpper}
	if s.smooth == nil {
		run.Result, err = s.solver.Minimize(ctx, m.start, &settings, method)
		return m.newSolution(run.Result, run), err
	}
	auto, _ := asAuto(method)
	s.smooth.update(m, params)
	run.Result, err = s.smooth.minimize(ctx, s.solver, m.start, settings, auto)
	return m.newSolution(s.smooth.view(run.Result), run), err
}

// worstViolation is the first of [Solution.Violations], or has no name. It takes the values from the
// compiled code, since a controller with a budget may end every solve so.
func (s *session) worstViolation(m *Model, result *solvers.Result) (worst Violation) {
	if result.X == nil || slices.Contains([]solvers.Status{solvers.Failed, solvers.Invalid, solvers.OutOfMemory}, result.Status) { // the code may have panicked
		return worst
	}
	p, row, variable := &s.problem, -1, -1
	if s.smooth != nil {
		p = &s.smooth.written
	}
	exceeds := func(v Violation) bool {
		worse := v.size() > max(worst.size(), solvers.SolvedViolation)
		if worse {
			worst = v
		}
		return worse
	}
	for j, value := range result.X {
		if exceeds(Violation{"", value, p.Lower[j], p.Upper[j]}) {
			variable = j
		}
	}
	c := make([]float64, p.NumConstr)
	if len(c) > 0 {
		p.Constr(c, result.X)
	}
	for i, value := range c {
		if exceeds(Violation{"", value, p.ConstrLower[i], p.ConstrUpper[i]}) {
			row = i
		}
	}
	if row >= 0 {
		worst.Name = m.rows[row].name()
	} else if variable >= 0 {
		worst.Name = m.varNames.name(variable)
	}
	return worst
}
