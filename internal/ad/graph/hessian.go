package graph

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/kernels"
)

// hessianWork is an Evaluator's room for the Hessian.
type hessianWork struct {
	// adjoints holds the derivative of the Lagrangian by each row, as a node.
	adjoints []float64
	frame    []float64
	weights  []float64
	// entries holds W, and pivots sums up the line of each row.
	entries []float64
	pivots  []pivot
}

// pivot is what the lines that gain from an eliminated row need to know of it.
type pivot struct {
	omega float64
	// v is the range of the entries before omega, and d that of the flattened gradient.
	v, d span
	// idle says that the whole line is zero.
	idle bool
}

func (e *Evaluator) prepareHessian() {
	if e.second != nil {
		return
	}
	plan := e.plannedHessian()
	room := newSlab[float64](e.numNodes() + plan.frameSize + e.widest)
	e.second = &hessianWork{adjoints: room.take(e.numNodes()), frame: room.take(plan.frameSize), weights: room.take(e.widest)}
	if e.nested {
		e.prepareFlat()
		e.second.entries, e.second.pivots = kernels.Make[float64](len(plan.lines.cols)), make([]pivot, e.numRows())
	}
}

// Hessian sets dst to the entries of σ∇²f(x) + Σλᵢ∇²cᵢ(x), in the order of the
// pattern. A function whose factor is zero adds nothing, even if it is undefined.
func (e *Evaluator) Hessian(dst, x []float64, sigma float64, lambda []float64) {
	e.prepareHessian()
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
	e.setAdjoints(sigma, lambda)

	clear(entries)
	positions := e.hessian.positions
	for i := range e.blocks {
		positions = e.addElementHessians(entries, &e.blocks[i], positions)
	}
	if e.nested {
		e.eliminateRows(entries)
		copy(dst, entries[e.hessian.lines.start[e.numRows()]:])
	}
}

func (e *Evaluator) setAdjoints(sigma float64, lambda []float64) {
	adjoints := e.second.adjoints
	clear(adjoints[e.n:])
	adjoints[e.n+int(e.objectiveRow())] = sigma
	copy(adjoints[len(adjoints)-e.m:], lambda)
	for _, u := range e.hessian.uses {
		adjoints[u.used] += expr.TimesOrZero(adjoints[u.user], e.slopes[u.at])
	}
}

// addElementHessians adds a block's share of W, and returns the positions of the
// blocks that follow.
func (e *Evaluator) addElementHessians(dst []float64, b *block, positions []int32) []int32 {
	curvature, width := &b.program.Curvature, b.width
	if len(curvature.Entries) == 0 {
		return positions
	}
	frame, adjoints := e.second.frame, e.second.adjoints
	curvature.Run(frame, e.frames[b.frame:], width)
	if width == 1 {
		if weight := b.numbers[0] * adjoints[b.indices[0]]; weight != 0 {
			for k, entry := range curvature.Entries {
				dst[positions[k]] += weight * frame[entry.Register]
			}
		}
		return positions[len(curvature.Entries):]
	}

	weights := e.second.weights[:width]
	for i, owner := range b.owners() {
		weights[i] = b.numbers[i] * adjoints[owner]
		if weights[i] == 0 {
			for _, entry := range curvature.Entries {
				entry.Register.Column(frame, width)[i] = 0
			}
		}
	}
	for _, entry := range curvature.Entries {
		addProducts(dst, positions[:width], weights, entry.Register.Column(frame, width))
		positions = positions[width:]
	}
	return positions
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
