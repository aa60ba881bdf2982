package symbolic

import (
	"math"
	"math/bits"
)

// Stamps below those in use.
const (
	absorbed = iota
	unstamped
	firstStamp
)

// node is a variable (vertices that are not eliminated, and have the same
// neighbours) or an element (the clique that an elimination has left).
type node struct {
	start, length  int32 // its list; an element's holds only variables
	elements       int32 // how many of a variable's list, at the front, are elements
	weight         int32 // the vertices in a variable; 0 for all else
	degree         int32 // a bound on a variable's degree, or an element's total weight
	next, previous int32 // in the list of one degree; while a member, next in its bucket, and the bucket
	stamp          int32
}

// quotient is the graph during elimination. With cliques kept as elements, it
// never needs more room than at the start.
type quotient struct {
	nodes     []node
	lists     []int32
	used      int32   // of lists
	byDegree  []int32 // the first variable of each degree
	lowest    int32   // no degree is below it
	buckets   []int32 // the first member with each hash
	ring      []int32 // links the vertices of a variable in a cycle
	held      []bool  // by vertex: whether it is kept out of byDegree
	stamp     int32   // above every node's, between eliminations
	largest   int32   // the greatest weight of an element so far
	remaining int32   // vertices to eliminate
	order     []int32
	work      int
}

// newQuotient returns the graph without its dense vertices, and those.
func newQuotient(g *Graph, held []int32) (q *quotient, dense []int32) {
	n := g.Len()
	q = &quotient{
		nodes:    make([]node, n),
		byDegree: filled(n+1, None),
		buckets:  filled(1<<bits.Len(uint(n/4)), None),
		ring:     make([]int32, n),
		held:     make([]bool, n),
		stamp:    firstStamp,
		order:    make([]int32, 0, n),
	}
	for _, v := range held {
		q.held[v] = true
	}
	limit, listed := denseDegree(n), 0
	for v := range int32(n) {
		if len(g.Neighbours(v)) > limit {
			dense = append(dense, v)
		} else {
			q.nodes[v].weight = 1
			listed += len(g.Neighbours(v))
		}
	}
	q.remaining = int32(n - len(dense))
	q.lists = make([]int32, min(listed*5/4+2*n, math.MaxInt32))
	for v := range int32(n) {
		variable := &q.nodes[v]
		if variable.weight == 0 {
			continue
		}
		variable.start, variable.length = q.used, int32(copy(q.lists[q.used:], g.Neighbours(v)))
		q.used += variable.length
		variable.degree = variable.length
		if dense != nil {
			for _, u := range g.Neighbours(v) {
				variable.degree -= 1 - q.nodes[u].weight
			}
		}
		variable.stamp = unstamped
		q.ring[v] = v
		q.link(v)
	}
	return q, dense
}

func filled(n int, value int32) []int32 {
	s := make([]int32, n)
	for i := range s {
		s[i] = value
	}
	return s
}

func (q *quotient) list(n *node) []int32 { return q.lists[n.start : n.start+n.length] }

// link files v under its degree.
func (q *quotient) link(v int32) {
	if q.held[v] {
		return
	}
	variable := &q.nodes[v]
	first := &q.byDegree[variable.degree]
	variable.previous, variable.next = None, *first
	if *first != None {
		q.nodes[*first].previous = v
	}
	*first = v
	q.lowest = min(q.lowest, variable.degree)
}

func (q *quotient) unlink(v int32) {
	if q.held[v] {
		return
	}
	variable := &q.nodes[v]
	if variable.next != None {
		q.nodes[variable.next].previous = variable.previous
	}
	if variable.previous != None {
		q.nodes[variable.previous].next = variable.next
	} else {
		q.byDegree[variable.degree] = variable.next
	}
}

// takeLowest unlinks and returns a variable of the least degree.
func (q *quotient) takeLowest() int32 {
	for q.byDegree[q.lowest] == None {
		q.lowest++
	}
	v := q.byDegree[q.lowest]
	q.unlink(v)
	return v
}

// emit appends the vertices of the variable v to the order.
func (q *quotient) emit(v int32) {
	for u := v; ; {
		q.order = append(q.order, u)
		q.remaining--
		if u = q.ring[u]; u == v {
			return
		}
	}
}

// advanceStamp raises the stamp, and starts again well before it can overflow.
func (q *quotient) advanceStamp(by int32) {
	q.stamp += by
	if int(q.stamp) < math.MaxInt32-2*len(q.nodes)-2 {
		return
	}
	for i := range q.nodes {
		q.nodes[i].stamp = min(q.nodes[i].stamp, unstamped)
	}
	q.stamp = firstStamp
}

// reserve makes room for a new list, by closing the gaps between the others.
func (q *quotient) reserve(room int32) {
	if int(q.used+room) <= len(q.lists) {
		return
	}
	// The head of each list is swapped for its owner, as a negative number.
	for v := range q.nodes {
		if n := &q.nodes[v]; n.length > 0 {
			n.start, q.lists[n.start] = q.lists[n.start], ^int32(v)
		}
	}
	kept := int32(0)
	for at := int32(0); at < q.used; {
		if q.lists[at] >= 0 {
			at++
			continue
		}
		n := &q.nodes[^q.lists[at]]
		q.lists[at], n.start = n.start, kept
		for _, v := range q.lists[at : at+n.length] {
			q.lists[kept] = v
			kept++
		}
		at += n.length
	}
	q.used = kept
}
