package symbolic

import "slices"

// Envelope is an order in which the entries of a matrix lie near the diagonal.
type Envelope struct {
	// Vertex lists the rows in that order, and Position is its inverse.
	Vertex, Position []int32
	// End is the row after the last of each column of the factors, and never falls.
	End []int32
	// Width is the most entries in a column, and Flops the work of the factors.
	Width int
	Flops float64
}

// Chain numbers the vertices breadth first, from a remote one in each component (Cuthill and McKee, 1969).
// It returns nil as soon as it sees that a column would have more than widest entries.
func Chain(g *Graph, widest int) []int32 {
	const sweeps = 3 // each begins where the last has ended, and so the third at one end
	order, seen := make([]int32, 0, g.Len()), make([]int8, g.Len())
	for root := range int32(g.Len()) {
		first := len(order)
		for sweep := seen[root] + 1; sweep <= sweeps; sweep++ {
			if sweep > 1 {
				root = order[len(order)-1]
			}
			order, seen[root] = append(order[:first], root), sweep
			for head := first; head < len(order); head++ {
				known := len(order)
				for _, u := range g.Neighbours(order[head]) {
					if seen[u] < sweep {
						order, seen[u] = append(order, u), sweep
					}
				}
				if len(order)-head > 2*widest { // the first sweep goes both ways
					return nil
				}
				slices.SortStableFunc(order[known:], func(u, v int32) int { return len(g.Neighbours(u)) - len(g.Neighbours(v)) })
			}
		}
	}
	return order
}

// NewEnvelope measures an order of the vertices, which it keeps.
func NewEnvelope(g *Graph, order []int32) *Envelope {
	e := &Envelope{Vertex: order, Position: make([]int32, len(order)), End: make([]int32, len(order))}
	for k, v := range order {
		e.Position[v] = int32(k)
	}
	var end int32
	for k, v := range order {
		end = max(end, int32(k)+1)
		for _, u := range g.Neighbours(v) {
			end = max(end, e.Position[u]+1)
		}
		width := int(end) - k
		e.End[k], e.Width, e.Flops = end, max(e.Width, width), e.Flops+float64(width*width)
	}
	return e
}
