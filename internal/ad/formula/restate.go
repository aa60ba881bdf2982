package formula

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Restated is a model with further unknowns and constraints, which follow its own.
//
// Each new unknown t stands for a kink: for max(a, b), with the constraints t − a ≥ 0 and
// t − b ≥ 0. That is exact where the model pushes the kink down. |a| is max(a, −a), min(a, b)
// is −max(−a, −b), and a maximum of maxima needs only one t.
type Restated struct {
	*Model
	// Lower holds the lower bound of each new unknown, and Owners the function for which each
	// new constraint was made.
	Lower  []float64
	Owners []int32

	// replaced holds the kink of each new unknown, and unknown one more than the reverse.
	replaced, unknown []int32
	pieces            []piece
	// params is the number of parameters that have become unknowns.
	params int32
}

// piece says that an unknown is at least the sum of some parts.
type piece struct {
	unknown int32
	parts   []expr.Part
}

// Restate replaces kinks that [Model.Convex] has found.
func (m *Model) Restate(kinks []int32) *Restated {
	r := restater{
		Restated: &Restated{Model: m, unknown: abort.Make[int32](len(m.Nodes))},
		pending:  abort.Make[bool](len(m.Nodes)), uses: abort.Make[int32](len(m.Roots)),
	}
	for node := range int32(len(m.Nodes)) {
		if m.isRow(node) {
			r.uses[m.Nodes[node].Arg-m.NumVars]++
		}
	}
	for _, node := range kinks {
		r.pending[node] = true
	}
	owners := m.owners()
	for _, node := range slices.Backward(kinks) {
		if !r.pending[node] {
			continue
		}
		abort.Push(&r.replaced, node, 16)
		abort.Push(&r.Lower, math.Inf(-1), 16)
		r.unknown[node] = int32(len(r.replaced))
		for r.atLeast(expr.Part{Root: node, Factor: m.signOf(node)}); len(r.Owners) < len(r.pieces); {
			abort.Push(&r.Owners, owners[node], 16)
		}
	}
	return r.Restated
}

// signOf returns the sign with which a kink is a maximum.
func (m *Model) signOf(kink int32) float64 {
	if m.Nodes[kink].Op == expr.Min {
		return -1
	}
	return 1
}

type restater struct {
	*Restated
	// pending marks the kinks that are still to be restated, and uses counts those of each row.
	pending []bool
	uses    []int32
}

// atLeast makes the newest unknown at least p.
func (r *restater) atLeast(p expr.Part) {
	for p = r.Unscaled(p); r.isRow(p.Root) && r.uses[r.Nodes[p.Root].Arg-r.NumVars] == 1; p = r.Unscaled(p) {
		p.Root = r.Roots[r.Nodes[p.Root].Arg-r.NumVars]
	}
	t := int32(len(r.replaced) - 1)
	if c, ok := r.Constant(p.Root); ok {
		r.Lower[t] = max(r.Lower[t], p.Factor*c)
		return
	}
	if !r.pending[p.Root] {
		abort.Push(&r.pieces, piece{t, []expr.Part{p}}, 16)
		return
	}
	r.pending[p.Root] = false
	operands := r.operands(p.Root, new([3]int32))
	first, last := expr.Part{Root: operands[0], Factor: p.Factor}, expr.Part{Root: p.Root - 1, Factor: p.Factor}
	switch opposite := (expr.Part{Root: last.Root, Factor: -p.Factor}); r.Nodes[p.Root].Op {
	case expr.Abs:
		abort.Push(&r.pieces, piece{t, []expr.Part{last}}, 16)
		abort.Push(&r.pieces, piece{t, []expr.Part{opposite}}, 16)
	case expr.Excess:
		r.Lower[t] = max(r.Lower[t], 0)
		abort.Push(&r.pieces, piece{t, []expr.Part{first, opposite}}, 16)
	default:
		r.atLeast(first)
		r.atLeast(last)
	}
}

// FreeParams makes the parameters, of which there are count, further unknowns.
func (m *Model) FreeParams(count int) *Restated {
	return &Restated{Model: m, unknown: abort.Make[int32](len(m.Nodes)), params: int32(count)}
}

// Extend returns x, followed by the values that the unknowns of the kinks have there.
func (r *Restated) Extend(x, params []float64) []float64 {
	p, extended := r.At(x, params), slices.Clone(x)
	abort.Grow(&extended, len(r.replaced))
	for _, node := range r.replaced {
		value := r.signOf(node) * p.values[node]
		if !isFinite(value) {
			value = 0 // the constraints on it will tell what is wrong
		}
		extended = append(extended, value)
	}
	return extended
}

// Size returns that of the model which Emit passes on.
func (r *Restated) Size() expr.Size {
	return expr.Size{
		NumVars:    int(r.NumVars+r.params) + len(r.replaced),
		NumDefined: int(r.FirstConstraint), NumRows: r.numConstraints() + len(r.pieces),
	}
}

// Emit passes the model to a sink. The rows keep their numbers.
func (r *Restated) Emit(sink expr.Sink) {
	out := expr.Forest{Functions: r.Functions}
	add := func(p expr.Part, sign float64) {
		for term := range r.Parts(expr.Part{Root: p.Root, Factor: sign * p.Factor}) {
			r.copyTo(&out, term.Root)
			sink.Add(term.Factor, &out)
			out.Clear()
		}
	}
	for row, root := range r.Roots {
		if sink.Begin(row); row != int(r.Objective) {
			add(expr.Part{Root: root, Factor: 1}, 1)
		}
		sink.End()
	}
	for k, piece := range r.pieces {
		sink.Begin(len(r.Roots) + k)
		sink.AddLinear(expr.Term{Var: r.NumVars + piece.unknown, Coef: 1})
		for _, p := range piece.parts {
			add(p, -1)
		}
		sink.End()
	}
	sink.Begin(len(r.Roots) + len(r.pieces))
	add(expr.Part{Root: r.root(-1), Factor: 1}, 1)
	sink.End()
}

// copyTo appends a term to a forest. Terms are small, and so is the depth of this recursion.
func (r *Restated) copyTo(out *expr.Forest, root int32) {
	switch node := r.Nodes[root]; {
	case r.unknown[root] > 0:
		if out.PushVar(r.NumVars + r.unknown[root] - 1); r.signOf(root) < 0 {
			out.Apply(expr.Neg)
		}
	case node.Op == expr.Const:
		out.PushConst(r.Consts[node.Arg])
	case node.Op == expr.Param && r.params > 0:
		out.PushVar(r.NumVars + node.Arg)
	case r.isRow(root):
		out.PushVar(node.Arg + r.params + int32(len(r.replaced)))
	case node.Op.Arity() == 0:
		out.Push(node)
	default:
		operands := [3]int32{root - 1}
		for k := 1; k < node.Op.Arity(); k++ {
			operands[k] = r.Before(operands[k-1])
		}
		for _, operand := range slices.Backward(operands[:node.Op.Arity()]) {
			r.copyTo(out, operand)
		}
		out.Apply(node.Op)
	}
}
