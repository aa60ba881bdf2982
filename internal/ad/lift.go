package ad

import (
	"context"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

// lift keeps a function of a long sum from making the Hessian dense.
//
// It is a second graph of the model, in which each such sum t = g(x, t) is a further
// unknown where it is used, and g a further constraint. Give t its value, and g as its
// multiplier the derivative of the Lagrangian by t. The Hessian W of that graph and the
// Jacobian G of g are then sparse, and the model's own Hessian is ZᵀWZ, where Z extends
// a step in x by the step in t that G implies.
type lift struct {
	*Graph
	// nodes holds the node of each t in the model's own graph. Each uses only earlier ones.
	nodes []int32
}

// newLift lifts some rows of g. It returns nil if there are none, or the Hessian still does not fit.
func newLift(ctx context.Context, g *Graph, rows []int32, model *Model, programs []tape.Program, order []int32) *lift {
	if len(rows) == 0 {
		return nil
	}
	second := *model
	second.Rows = abort.Make[modelRow](len(model.Rows))
	copy(second.Rows, model.Rows)
	for _, r := range order {
		if row := &second.Rows[r]; row.Depth > 0 {
			row.Users = byObjective | byConstraints
		}
	}
	nodes, lifted := make([]int32, len(rows)), make([]int32, len(rows))
	for i, r := range rows {
		nodes[i], lifted[i] = int32(g.n)+r, order[r]
		second.Rows[order[r]].Users = 0 // for now, so that they come last and in this order
	}
	order = append(evaluationOrder(second.Rows), lifted...)
	for _, r := range lifted {
		second.Rows[r].Users, second.Rows[r].Depth = byConstraints, 0
	}
	l := &lift{layOut(ctx, &second, programs, order, lifted), nodes}
	l.maxFill = g.maxFill
	if !l.jacobianFits(ctx) || !l.hessianFits(ctx) {
		return nil
	}
	return l
}

// linkRows returns the rows of g.
func (l *lift) linkRows() span { return spanOf(l.numRows()-len(l.nodes), l.numRows()) }

// fillBound bounds the entries that Z adds to W. It spares a model the search for the
// pattern of a dense Hessian, which few methods will ask for.
func (l *lift) fillBound(ctx context.Context) (bound float64) {
	n, links := int32(l.n-len(l.nodes)), l.linkRows()
	// reach bounds the number of unknowns on which each t depends.
	reach := make([]float64, len(l.nodes))
	sumOfReaches := func(nodes []int32) (sum float64) {
		for _, node := range nodes {
			if node < n {
				sum++
			} else {
				sum += reach[node-n]
			}
		}
		return sum
	}
	flat, lines := l.flattened(ctx), &l.plannedHessian(ctx).lines
	for i := range int32(len(reach)) {
		reach[i] = min(sumOfReaches(flat.row(links.lo+i)), float64(n))
		line := lines.row(l.lineOf(n + i))
		bound += reach[i] * sumOfReaches(line)
		if slices.Contains(line, n+i) {
			bound -= reach[i] * (reach[i] - 1) / 2 // the other triangle
		}
	}
	return min(bound, float64(n)*float64(n+1)/2)
}

// liftWork is an Evaluator's room for the lifted Hessian.
type liftWork struct {
	*Evaluator
	// x and lambda are the second graph's, and adjoints the first one's.
	x, lambda, adjoints []float64
	matters             []bool
}

func (e *Evaluator) prepareLifted(ctx context.Context) {
	if e.lifted != nil {
		return
	}
	l, room := e.lift, newSlab[float64](e.lift.n+e.lift.m+e.numNodes())
	work := &liftWork{l.NewEvaluator(), room.take(l.n), room.take(l.m), room.take(e.numNodes()), abort.Make[bool](l.n)}
	work.SetParams(e.params)
	work.prepareValues()
	work.prepareJacobian(ctx)
	work.prepareHessian(ctx)
	e.lifted = work
}

// LiftedPattern returns the lower triangle of W and the entries of G, each row by row.
func (e *Evaluator) LiftedPattern() (wRows, wCols, gRows, gCols []int32) {
	e.prepareLifted(context.Background())
	wRows, wCols = e.lifted.HessianPattern()
	gRows, gCols = e.lifted.jacobianPattern().coordinates(e.lift.linkRows())
	return wRows, wCols, gRows, gCols
}

// LiftedHessian sets w and g to the entries of W and G, in the order of the pattern.
func (e *Evaluator) LiftedHessian(w, g, x []float64, sigma float64, lambda []float64) {
	e.prepareLifted(context.Background())
	e.moveTo(x)
	e.require(objectiveSection, slopesKnown)
	e.require(constraintSection, slopesKnown)
	second := e.lifted
	second.crew.threads = e.crew.threads
	e.setAdjoints(second.adjoints, sigma, lambda)
	copy(second.x, x[:e.n])
	copy(second.lambda, lambda)
	for i, node := range e.lift.nodes {
		second.x[e.n+i], second.lambda[e.m+i] = e.values[node], second.adjoints[node]
	}
	second.moveTo(second.x)
	second.Hessian(w, second.x, sigma, second.lambda)
	copy(g, second.jacobianFrom(e.lift.linkRows().lo))
	if slices.ContainsFunc(g, func(v float64) bool { return math.IsNaN(v - v) }) {
		second.dropIdleLinks(w, g, e.lift.linkRows())
	}
}

// dropIdleLinks zeroes the rows of G that do not matter to ZᵀWZ. They may be undefined,
// as in a branch that is not chosen.
func (l *liftWork) dropIdleLinks(w, g []float64, links span) {
	clear(l.matters)
	lines, first := &l.hessian.lines, l.hessian.lines.start[l.numRows()]
	for node := range int32(l.n) {
		line := lines.span(l.lineOf(node))
		for k := line.lo; k < line.hi; k++ {
			if w[k-first] != 0 {
				l.matters[node], l.matters[lines.cols[k]] = true, true
			}
		}
	}
	pattern := l.jacobianPattern()
	for r, node := links.hi-1, l.n-1; r >= links.lo; r, node = r-1, node-1 {
		cols := pattern.row(r)
		values := g[pattern.start[r]-pattern.start[links.lo]:][:len(cols)]
		if !l.matters[node] {
			clear(values)
		}
		for k, col := range cols {
			l.matters[col] = l.matters[col] || values[k] != 0
		}
	}
}
