package symbolic

import "slices"

// mover improves a cut by moving vertices out of the separator, which pulls in their
// neighbours on the other side. It goes on through losses, and then returns to the
// best cut that it saw (Fiduccia and Mattheyses 1982).
type mover struct {
	between []int32 // the separator, and during a pass all that have been in it
	loss    []int32 // by vertex of the separator: the weight that moving it would add
	queue   queue
	log     []change
}

type change struct {
	vertex int32
	was    cutSide
}

func newMover(n int) mover { return mover{loss: make([]int32, n)} }

func (m *mover) begin(cut *graphCut) {
	m.between = m.between[:0]
	for v, side := range cut.Side {
		if side == between {
			m.between = append(m.between, int32(v))
		}
	}
}

// push makes one pass of moves to the given side, and reports whether it gained.
func (m *mover) push(g *weightedGraph, cut *graphCut, to cutSide) bool {
	from := leftSide + rightSide - to
	m.queue, m.log = m.queue[:0], m.log[:0]
	for _, v := range m.between {
		m.enter(g, cut, v, from)
	}
	patience := min(len(m.between), 300)
	best, kept := cut.Weight, 0
	for idle := 0; idle < patience && len(m.queue) > 0; {
		v := m.queue.pop()
		if cut.Side[v] != between { // it was queued again at a lower loss, and has gone
			continue
		}
		m.set(g, cut, v, to)
		for _, u := range g.Neighbours(v) {
			if cut.Side[u] == from {
				m.pull(g, cut, u, from)
			}
		}
		if idle++; cut.Weight.cost() < best.cost() {
			best, kept, idle = cut.Weight, len(m.log), 0
		}
	}
	for _, c := range slices.Backward(m.log[kept:]) {
		cut.Side[c.vertex] = c.was
	}
	cut.Weight = best
	m.between = slices.DeleteFunc(m.between, func(v int32) bool { return cut.Side[v] != between })
	return kept > 0
}

func (m *mover) set(g *weightedGraph, cut *graphCut, v int32, side cutSide) {
	m.log = append(m.log, change{v, cut.Side[v]})
	cut.Weight[cut.Side[v]] -= g.Weight[v]
	cut.Weight[side] += g.Weight[v]
	cut.Side[v] = side
}

// enter queues a vertex of the separator.
func (m *mover) enter(g *weightedGraph, cut *graphCut, v int32, from cutSide) {
	loss := -g.Weight[v]
	for _, u := range g.Neighbours(v) {
		if cut.Side[u] == from {
			loss += g.Weight[u]
		}
	}
	m.loss[v] = loss
	m.queue.push(loss, v)
}

// pull brings v into the separator, which makes its neighbours there cheaper to move.
func (m *mover) pull(g *weightedGraph, cut *graphCut, v int32, from cutSide) {
	m.set(g, cut, v, between)
	m.between = append(m.between, v)
	m.enter(g, cut, v, from)
	for _, u := range g.Neighbours(v) {
		if cut.Side[u] == between {
			m.loss[u] -= g.Weight[v]
			m.queue.push(m.loss[u], u)
		}
	}
}

// queue is a binary heap of vertices, each in the low half of its key. It spares
// container/heap's allocation for every push.
type queue []int64

func (q *queue) push(loss, v int32) {
	key := int64(loss)<<32 | int64(v)
	h := append(*q, key)
	i := len(h) - 1
	for ; i > 0 && h[(i-1)/2] > key; i = (i - 1) / 2 {
		h[i] = h[(i-1)/2]
	}
	h[i], *q = key, h
}

// pop removes a vertex of the least loss.
func (q *queue) pop() int32 {
	h, n := *q, len(*q)-1
	top, key, i := h[0], h[n], 0
	for child := 1; child < n; child = 2*i + 1 {
		if h[child+1] < h[child] {
			child++
		}
		if key <= h[child] {
			break
		}
		h[i], i = h[child], child
	}
	h[i], *q = key, h[:n]
	return int32(top)
}
