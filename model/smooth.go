package model

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/solvers"
)

// asAuto reports whether a method is the default one, which alone gets kinks restated.
func asAuto(method solvers.Method) (auto solvers.Auto, ok bool) {
	switch method := method.(type) {
	case solvers.Auto:
		return method, true
	case *solvers.Auto:
		return *method, true
	}
	return auto, method == nil
}

// chooseForm settles whether the next solve is of the smooth form, and of which.
func (m *Model) chooseForm(ctx context.Context, method solvers.Method) (err error) {
	var smooth *ad.Smooth
	if _, ok := asAuto(method); ok {
		smooth, err = m.graph.Smooth(ctx, m.smooth, m.start, m.params, func(i int) formula.Push {
			if i < 0 {
				return formula.Down
			}
			return formula.PushOf(m.rows[i].lower, m.rows[i].upper)
		})
	}
	if err == nil && smooth != m.smooth {
		m.smooth, m.session = smooth, nil
	}
	return err
}

// smoothRun solves a smooth form, and hides its unknowns and constraints from the user.
type smoothRun struct {
	*ad.Smooth
	params []float64
	// written evaluates the model as the user wrote it.
	written   solvers.Problem
	evaluator *ad.Evaluator
}

func (m *Model) newSmoothRun() *smoothRun {
	e := m.graph.NewEvaluator()
	return &smoothRun{Smooth: m.smooth, written: m.problemOn(e), evaluator: e}
}

// update takes the model's bounds, and its parameters, which it keeps.
func (r *smoothRun) update(m *Model, params []float64) {
	r.params = params
	r.evaluator.SetParams(params)
	copy(r.written.Lower, m.lower)
	copy(r.written.Upper, m.upper)
}

// problem returns the smooth form on an evaluator of its graph.
func (r *smoothRun) problem(e *ad.Evaluator, names formula.Names) solvers.Problem {
	lower, upper, rowLower, rowUpper := r.Bounds(r.written.Lower, r.written.Upper, r.written.ConstrLower, r.written.ConstrUpper)
	p := Bind(e, r.Names(names), lower, upper, rowLower, rowUpper)
	p.Blame = func(x []float64, i int) string { return r.NotFinite(x, r.params, i, names) }
	return p
}

// minimize is a run in the session of the smooth problem, with a start, settings and a method
// that are made for the written one.
func (r *smoothRun) minimize(ctx context.Context, solver *solvers.Session, start []float64, s solvers.Settings, auto solvers.Auto) (*solvers.Result, error) {
	n, m := r.written.Dim, r.written.NumConstr
	dim, numConstr := r.Graph.Size()
	extend := func(list []float64, from, to int) []float64 {
		if list == nil || len(list) != from { // a wrong length is for the solver to report
			return list
		}
		return ad.Padded(list, to, 0)
	}
	s.Lambda = extend(s.Lambda, m, numConstr)
	if w := s.WarmStart; w != nil && len(w.X) == n {
		start, s.WarmStart = w.X, &solvers.Result{
			Lambda: extend(w.Lambda, m, numConstr), LowerMult: extend(w.LowerMult, n, dim), UpperMult: extend(w.UpperMult, n, dim),
		}
	}
	start, err := r.Extend(start, r.params)
	if err != nil {
		return noResult(solvers.OutOfMemory), &solvers.Error{Status: solvers.OutOfMemory, Cause: err}
	}
	if s.WarmStart != nil && s.WarmStart.X == nil {
		s.WarmStart.X = start
	}
	if c := auto.Scaling; c != nil {
		auto.Scaling = &solvers.Scaling{F: c.F, X: extend(c.X, n, dim), C: extend(c.C, m, numConstr)}
	}
	if callback := s.Callback; callback != nil {
		see := r.viewer()
		s.Callback = func(it solvers.Iterate) error { return callback(see(it)) }
	}
	if require := s.Require; require != nil {
		see := r.viewer()
		s.Require = func(it solvers.Iterate) bool { return require(see(it)) }
	}
	return solver.Minimize(ctx, start, &s, auto)
}

// viewer returns the function that shows an iterate as one of the written model.
func (r *smoothRun) viewer() func(solvers.Iterate) solvers.Iterate {
	oracle, _ := solvers.NewOracle(r.written, r.written.Dim) // a compiled model is valid
	point := oracle.NewPoint()
	return func(it solvers.Iterate) solvers.Iterate {
		copy(point.Edit(), it.Point.X())
		it.Point, it.Lambda = point, it.Lambda[:r.written.NumConstr]
		return it
	}
}

// view returns a result as one of the written model.
func (r *smoothRun) view(result *solvers.Result) *solvers.Result {
	head := func(list []float64, length int) []float64 { return slices.Clip(list[:min(length, len(list))]) }
	n, seen := r.written.Dim, *result
	seen.X, seen.Lambda = head(seen.X, n), head(seen.Lambda, r.written.NumConstr)
	seen.LowerMult, seen.UpperMult = head(seen.LowerMult, n), head(seen.UpperMult, n)
	seen.Conflict = seen.Conflict.Among(n, r.written.NumConstr)
	if seen.Last != nil {
		seen.Last = r.view(seen.Last)
	}
	if isFinite(seen.F) {
		seen.F = r.written.Func(seen.X)
	}
	return &seen
}

// MayBeOnKink reports whether a run with the given status may have failed on a kink. It is for
// package ampl.
func MayBeOnKink(status solvers.Status) bool {
	return status == solvers.Stalled || status == solvers.IterationLimit || status == solvers.Singular
}
