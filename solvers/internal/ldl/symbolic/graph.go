package symbolic

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"

// Graph is the off-diagonal pattern of a symmetric matrix.
type Graph struct {
	start, adjacent []int32 // the neighbours of v are adjacent[start[v]:start[v+1]]
}

// NewGraph builds the graph of an n × n matrix from entries in either triangle.
// It drops repeats and the diagonal. There must be fewer than 2³⁰ entries.
func NewGraph(n int, rows, cols []int32, meter *sched.Meter) (*Graph, error) {
	start := make([]int32, n+1)
	for e, i := range rows {
		if j := cols[e]; i != j {
			start[i]++
			start[j]++
		}
	}
	for v := range n {
		start[v+1] += start[v]
	}
	adjacent := make([]int32, start[n])
	for e := len(rows) - 1; e >= 0; e-- {
		if err := meter.Spend(4); err != nil {
			return nil, err
		}
		if i, j := rows[e], cols[e]; i != j {
			start[i]--
			start[j]--
			adjacent[start[i]], adjacent[start[j]] = j, i
		}
	}

	seenBy := make([]int32, n)
	kept := int32(0)
	for v := range int32(n) {
		list := adjacent[start[v]:start[v+1]]
		if err := meter.Spend(len(list)); err != nil {
			return nil, err
		}
		start[v] = kept
		for _, u := range list {
			if seenBy[u] != v+1 {
				seenBy[u] = v + 1
				adjacent[kept] = u
				kept++
			}
		}
	}
	start[n] = kept
	return &Graph{start, adjacent[:kept]}, nil
}

// Len returns the number of vertices.
func (g *Graph) Len() int { return len(g.start) - 1 }

// Neighbours returns the vertices next to v. The caller must not change them.
func (g *Graph) Neighbours(v int32) []int32 { return g.adjacent[g.start[v]:g.start[v+1]] }

// Edges returns the number of edges.
func (g *Graph) Edges() int { return len(g.adjacent) / 2 }
