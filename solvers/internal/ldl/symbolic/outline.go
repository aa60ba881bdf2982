package symbolic

import "github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"

// Outline is the fronts of a plan, without their rows. It takes memory only in
// proportion to the vertices, so the caller can weigh it before Map completes it.
type Outline struct {
	Fronts   []Front // in postorder, with no count of Entries
	front    []int32 // of each vertex
	position []int32 // of each vertex, in the order of elimination
}

// NewOutline finds the fronts for eliminating g's vertices in the given sequence,
// or an equivalent one. Follower is nil, or has for each vertex None or a neighbour that
// comes straight after it, and is to share its front.
func NewOutline(g *Graph, sequence []int32, follower []int32, meter *sched.Meter) (*Outline, error) {
	c, err := newColumns(g, sequence, meter)
	if err != nil {
		return nil, err
	}
	pivots := c.amalgamate(follower)
	count := 0
	for _, k := range pivots {
		count += min(int(k), 1)
	}
	o := &Outline{Fronts: make([]Front, count), front: c.first, position: c.column}
	free := make([]int32, count) // the end of the positions that a front has yet to give
	end := int32(len(pivots))
	for j := len(pivots) - 1; j >= 0; j-- {
		f := int32(None)
		if p := c.parent[j]; p != None {
			f = o.front[c.vertex[p]]
		}
		if k := pivots[j]; k > 0 {
			if f != None {
				o.Fronts[f].Children++
			}
			count--
			o.Fronts[count] = Front{Size: k + c.below[j], Pivots: k, Parent: f}
			free[count] = end
			f, end = int32(count), end-k
		}
		free[f]--
		o.front[c.vertex[j]], o.position[c.vertex[j]] = f, free[f]
	}
	return o, nil
}
