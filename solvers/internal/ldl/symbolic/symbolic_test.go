package symbolic

import (
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

var never = new(sched.Meter)

// randomPattern returns triplets, their graph and a random order.
func randomPattern(r *rand.Rand) (rows, cols []int32, g *Graph, sequence []int32) {
	n := 1 + r.Int32N(60)
	for range r.Int32N(3 * n) {
		rows, cols = append(rows, r.Int32N(n)), append(cols, r.Int32N(n))
	}
	for _, v := range r.Perm(int(n)) {
		sequence = append(sequence, int32(v))
	}
	g, _ = NewGraph(int(n), rows, cols, never) // only the meter can fail
	return rows, cols, g, sequence
}

func TestColumnCountsMatchAnElimination(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		rows, cols, g, sequence := randomPattern(r)
		joined := map[[2]int32]bool{}
		for e, u := range rows {
			joined[[2]int32{u, cols[e]}], joined[[2]int32{cols[e], u}] = true, true
		}
		c, err := newColumns(g, sequence, never)
		check.OK(t, err)
		for k, v := range sequence {
			var clique []int32
			for _, u := range sequence[k+1:] {
				if joined[[2]int32{u, v}] {
					clique = append(clique, u)
				}
			}
			for _, u := range clique {
				for _, w := range clique {
					joined[[2]int32{u, w}] = true
				}
			}
			check.Equal(t, "count", int(c.below[c.column[v]]), len(clique))
			if len(clique) > 0 {
				check.Equal(t, "parent", c.parent[c.column[v]], c.column[clique[0]])
			}
		}
	}
}

func TestMapsLeadToTheRightRows(t *testing.T) {
	r := rand.New(rand.NewPCG(2, 1))
	for range 200 {
		rows, cols, g, sequence := randomPattern(r)
		outline, err := NewOutline(g, sequence, nil, never)
		check.OK(t, err)
		tree, err := outline.Map(rows, cols, never)
		check.OK(t, err)
		start := []int32{0}
		for f, front := range tree.Fronts {
			start = append(start, start[f]+front.Size)
		}
		entries := tree.Entries
		for f, front := range tree.Fronts {
			own := tree.Rows[start[f]:start[f+1]]
			for i := front.Pivots; i < front.Size; i++ {
				check.Equal(t, "row in the parent", tree.Rows[start[front.Parent]+tree.InParent[start[f]+i]], own[i])
			}
			for _, e := range entries[:front.Entries] {
				u, v, i, j := tree.Vertex[own[e.Row]], tree.Vertex[own[e.Column]], rows[e.Triplet], cols[e.Triplet]
				check.Equal(t, "place", [2]int32{min(u, v), max(u, v)}, [2]int32{min(i, j), max(i, j)})
				check.Equal(t, "under a pivot", e.Row >= e.Column && int32(e.Column) < front.Pivots, true)
			}
			entries = entries[front.Entries:]
		}
		check.Equal(t, "entries left", len(entries), 0)
	}
}
