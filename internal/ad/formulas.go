package ad

import (
	"context"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/formula"
)

// Formulas spells the graph's rows out again. Few runs need that, so a graph does not keep
// what it was made from. It may abort.
func (g *Graph) Formulas() *formula.Model {
	m := &formula.Model{
		Forest: expr.Forest{Functions: g.called}, NumVars: int32(g.n), Roots: abort.Make[int32](g.numRows()),
		Objective: g.objectiveRow(), FirstConstraint: g.constraintRows().lo,
	}
	params := g.paramsByPlace()
	lanes, start := g.lanesByRow()
	for r := range int32(g.numRows()) {
		row := sum{&m.Forest, int32(len(m.Nodes))}
		for k := g.local.start[r]; k < g.linearEnd[r]; k++ {
			row.add(g.coef[k], func() { m.PushVar(g.local.cols[k]) })
		}
		for _, lane := range lanes[start[r]:start[r+1]] {
			b, i := &g.blocks[lane.block], int(lane.index)
			row.add(b.numbers[i], func() { b.spell(&m.Forest, i, params) })
		}
		if c := g.constant[r]; c != 0 || row.isEmpty() {
			row.add(1, func() { m.PushConst(c) })
		}
		m.Roots[r] = m.Last()
	}
	return m
}

// paramsByPlace tells which places in the frames hold which parameters of the model.
func (g *Graph) paramsByPlace() map[int]int32 {
	params := make(map[int]int32, len(g.slots))
	for _, s := range g.slots {
		params[s.at] = int32(s.param)
	}
	return params
}

// paramPlace returns the place in the frames of parameter k of the element in a lane.
func (b *block) paramPlace(k, lane int) int { return b.frame + (b.program.Inputs+k)*b.width + lane }

// lane is the place of an element.
type lane struct{ block, index int32 }

// lanesByRow lists the elements. Those of row r lie from start[r] to start[r+1].
func (g *Graph) lanesByRow() (lanes []lane, start []int32) {
	start = abort.Make[int32](g.numRows() + 2)
	for i := range g.blocks {
		for _, owner := range g.blocks[i].owners() {
			start[int(owner)-g.n+2]++
		}
	}
	accumulate(start)
	lanes = abort.Make[lane](int(start[len(start)-1]))
	for i := range g.blocks {
		for index, owner := range g.blocks[i].owners() {
			next := &start[int(owner)-g.n+1]
			lanes[*next] = lane{int32(i), int32(index)}
			*next++
		}
	}
	return lanes, start
}

// spell appends the element in a lane.
func (b *block) spell(f *expr.Forest, lane int, params map[int]int32) {
	b.program.Shape.Spell(f, func(k int) { f.PushVar(b.inputs()[k*b.width+lane]) }, func(k int) {
		if index, ok := params[b.paramPlace(k, lane)]; ok {
			f.Push(expr.Node{Op: expr.Param, Arg: index})
		} else {
			f.PushConst(b.numbers[(1+k)*b.width+lane])
		}
	})
}

// sum is the last expression of a forest, which begins at first and grows term by term.
type sum struct {
	*expr.Forest
	first int32
}

func (s sum) isEmpty() bool { return int(s.first) == len(s.Nodes) }

// add adds a multiple of the expression that push appends.
func (s sum) add(factor float64, push func()) {
	term, op := int32(len(s.Nodes)), expr.Add
	if factor < 0 && !s.isEmpty() {
		factor, op = -factor, expr.Sub
	}
	if math.Abs(factor) != 1 {
		s.PushConst(factor)
	}
	push()
	if factor == -1 {
		s.PushOp(expr.Neg, term)
	} else if factor != 1 {
		s.PushOp(expr.Mul, term)
	}
	if term > s.first {
		s.PushOp(op, s.first)
	}
}

// NotFinite names the term that makes a constraint or its gradient NaN or infinite at x, or
// returns "". Constraint −1 is the objective.
func (e *Evaluator) NotFinite(x []float64, constraint int, names formula.Names) string {
	defer abort.Catch(new(error)) // without the memory for it, the message is only less exact
	return e.Formulas().At(x, e.params).NotFinite(constraint, names)
}

// FreeParams returns the graph in which the parameters, up to the last that it uses, are further
// unknowns. It may abort.
func (g *Graph) FreeParams(ctx context.Context) *Graph {
	return g.freeOnce.get(func() *Graph {
		count := 0
		for _, s := range g.slots {
			count = max(count, s.param+1)
		}
		free, err := compile(ctx, g.Formulas().FreeParams(count), g.maxFill)
		abort.If(err)
		return free
	})
}
