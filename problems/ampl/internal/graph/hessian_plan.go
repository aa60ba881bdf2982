package graph

import (
	"slices"

	"github.com/nrlalm/nrlalm/problems/ampl/internal/tape"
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
	curvatures []*tape.Curvature // by shape
	frameSize  int
	// positions holds, block after block, where the elements' entries go in lines.
	positions []int32

	// lines is the pattern of W: the graph's rows, last first and with ascending
	// columns, and then the unknowns in order.
	lines pattern
	// gains lists, line after line, the eliminated rows that add to it.
	gainStart []int32
	gains     []gain
	// uses lists the entries of the local Jacobian by rows, last row first.
	uses []use
}

// gain says that a line's node occurs in an eliminated row: at a position of its
// flattened gradient d or, if that is negative, at position ^at of its line v.
type gain struct{ row, at int32 }

// use is an entry of the local Jacobian, with the nodes of its row and its column.
type use struct{ user, used, at int32 }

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

// HessianPattern returns the row and the column of each entry in the lower triangle
// of the Lagrangian's Hessian, row by row. No position is repeated.
func (e *Evaluator) HessianPattern() (rows, cols []int32) {
	e.prepareHessian()
	return e.hessian.lines.coordinates(spanOf(e.numRows(), e.numNodes()))
}

type hessianPlanner struct {
	*Graph
	hessianPlan
	// direct lists by line the indices of positions, which at first hold the columns.
	direct pattern
	// position holds, for each node, one more than its last position in lines.
	position []int32
	// The gains of lines that are still to come are kept in linked lists. Links count from 1.
	firstLink []int32
	links     []link
}

type link struct {
	gain
	next int32
}

func (g *Graph) plannedHessian() *hessianPlan {
	g.hessianOnce.Do(func() {
		p := hessianPlanner{Graph: g, position: make([]int32, g.numNodes())}
		p.listElementEntries()
		p.lines = newPattern(g.numNodes(), len(p.positions))
		if g.nested {
			p.prepareElimination()
		}
		for line := range int32(g.numNodes()) {
			p.addLine(line)
		}
		plan := p.hessianPlan
		g.hessian = &plan
	})
	return g.hessian
}

// listElementEntries sorts the entries of the elements' Hessians by line.
func (p *hessianPlanner) listElementEntries() {
	p.curvatures = make([]*tape.Curvature, len(p.programs))
	for shape, program := range p.programs {
		p.curvatures[shape] = program.Curvature()
	}
	count := 0
	for i := range p.blocks {
		b := &p.blocks[i]
		count += len(p.curvatures[b.shape].Entries) * b.width
		p.hessianPlan.frameSize = max(p.hessianPlan.frameSize, p.curvatures[b.shape].Registers*b.width)
	}

	lines := make([]int32, 0, count)
	p.positions = make([]int32, 0, count)
	next := make([]int32, p.numNodes()+2)
	for i := range p.blocks {
		b := &p.blocks[i]
		inputs := b.inputs()
		for _, entry := range p.curvatures[b.shape].Entries {
			is, js := inputs[int(entry.I)*b.width:][:b.width], inputs[int(entry.J)*b.width:][:b.width]
			for lane := range is {
				line := p.lineOf(max(is[lane], js[lane]))
				lines, p.positions = append(lines, line), append(p.positions, min(is[lane], js[lane]))
				next[line+2]++
			}
		}
	}
	accumulate(next)
	p.direct = pattern{start: next, cols: make([]int32, count)}
	for k, line := range lines {
		p.direct.cols[next[line+1]] = int32(k)
		next[line+1]++
	}
}

func (p *hessianPlanner) prepareElimination() {
	entries := len(p.flattened().cols)
	p.firstLink = make([]int32, p.numNodes())
	p.links, p.gains = make([]link, 1, entries+1), make([]gain, 0, entries)
	p.gainStart = make([]int32, 1, p.numNodes()+1)
	for r := int32(p.numRows()) - 1; r >= 0; r-- {
		for at := p.local.start[r]; at < p.local.start[r+1]; at++ {
			if node := p.local.cols[at]; int(node) >= p.n {
				p.uses = append(p.uses, use{int32(p.n) + r, node, at})
			}
		}
	}
}

func (p *hessianPlanner) addLine(line int32) {
	node, first := p.nodeOf(line), int32(len(p.lines.cols))
	direct := p.direct.row(line)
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
	for l := p.firstLink[node]; l != 0; l = p.links[l].next {
		gain := p.links[l].gain
		p.gains = append(p.gains, gain)
		eliminated := int32(p.n) + gain.row
		v := p.lines.row(p.lineOf(eliminated))
		if gain.at < 0 || v[len(v)-1] == eliminated {
			p.includeUpTo(node, first, p.flat.row(gain.row))
		}
		if gain.at >= 0 {
			p.includeUpTo(node, first, v)
		}
	}
	p.gainStart = append(p.gainStart, int32(len(p.gains)))
}

// eliminate tells the lines that gain from node, whose own line begins at first.
func (p *hessianPlanner) eliminate(node, first int32) {
	r := node - int32(p.n)
	notify := func(col, at int32) {
		p.links = append(p.links, link{gain{r, at}, p.firstLink[col]})
		p.firstLink[col] = int32(len(p.links) - 1)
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
