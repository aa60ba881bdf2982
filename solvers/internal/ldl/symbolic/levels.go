package symbolic

// search is a breadth-first search.
type search struct {
	queue []int32 // the vertices reached, nearest first
	level []int32 // by vertex: 1 more than its distance, or 0 if it is not reached
}

func newSearch(n int) search { return search{make([]int32, 0, n+1), make([]int32, n)} }

func (s *search) from(g *weightedGraph, root int32) {
	clear(s.level[:g.Len()])
	s.spread(g, root)
}

// spread searches the component of root, and keeps the levels of the others.
func (s *search) spread(g *weightedGraph, root int32) {
	queue, level := s.queue[:1], s.level
	queue[0], level[root] = root, 1
	for head := 0; head < len(queue); head++ {
		v := queue[head]
		next := level[v] + 1
		for _, u := range g.Neighbours(v) {
			if level[u] == 0 {
				level[u] = next
				queue = append(queue, u)
			}
		}
	}
	s.queue = queue
}

// remotest returns the vertex of least degree in the last level.
func (s *search) remotest(g *weightedGraph) int32 {
	best := s.queue[len(s.queue)-1]
	for i := len(s.queue) - 2; i >= 0 && s.level[s.queue[i]] == s.level[best]; i-- {
		if v := s.queue[i]; len(g.Neighbours(v)) < len(g.Neighbours(best)) {
			best = v
		}
	}
	return best
}

// bestLevel returns the cheapest cut whose separator is a level.
func (s *search) bestLevel(g *weightedGraph) graphCut {
	var w weights
	for _, weight := range g.Weight {
		w[rightSide] += weight
	}
	cut := graphCut{make([]cutSide, g.Len()), w}
	chosen := int32(0)
	for i := 0; i < len(s.queue); {
		level := s.level[s.queue[i]]
		w[leftSide], w[between] = w[leftSide]+w[between], 0
		for ; i < len(s.queue) && s.level[s.queue[i]] == level; i++ {
			w[between] += g.Weight[s.queue[i]]
		}
		if w[rightSide] -= w[between]; chosen == 0 || w.cost() < cut.Weight.cost() {
			chosen, cut.Weight = level, w
		}
	}
	for v, level := range s.level[:g.Len()] {
		if level == chosen {
			cut.Side[v] = between
		} else if level > chosen {
			cut.Side[v] = rightSide
		}
	}
	return cut
}

// shareComponents gives each component to the side that is lighter so far.
func (s *search) shareComponents(g *weightedGraph) graphCut {
	cut := graphCut{Side: make([]cutSide, g.Len())}
	clear(s.level[:g.Len()])
	for root := range int32(g.Len()) {
		if s.level[root] != 0 {
			continue
		}
		side := leftSide
		if cut.Weight[rightSide] < cut.Weight[leftSide] {
			side = rightSide
		}
		s.spread(g, root)
		for _, v := range s.queue {
			cut.Side[v] = side
			cut.Weight[side] += g.Weight[v]
		}
	}
	return cut
}
