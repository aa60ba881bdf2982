package ampl

import (
	"cmp"
	"context"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// Smooth returns an equivalent model without the kinks of abs, min, max and piecewise-linear
// terms that are used in their convex direction. Each gets a variable and some inequalities,
// which follow the model's own, so the beginning of each vector of a solution is one of m.
// If there are no such kinks, the result is m itself.
func (m *Model) Smooth(ctx context.Context) (*Model, error) {
	if m.wrapped != nil {
		return m, nil
	}
	smooth, err := m.graph.Smooth(ctx, nil, m.Start, nil, func(i int) formula.Push {
		switch {
		case i >= 0:
			return formula.PushOf(m.rowLower[i], m.rowUpper[i])
		case m.reversed:
			return formula.Up
		}
		return formula.Down
	})
	if smooth == nil || err != nil {
		return m, err
	}
	s := &Model{Maximize: m.Maximize, reversed: m.reversed, header: m.header, graph: smooth.Graph, smooth: smooth, written: m}
	n, rows := smooth.Graph.Size()
	s.header.NumVars, s.header.NumRows = n, rows
	s.lower, s.upper, s.rowLower, s.rowUpper = smooth.Bounds(m.lower, m.upper, m.rowLower, m.rowUpper)
	s.Lambda, s.LowerMult, s.UpperMult = padded(m.Lambda, rows), padded(m.LowerMult, n), padded(m.UpperMult, n)
	s.Scaling = s.ExtendScaling(m.Scaling)
	s.Start, err = smooth.Extend(m.Start, nil)
	return s, err
}

// ExtendScaling returns factors for a model that [Model.Smooth] has made, given those for the
// one that it was made from. The new ones are left to the solver.
func (m *Model) ExtendScaling(s *solvers.Scaling) *solvers.Scaling {
	if s == nil {
		return nil
	}
	return &solvers.Scaling{F: s.F, X: padded(s.X, m.header.NumVars), C: padded(s.C, m.header.NumRows)}
}

func padded(list []float64, length int) []float64 {
	if list == nil {
		return nil
	}
	return ad.Padded(list, length, 0)
}

// Conflict returns that of a result, less the variables and constraints that [Model.Smooth] has added.
func (m *Model) Conflict(r *solvers.Result) *solvers.Conflict {
	header := cmp.Or(m.written, m).header
	return r.Conflict.Among(header.NumVars, header.NumRows)
}

// Kink names the term on whose kink a run may have failed, or returns "" if it sees none.
func (m *Model) Kink(r *solvers.Result) string {
	if !model.MayBeOnKink(r.Status) || r.X == nil || m.wrapped != nil {
		return ""
	}
	written := cmp.Or(m.written, m)
	return written.graph.Kink(m.smooth, r.X, nil, written.names())
}
