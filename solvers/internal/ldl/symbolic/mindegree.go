package symbolic

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

// MinimumDegree returns the vertices in an approximate minimum degree order
// (Amestoy, Davis and Duff 1996). Dense vertices would be scanned at every
// step, so they are set aside and come last. It ignores weights.
func MinimumDegree(g *Graph, _ []int32, meter *sched.Meter) ([]int32, error) {
	return minimumDegree(g, nil, meter)
}

// minimumDegree orders the vertices but for those held, which count in the degrees
// and then follow as they are given. None of them may be dense.
func minimumDegree(g *Graph, held []int32, meter *sched.Meter) ([]int32, error) {
	q, dense := newQuotient(g, held)
	for int(q.remaining) > len(held) {
		q.eliminate(q.takeLowest())
		if err := meter.Spend(q.work); err != nil {
			return nil, err
		}
		q.work = 0
	}
	return append(append(q.order, held...), dense...), nil
}

// denseDegree is the degree above which a vertex of n is set aside.
func denseDegree(n int) int { return max(16, int(10*math.Sqrt(float64(n)))) }

// eliminate turns the variable p into an element, and updates its neighbours.
func (q *quotient) eliminate(p int32) {
	q.emit(p)
	members := q.formElement(p)
	q.measureElements(members)
	for _, v := range members {
		q.updateVariable(v, p)
	}
	q.advanceStamp(q.largest + 1)
	q.mergeTwins(members)
	q.finishElement(p, members)
}

// formElement lists the variables that p reaches, and absorbs the elements
// through which it does. It flags the members by negating their weights.
func (q *quotient) formElement(p int32) []int32 {
	pivot := &q.nodes[p]
	pivot.weight = 0
	first := pivot.start // without elements, the list only shrinks
	if pivot.elements > 0 {
		q.reserve(pivot.degree)
		first = q.used
	}
	list := q.list(pivot)
	members := q.lists[first:first]
	for _, e := range list[:pivot.elements] {
		if element := &q.nodes[e]; element.stamp != absorbed {
			members = q.enlist(members, q.list(element))
			element.stamp, element.length = absorbed, 0
		}
	}
	members = q.enlist(members, list[pivot.elements:])
	if pivot.elements > 0 {
		q.used += int32(len(members))
	}
	pivot.start = first
	return members
}

// enlist appends the candidates that are variables and not yet members.
func (q *quotient) enlist(members, candidates []int32) []int32 {
	for _, v := range candidates {
		if variable := &q.nodes[v]; variable.weight > 0 {
			variable.weight = -variable.weight
			q.unlink(v)
			members = append(members, v)
		}
	}
	return members
}

// measureElements leaves, in the stamp of each element that touches a member,
// q.stamp plus the weight of its variables that are not members.
func (q *quotient) measureElements(members []int32) {
	nodes, stamp := q.nodes, q.stamp
	for _, v := range members {
		variable := &nodes[v]
		q.work += int(variable.length)
		for _, e := range q.list(variable)[:variable.elements] {
			element := &nodes[e]
			if element.stamp >= stamp {
				element.stamp += variable.weight
			} else if element.stamp != absorbed {
				element.stamp = stamp + element.degree + variable.weight
			}
		}
	}
}

// updateVariable prunes the list of v, a member of the new element p, bounds
// its degree outside p, and files it under a hash of the list.
func (q *quotient) updateVariable(v, p int32) {
	nodes, stamp := q.nodes, q.stamp
	variable := &nodes[v]
	list := q.list(variable)
	var kept, outside int
	var hash uint32
	for _, e := range list[:variable.elements] {
		element := &nodes[e]
		if element.stamp > stamp {
			outside += int(element.stamp - stamp)
			hash += uint32(e)
			list[kept] = e
			kept++
		} else { // p covers it
			element.stamp, element.length = absorbed, 0
		}
	}
	elements := kept
	for _, u := range list[variable.elements:] {
		if weight := nodes[u].weight; weight > 0 {
			outside += int(weight)
			hash += uint32(u)
			list[kept] = u
			kept++
		}
	}
	if kept == 0 && !q.held[v] { // only p is left, so v can follow it without fill
		q.emit(v)
		variable.weight, variable.length = 0, 0
		return
	}
	// There is room for p, since p itself or an element that it absorbed has gone.
	list[kept] = list[elements]
	list[elements] = list[0]
	list[0] = p
	variable.elements, variable.length = int32(elements+1), int32(kept+1)
	variable.degree = int32(min(int(variable.degree), outside))

	bucket := int32(hash & uint32(len(q.buckets)-1))
	variable.previous, variable.next = bucket, q.buckets[bucket]
	q.buckets[bucket] = v
}

// mergeTwins joins members that have the same list into one variable.
func (q *quotient) mergeTwins(members []int32) {
	nodes := q.nodes
	for _, member := range members {
		if nodes[member].weight == 0 {
			continue
		}
		bucket := &q.buckets[nodes[member].previous]
		for v := *bucket; v != None && nodes[v].next != None; v = nodes[v].next {
			q.mergeInto(v)
		}
		*bucket = None
	}
}

// mergeInto lets v take over its twins among the later variables of its bucket.
func (q *quotient) mergeInto(v int32) {
	nodes := q.nodes
	variable := &nodes[v]
	stamped := false
	for link := &variable.next; *link != None; {
		u := *link
		other := &nodes[u]
		if other.length == variable.length && other.elements == variable.elements && q.held[u] == q.held[v] {
			if !stamped {
				for _, w := range q.list(variable)[1:] {
					nodes[w].stamp = q.stamp
				}
				stamped = true
			}
			if q.allStamped(q.list(other)[1:]) {
				variable.weight += other.weight
				other.weight, other.length = 0, 0
				q.ring[v], q.ring[u] = q.ring[u], q.ring[v]
				*link = other.next
				continue
			}
		}
		link = &other.next
	}
	if stamped {
		q.advanceStamp(1)
	}
}

func (q *quotient) allStamped(list []int32) bool {
	for _, w := range list {
		if q.nodes[w].stamp != q.stamp {
			return false
		}
	}
	return true
}

// finishElement drops the members that have gone, and files the rest under
// their new degrees.
func (q *quotient) finishElement(p int32, members []int32) {
	nodes := q.nodes
	var total, kept int32
	for _, v := range members {
		total -= nodes[v].weight
	}
	for _, v := range members {
		variable := &nodes[v]
		if variable.weight == 0 {
			continue
		}
		variable.weight = -variable.weight
		variable.degree = min(variable.degree+total, q.remaining) - variable.weight
		q.link(v)
		members[kept] = v
		kept++
	}
	pivot := &nodes[p]
	pivot.length, pivot.degree, pivot.stamp = kept, total, unstamped
	q.largest = max(q.largest, total)
}
