package ad

import (
	"context"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

// hessianPlan is the structure of the Hessian's computation.
//
// The elements' Hessians add up to a symmetric matrix W over all nodes. The rows are
// then eliminated from it, last first. If row k has the gradient d, and W has for it
// the diagonal entry ω and the entries v before that, then W gains
//
//	ω·ddᵀ + dvᵀ + vdᵀ.
//
// What remains is the Hessian by the unknowns. This is edge pushing (Gower and Mello
// 2012), arranged like a left-looking factorisation: each line of the lower triangle
// collects its gains in a dense vector, so no product needs a stored position.
type hessianPlan struct {
	// positions holds, block after block, where the elements' entries go in lines.
	positions []int32

	// lines is the pattern of W: the graph's rows, last first and with ascending
	// columns, and then the unknowns in order.
	lines pattern
	// firstGain begins, for each node, a linked list of the eliminated rows that add
	// to its line. Index 0 ends a list.
	firstGain []int32
	gains     []gain
}

// gain says that a line's node occurs in an eliminated row: at a position of its
// flattened gradient d or, if that is negative, at position ^at of its line v.
type gain struct{ row, at, next int32 }

// lineOf returns the line of W that belongs to a node. nodeOf is its inverse.
func (g *Graph) lineOf(node int32) int32 {
	if int(node) < g.n {
		return int32(g.numRows()) + node
	}
	return int32(g.numNodes()) - 1 - node
}

func (g *Graph) nodeOf(line int32) int32 {
	if int(line) >= g.numRows() {
		return line - int32(g.numRows())
	}
	return int32(g.numNodes()) - 1 - line
}

type hessianPlanner struct {
	*Graph
	hessianPlan
	flat *flattening
	// direct lists by line the indices of positions, which at first hold the columns.
	direct pattern
	// position holds, for each node, one more than its last position in lines.
	position []int32
	// atLeast is the number of entries in the largest dense triangle so far.
	atLeast int64
}

// plannedHessian returns the plan, or nil if elimination would add more than
// g.maxFill entries to those of the elements. A Hessian that is known to fit may take
// more than that on the way.
func (g *Graph) plannedHessian(ctx context.Context) *hessianPlan {
	return g.hessianOnce.get(func() *hessianPlan {
		p := hessianPlanner{Graph: g, position: abort.Make[int32](g.numNodes())}
		p.listElementEntries()
		p.lines = newPattern(g.numNodes(), len(p.positions))
		if g.nested {
			p.flat = g.flattened(ctx)
			p.firstGain, p.gains = abort.Make[int32](g.numNodes()), abort.Make[gain](len(p.flat.cols) + 1)[:1]
		}
		limit := math.MaxInt32 - int64(g.numNodes())
		if !g.hasHessian {
			limit = min(limit, int64(len(p.positions))+g.maxFill)
		}
		for line := range int32(g.numNodes()) {
			abort.IfDone(ctx)
			p.addLine(line)
			if max(p.atLeast, int64(len(p.lines.cols))) > limit {
				return nil
			}
		}
		plan := p.hessianPlan
		return &plan
	})
}

// listElementEntries sorts the entries of the elements' Hessians by line.
func (p *hessianPlanner) listElementEntries() {
	count := p.curvatureEntries
	lines := abort.Make[int32](count)[:0]
	p.positions = abort.Make[int32](count)[:0]
	next := abort.Make[int32](p.numNodes() + 2)
	for i := range p.blocks {
		b := &p.blocks[i]
		inputs := b.inputs()
		for _, entry := range b.program.Curvature.Entries {
			is, js := inputs[int(entry.I)*b.width:][:b.targets()], inputs[int(entry.J)*b.width:][:b.targets()]
			for lane := range is {
				line := p.lineOf(max(is[lane], js[lane]))
				lines, p.positions = append(lines, line), append(p.positions, min(is[lane], js[lane]))
				next[line+2]++
			}
		}
	}
	accumulate(next)
	p.direct = pattern{start: next, cols: abort.Make[int32](count)}
	for k, line := range lines {
		p.direct.cols[next[line+1]] = int32(k)
		next[line+1]++
	}
}

func (p *hessianPlanner) addLine(line int32) {
	node, first := p.nodeOf(line), int32(len(p.lines.cols))
	direct := p.direct.row(line)
	if p.nested {
		p.makeRoom(int(node) + 1)
	}
	for _, k := range direct {
		p.include(first, p.positions[k])
	}
	if p.nested {
		p.collectGains(node, first)
	}
	if cols := p.lines.cols[first:]; int(node) >= p.n && len(cols) > 0 {
		slices.Sort(cols)
		for k, col := range cols {
			p.position[col] = first + int32(k) + 1
		}
		p.eliminate(node, first)
	}
	for _, k := range direct {
		p.positions[k] = p.position[p.positions[k]] - 1
	}
	p.lines.endRow()
}

// makeRoom grows lines ahead of a line with up to the given number of entries. It
// takes fewer and larger steps than append, and leaves the new room untouched.
func (p *hessianPlanner) makeRoom(entries int) {
	if cols := p.lines.cols; len(cols)+entries > cap(cols) {
		room := abort.Make[int32](len(cols) + max(len(cols), int(p.atLeast)) + 2*entries)
		p.lines.cols = room[:copy(room, cols)]
	}
}

// include adds a column to the line that begins at first, unless it is there.
func (p *hessianPlanner) include(first, col int32) {
	if p.position[col] <= first {
		p.lines.cols = append(p.lines.cols, col)
		p.position[col] = int32(len(p.lines.cols))
	}
}

// includeUpTo includes those of the ascending cols that lie in node's line.
func (p *hessianPlanner) includeUpTo(node, first int32, cols []int32) {
	for _, col := range cols {
		if col > node {
			break
		}
		p.include(first, col)
	}
}

func (p *hessianPlanner) collectGains(node, first int32) {
	for k := p.firstGain[node]; k != 0; k = p.gains[k].next {
		gain := p.gains[k]
		eliminated := int32(p.n) + gain.row
		v := p.lines.row(p.lineOf(eliminated))
		if gain.at < 0 || v[len(v)-1] == eliminated {
			p.includeUpTo(node, first, p.flat.row(gain.row))
		}
		if gain.at >= 0 {
			p.includeUpTo(node, first, v)
		}
	}
}

// eliminate tells the lines that gain from node, whose own line begins at first.
func (p *hessianPlanner) eliminate(node, first int32) {
	r := node - int32(p.n)
	if p.position[node] > first {
		width := int64(max(len(p.flat.row(r)), int(p.flat.unknowns[r])))
		p.atLeast = max(p.atLeast, width*(width+1)/2)
	}
	notify := func(col, at int32) {
		abort.Push(&p.gains, gain{r, at, p.firstGain[col]}, 1)
		p.firstGain[col] = int32(len(p.gains) - 1)
	}
	for k, col := range p.flat.row(r) {
		notify(col, p.flat.start[r]+int32(k))
	}
	for k, col := range p.lines.cols[first:] {
		if col != node {
			notify(col, ^(first + int32(k)))
		}
	}
}
