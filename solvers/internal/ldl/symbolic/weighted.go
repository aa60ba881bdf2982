package symbolic

import (
	"math/rand/v2"

	"github.com/nrlalm/nrlalm/internal/memory"
)

// weightedGraph has weights on its vertices, and on its edges once it is coarsened.
type weightedGraph struct {
	Graph
	Weight   []int32
	strength []int32 // beside adjacent; nil if all are 1
}

func (g *weightedGraph) strengthAt(e int32) int32 {
	if g.strength == nil {
		return 1
	}
	return g.strength[e]
}

// CheckCopy returns an error unless there is memory for a subgraph or a coarser graph.
func (g *weightedGraph) CheckCopy() error {
	return memory.Check("the ordering of a sparse matrix", memory.SizeOf[int32](2*len(g.adjacent)+8*g.Len()))
}

// Subgraph returns the graph that the given vertices induce. Local is scratch
// space, with an element for each vertex of g.
func (g *weightedGraph) Subgraph(vertices, local []int32) *weightedGraph {
	clear(local[:g.Len()])
	edges := int32(0)
	for i, v := range vertices {
		local[v] = int32(i + 1)
		edges += g.start[v+1] - g.start[v]
	}
	n := len(vertices)
	all := make([]int32, 2*n+1+int(edges))
	start, weight, adjacent := all[:n+1], all[n+1:2*n+1], all[2*n+1:]
	kept := int32(0)
	for i, v := range vertices {
		for _, u := range g.Neighbours(v) {
			adjacent[kept] = local[u] - 1
			kept += min(local[u], 1)
		}
		start[i+1], weight[i] = kept, g.Weight[v]
	}
	return &weightedGraph{Graph: Graph{start, adjacent[:kept]}, Weight: weight}
}

// match pairs vertices along strong edges, into no weight above heaviest. A vertex
// that is left over is its own mate.
func (g *weightedGraph) match(heaviest int32, random *rand.Rand) []int32 {
	mate := filled(g.Len(), None)
	for _, i := range random.Perm(g.Len()) {
		v := int32(i)
		if mate[v] != None {
			continue
		}
		best, strongest := v, int32(0)
		for e := g.start[v]; e < g.start[v+1]; e++ {
			u := g.adjacent[e]
			if s := g.strengthAt(e); mate[u] == None && s > strongest && g.Weight[u]+g.Weight[v] <= heaviest {
				best, strongest = u, s
			}
		}
		mate[v], mate[best] = best, v
	}
	return mate
}

// contract joins each vertex with its mate. It returns the coarse vertex of each, too.
func (g *weightedGraph) contract(mate []int32) (coarse *weightedGraph, image []int32) {
	image = make([]int32, g.Len())
	n := int32(0)
	for v, u := range mate {
		if int(u) >= v {
			image[v], image[u] = n, n
			n++
		}
	}
	start, weight := make([]int32, n+1), make([]int32, n)
	adjacent, strength := make([]int32, len(g.adjacent)), make([]int32, len(g.adjacent))
	after := make([]int32, n) // the end of the latest edge to each coarse vertex
	kept := int32(0)
	for v, other := range mate {
		if int(other) < v {
			continue
		}
		c, first := image[v], kept
		for u := int32(v); ; u = other {
			weight[c] += g.Weight[u]
			for e := g.start[u]; e < g.start[u+1]; e++ {
				to := image[g.adjacent[e]]
				if to == c {
					continue
				}
				if after[to] <= first {
					adjacent[kept] = to
					kept++
					after[to] = kept
				}
				strength[after[to]-1] += g.strengthAt(e)
			}
			if u == other {
				break
			}
		}
		start[c+1] = kept
	}
	return &weightedGraph{Graph{start, adjacent[:kept]}, weight, strength[:kept]}, image
}
