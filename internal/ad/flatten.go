package ad

import (
	"context"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

// smallRow is the number of unknowns up to which a row is always flattened.
const smallRow = 16

// flattening restates the local Jacobian so that paths to the unknowns are short.
//
// A flattened row is a gradient by the unknowns alone. The constraints are all
// flattened, which gives the Jacobian. Flattening every other row would take
// quadratic room on a chain such as wₖ = wₖ₋₁ + xₖ, and flattening none would take
// quadratic time where many rows hang on one chain. So a row is flattened when the
// result is no larger than twice the row itself, or twice the longest path through
// unflattened rows that it cuts short. The others stay as they are.
type flattening struct {
	// pattern has its columns in ascending order.
	pattern
	// via lists the rows that are substituted into each row, last first.
	via pattern
	// constant marks the rows whose entries do not depend on the point.
	constant []bool
	// unknowns is a lower bound on the number of unknowns on which each row depends.
	unknowns []int32
}

type flattener struct {
	*Graph
	flattening
	// path is the length of the longest path from each row through unflattened rows.
	path []int32
	// seen holds, for each node, one more than the last row that reached it.
	seen []int32
}

// flattened returns the flattening, or nil if that would add more than g.maxFill
// entries to the local Jacobian, beyond the few per entry that smallRow allows.
func (g *Graph) flattened(ctx context.Context) *flattening {
	return g.flatOnce.get(func() *flattening {
		rows := g.numRows()
		f := flattener{
			Graph: g,
			flattening: flattening{
				pattern: newPattern(rows, len(g.local.cols)), via: newPattern(rows, rows),
				constant: abort.Make[bool](rows), unknowns: abort.Make[int32](rows),
			},
			path: abort.Make[int32](rows), seen: abort.Make[int32](g.numNodes()),
		}
		limit := min(smallRow*int64(len(g.local.cols))+g.maxFill, math.MaxInt32-int64(g.numNodes()))
		for _, stage := range g.stages {
			for r := stage.rows.lo; r < stage.rows.hi; r++ {
				abort.IfDone(ctx)
				f.addRow(r, stage.blocks.lo == stage.blocks.hi)
				if int64(len(f.cols)+len(f.via.cols)) > limit {
					return nil
				}
			}
		}
		flat := f.flattening
		return &flat
	})
}

func (f *flattener) addRow(r int32, linear bool) {
	first, firstVia := len(f.cols), len(f.via.cols)
	if r != f.objectiveRow() && !f.flatten(r) {
		f.cols, f.via.cols = append(f.cols[:first], f.local.row(r)...), f.via.cols[:firstVia]
	}
	via := f.via.cols[firstVia:]
	slices.Sort(f.cols[first:])
	slices.Sort(via)
	slices.Reverse(via)
	f.flattening.constant[r] = linear && !slices.ContainsFunc(via, func(p int32) bool { return !f.flattening.constant[p] })
	f.endRow()
	f.via.endRow()
}

// flatten appends the unknowns that row r reaches and the rows on the way, and
// reports whether the row is worth flattening.
func (f *flattener) flatten(r int32) bool {
	own := f.local.row(r)
	for _, node := range own {
		if p := int(node) - f.n; p >= 0 {
			f.unknowns[r], f.path[r] = max(f.unknowns[r], f.unknowns[p]), max(f.path[r], f.path[p])
		}
	}
	f.path[r]++
	limit := max(smallRow, 2*int64(len(own)), 2*int64(f.path[r]))
	if r >= f.constraintRows().lo {
		limit = math.MaxInt32
	}
	if int64(f.unknowns[r]) > limit {
		return false
	}

	// Searching past the limit raises the lower bound, which spares later rows the search.
	first, next := len(f.cols), len(f.via.cols)
	f.reach(r, own)
	for ; next < len(f.via.cols) && int64(len(f.cols)-first) <= 2*limit; next++ {
		f.reach(r, f.row(f.via.cols[next]))
	}
	f.unknowns[r] = int32(len(f.cols) - first)
	if int64(f.unknowns[r]) > limit {
		return false
	}
	f.path[r] = 0
	return true
}

func (f *flattener) reach(r int32, nodes []int32) {
	abort.Grow(&f.cols, len(nodes))
	for _, node := range nodes {
		switch {
		case f.seen[node] == r+1:
		case int(node) < f.n:
			f.cols = append(f.cols, node)
		default:
			abort.Push(&f.via.cols, node-int32(f.n), 16)
		}
		f.seen[node] = r + 1
	}
}

// prepareFlat sets the rows that are constant, once.
func (e *Evaluator) prepareFlat(ctx context.Context) {
	if e.flat != nil {
		return
	}
	e.prepareValues()
	flat := e.flattened(ctx)
	e.flat, e.flatSlopes = flat, abort.Make[float64](len(flat.cols))
	for r, constant := range e.flat.constant {
		if constant {
			e.flattenRow(int32(r))
		}
	}
}

func (e *Evaluator) flattenRows(rows span) {
	for r := rows.lo; r < rows.hi; r++ {
		if !e.flat.constant[r] {
			e.flattenRow(r)
		}
	}
}

func (e *Evaluator) flattenRow(r int32) {
	if r == e.objectiveRow() {
		return // no row uses it
	}
	sums := e.sums
	cols, slopes := e.local.entries(r, e.slopes)
	for k, j := range cols {
		sums[j] = slopes[k]
	}
	for _, p := range e.flat.via.row(r) {
		e.substitute(p, &e.flat.pattern, e.flatSlopes)
	}
	cols, slopes = e.flat.entries(r, e.flatSlopes)
	for k, j := range cols {
		slopes[k], sums[j] = sums[j], 0
	}
}
