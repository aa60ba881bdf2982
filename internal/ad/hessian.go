package ad

import (
	"context"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/memory"
)

// hessianWork is an Evaluator's room for the Hessian.
type hessianWork struct {
	// adjoints holds the derivative of the Lagrangian by each row, as a node.
	adjoints []float64
	// target is where the elements' entries are being added up.
	target []float64
	// entries holds W, and pivots sums up the line of each row.
	entries []float64
	pivots  []pivot
	// gaussNewton is set while the second derivatives of the residuals are left out.
	gaussNewton bool
}

// pivot is what the lines that gain from an eliminated row need to know of it.
type pivot struct {
	omega float64
	// v is the range of the entries before omega, and d that of the flattened gradient.
	v, d span
	// idle says that the whole line is zero.
	idle bool
}

func (e *Evaluator) prepareHessian(ctx context.Context) {
	if e.second != nil {
		return
	}
	plan, work := e.plannedHessian(ctx), &hessianWork{adjoints: abort.Make[float64](e.numNodes())}
	if plan == nil {
		abort.If(fmt.Errorf("%w: the Hessian has over 2³¹ entries", memory.ErrExhausted))
	}
	if e.nested {
		e.prepareFlat(ctx)
		work.entries, work.pivots = abort.Make[float64](len(plan.lines.cols)), abort.Make[pivot](e.numRows())
	}
	e.hessian, e.second = plan, work
}

// HessianPattern returns the row and the column of each entry in the lower triangle
// of the Lagrangian's Hessian, row by row. No position is repeated.
func (e *Evaluator) HessianPattern() (rows, cols []int32) {
	e.prepareHessian(context.Background())
	return e.hessian.lines.coordinates(spanOf(e.numRows(), e.numNodes()))
}

// Hessian sets dst to the entries of σ∇²f(x) + Σλᵢ∇²cᵢ(x), in the order of the
// pattern. A function whose factor is zero adds nothing, even if it is undefined.
func (e *Evaluator) Hessian(dst, x []float64, sigma float64, lambda []float64) {
	if entries := e.fused.hessian(x, sigma, lambda); entries != nil {
		copy(dst, entries)
		return
	}
	e.hessianByBlocks(dst, x, sigma, lambda)
}

func (e *Evaluator) hessianByBlocks(dst, x []float64, sigma float64, lambda []float64) {
	e.prepareHessian(context.Background())
	if len(dst) == 0 {
		return
	}
	e.moveTo(x)
	wanted, entries := slopesKnown, dst
	if e.nested {
		wanted, entries = flatKnown, e.second.entries
	}
	e.require(objectiveSection, wanted)
	e.require(constraintSection, wanted)
	if e.second.gaussNewton { // the rows below the objective are parts of residuals
		e.setAdjoints(e.second.adjoints, 0, lambda)
		e.second.adjoints[e.n+int(e.objectiveRow())] = sigma
	} else {
		e.setAdjoints(e.second.adjoints, sigma, lambda)
	}

	clear(entries)
	e.second.target = entries
	e.crew.run(curvaturePass{e}, e.blocks)
	if e.nested {
		e.eliminateRows(entries)
		copy(dst, entries[e.hessian.lines.start[e.numRows()]:])
	}
}

// HasGaussNewton reports whether the objective is a constant plus positive multiples of squares,
// or of Huber's losses, and not plainly quadratic.
func (g *Graph) HasGaussNewton() bool {
	row, own := g.objectiveRow(), g.stages[g.sections[objectiveSection].stages.hi-1].blocks
	curved := own.lo > 0 // a row below the objective is
	for _, b := range g.blocks[own.lo:own.hi] {
		if b.program.GaussNewton == nil || slices.Min(b.weights()) < 0 {
			return false
		}
		curved = curved || !b.program.Quadratic
	}
	return curved && own.lo < own.hi && g.linearEnd[row] == g.local.start[row]
}

// GaussNewton is Hessian for a sum of squares, without the second derivatives of the residuals.
func (e *Evaluator) GaussNewton(dst, x []float64, sigma float64, lambda []float64) {
	e.prepareHessian(context.Background())
	e.second.gaussNewton = true
	defer func() { e.second.gaussNewton = false }()
	e.hessianByBlocks(dst, x, sigma, lambda)
}

// setAdjoints finds the derivative of the Lagrangian by each row, as a node.
func (e *Evaluator) setAdjoints(adjoints []float64, sigma float64, lambda []float64) {
	clear(adjoints[e.n:])
	adjoints[e.n+int(e.objectiveRow())] = sigma
	copy(adjoints[len(adjoints)-e.m:], lambda)
	for _, u := range slices.Backward(e.uses) {
		adjoints[u.used] += expr.TimesOrZero(adjoints[u.user], e.slopes[u.at])
	}
}

// eliminateRows completes each line of W with its gains; see hessianPlan.
func (e *Evaluator) eliminateRows(entries []float64) {
	plan, sums := e.hessian, e.sums
	for line := range int32(e.numNodes()) {
		node := e.nodeOf(line)
		cols, values := plan.lines.entries(line, entries)
		if plan.firstGain[node] != 0 {
			e.addGains(node, entries)
			for k, j := range cols {
				values[k] += sums[j]
				sums[j] = 0
			}
		}
		if r := node - int32(e.n); r >= 0 && len(cols) > 0 {
			p := pivot{v: plan.lines.span(line), d: e.flat.span(r)}
			p.idle = !slices.ContainsFunc(values, func(v float64) bool { return v != 0 })
			if last := len(cols) - 1; cols[last] == node {
				p.omega, p.v.hi = values[last], p.v.hi-1
			}
			e.second.pivots[r] = p
		}
	}
}

// addGains adds to e.sums what the eliminated rows give to the line of node.
func (e *Evaluator) addGains(node int32, entries []float64) {
	gains, pivots, sums := e.hessian.gains, e.second.pivots, e.sums
	flatCols, flatSlopes := e.flat.cols, e.flatSlopes
	for next := e.hessian.firstGain[node]; next != 0; next = gains[next].next {
		at, p := gains[next].at, &pivots[gains[next].row]
		switch {
		case p.idle: // its gradient may be undefined
		case at < 0:
			addScaledUpTo(node, sums, entries[^at], flatCols[p.d.lo:p.d.hi], flatSlopes[p.d.lo:])
		case flatSlopes[at] != 0:
			if p.omega != 0 {
				addScaledAscending(sums, flatSlopes[at]*p.omega, flatCols[p.d.lo:at+1], flatSlopes[p.d.lo:])
			}
			if p.v.lo < p.v.hi {
				addScaledUpTo(node, sums, flatSlopes[at], e.hessian.lines.cols[p.v.lo:p.v.hi], entries[p.v.lo:])
			}
		}
	}
}
