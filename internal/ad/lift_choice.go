package ad

import (
	"context"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

const (
	// longRow is the number of nodes beyond which a row is long.
	longRow = 64
	// leastShare is the number of nodes that a long row must have to itself, when each
	// is divided among the long rows that reach it. Below that the rows' gradients
	// would take nearly as much room as the dense Hessian does.
	leastShare = 8
)

// rowsToLift returns, in ascending order, the long rows that would make the Hessian dense and
// have more than the given share.
func (g *Graph) rowsToLift(ctx context.Context, share float64) (rows []int32) {
	if !g.nested || g.numNodes() <= longRow {
		return nil
	}
	reach := g.reaches(ctx, g.curvedNodes())
	cover := abort.Make[int32](g.numNodes())
	var long []int32
	for r := range int32(g.numRows()) {
		if nodes := reach.row(r); len(nodes) > longRow {
			long = append(long, r)
			for _, node := range nodes {
				cover[node]++
			}
		}
	}
	for _, r := range long {
		if shareOf(reach.row(r), cover) > share {
			rows = append(rows, r)
		}
	}
	return rows
}

// shareOf counts nodes, each as one part of as many as cover it.
func shareOf(nodes, cover []int32) (share float64) {
	for _, node := range nodes {
		if cover[node] > 0 {
			share += 1 / float64(cover[node])
		}
	}
	return share
}

// curvedNodes marks the nodes on which the Lagrangian depends through a second derivative.
func (g *Graph) curvedNodes() []bool {
	curved := abort.Make[bool](g.numNodes())
	for i := range g.blocks {
		b := &g.blocks[i]
		var inputs [expr.MaxArguments]bool
		for _, entry := range b.program.Curvature.Entries {
			inputs[entry.I], inputs[entry.J] = true, true
		}
		for k := range b.program.Inputs {
			if inputs[k] {
				for _, node := range b.inputs()[k*b.width:][:b.width] {
					curved[node] = true
				}
			}
		}
	}
	for k := len(g.uses) - 1; k >= 0; k-- {
		u := g.uses[k]
		curved[u.used] = curved[u.used] || curved[u.user]
	}
	return curved
}

// reaches lists for each curved row the unknowns and the long rows that it reaches
// through short ones. A chain of partial sums thus has a long row at every so many links.
func (g *Graph) reaches(ctx context.Context, curved []bool) pattern {
	reach, seen := newPattern(g.numRows(), 0), abort.Make[int32](g.numNodes())
	for r := range int32(g.numRows()) {
		abort.IfDone(ctx)
		for own := g.local.row(r); curved[g.n+int(r)] && len(own) > 0; own = own[1:] {
			nodes := own[:1]
			if p := own[0] - int32(g.n); p >= 0 && len(reach.row(p)) <= longRow {
				nodes = reach.row(p)
			}
			for _, node := range nodes {
				if seen[node] != r+1 {
					seen[node] = r + 1
					abort.Push(&reach.cols, node, len(g.uses))
				}
			}
		}
		reach.endRow()
	}
	return reach
}
