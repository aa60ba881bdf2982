package ad

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
)

// Smooth is a model whose convex kinks are restated; see [formula.Restated].
type Smooth struct {
	Graph *Graph

	restated *formula.Restated
	kinks    []int32
}

// Smooth returns the graph's smooth form, or nil if no kink can be restated. That depends on the
// signs of parameters, so an earlier result may be given: it is returned if it still holds.
func (g *Graph) Smooth(ctx context.Context, earlier *Smooth, x, params []float64, push func(constraint int) formula.Push) (_ *Smooth, err error) {
	if !slices.ContainsFunc(g.blocks, func(b block) bool { return b.program.Kinked }) {
		return nil, nil
	}
	defer abort.Catch(&err)
	var written *formula.Model
	if earlier != nil {
		written = earlier.restated.Model
	} else {
		written = g.Formulas()
	}
	s := &Smooth{kinks: written.Convex(x, params, push)}
	switch {
	case len(s.kinks) == 0:
		return nil, nil
	case earlier != nil && slices.Equal(s.kinks, earlier.kinks):
		return earlier, nil
	}
	s.restated = written.Restate(s.kinks)
	s.Graph, err = compile(ctx, s.restated, g.maxFill)
	if errors.Is(err, ErrDenseJacobian) { // the model as written is still there to try
		return nil, nil
	}
	return s, err
}

func compile(ctx context.Context, r *formula.Restated, maxFill int64) (*Graph, error) {
	splitter := NewSplitter(ctx, r.Size(), len(r.Nodes)/3)
	r.Emit(splitter)
	return splitter.Finish(false, nil, nil, maxFill)
}

// Bounds extends the bounds and the limits of the model as written.
func (s *Smooth) Bounds(lower, upper, rowLower, rowUpper []float64) (_, _, _, _ []float64) {
	n, m := s.Graph.Size()
	return slices.Concat(lower, s.restated.Lower), Padded(upper, n, math.Inf(1)), Padded(rowLower, m, 0), Padded(rowUpper, m, math.Inf(1))
}

// Padded returns a copy of a list, filled up to the given length.
func Padded(list []float64, length int, filler float64) []float64 {
	return slices.Concat(list, slices.Repeat([]float64{filler}, max(length-len(list), 0)))
}

// Extend returns a point of the model as written, with the values of the new unknowns there.
func (s *Smooth) Extend(x, params []float64) (_ []float64, err error) {
	defer abort.Catch(&err)
	return s.restated.Extend(x, params), nil
}

// Names extends those of the model as written. A new constraint has that of the function it serves.
func (s *Smooth) Names(written formula.Names) formula.Names {
	return formula.Names{
		Variable: func(j int) string {
			if j < int(s.restated.NumVars) {
				return written.Variable(j)
			}
			return "the value of a kink"
		},
		Constraint: func(i int) string {
			if i = s.owner(i); i >= 0 {
				return written.Constraint(i)
			}
			return "of a kink in the objective"
		},
		Parameter: written.Parameter,
	}
}

// owner returns the function of the model as written to which a constraint belongs.
func (s *Smooth) owner(constraint int) int {
	if k := constraint - (s.Graph.m - len(s.restated.Owners)); k >= 0 {
		return int(s.restated.Owners[k])
	}
	return constraint
}

// NotFinite is [Evaluator.NotFinite], in the terms of the model as written.
func (s *Smooth) NotFinite(x, params []float64, constraint int, names formula.Names) string {
	defer abort.Catch(new(error))
	return s.restated.At(x, params).NotFinite(s.owner(constraint), names)
}

// Kink names the term of the graph whose kink is nearest to x, or returns "". It passes over those that
// s has restated, unless that is nil.
func (g *Graph) Kink(s *Smooth, x, params []float64, names formula.Names) string {
	defer abort.Catch(new(error))
	if s != nil {
		g = s.Graph
	}
	if !slices.ContainsFunc(g.blocks, func(b block) bool { return b.program.HasKink() }) { // this spares spelling out the formulas
		return ""
	}
	if s == nil {
		return g.Formulas().At(x, params).Kink(nil, names)
	}
	return s.restated.At(x, params).Kink(s.kinks, names)
}
