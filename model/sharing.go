package model

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

const (
	// An expression of up to maxCopied nodes is written out wherever it is used. Evaluating
	// it again is then quicker than the chain rule through a shared one.
	maxCopied = 32
	// maxDepth bounds the nesting within one formula, and so all recursion. The terms of a
	// sum are all at one depth.
	maxDepth = 500
)

// sharing cuts the graph of some expressions into trees. A subexpression that is large and
// used twice, or that lies too deep, gets a definition of its own, and is a leaf elsewhere.
type sharing struct {
	nodes *nodeList
	// defined lists those subexpressions. Each uses only earlier ones.
	defined []nodeID
	// facts[k] is about the node top − k. It ends with the last operation that is reached.
	facts []fact
	top   nodeID
	// sums holds the additions and subtractions that eachTerm has yet to visit.
	sums []nodeID
}

type fact struct {
	// uses stops at 2, and size just above maxCopied.
	uses, size uint8
	depth      uint16
	// definition is one more than the node's place in defined, or 0.
	definition int32
}

// share counts the uses below the roots, some of which may be constants. It may abort.
func share(nodes *nodeList, roots []Expr) *sharing {
	s := &sharing{nodes: nodes}
	for _, e := range roots {
		s.top = max(s.top, e.id)
	}
	for _, e := range roots {
		if e.m != nil {
			s.use(e.id)
		}
	}
	for k := 0; k < len(s.facts); k++ { //nolint:intrange // A use may add facts.
		if n := nodes.at(s.top - nodeID(k)); s.facts[k].uses > 0 {
			for _, operand := range n.operands[:n.op.Arity()] {
				s.use(operand)
			}
		}
	}
	return s
}

// operations yields those that the roots reach, operands first.
func (s *sharing) operations(yield func(nodeID) bool) {
	for k := range slices.Backward(s.facts) {
		if s.facts[k].uses > 0 && !yield(s.top-nodeID(k)) {
			return
		}
	}
}

// define chooses the definitions. Without reuse, only depth makes one. It may abort.
func (s *sharing) define(reuse bool) {
	for id := range s.operations {
		s.measure(id, reuse)
	}
}

// operationsWrittenOut counts the operations that the roots have without definitions. It may abort.
func (s *sharing) operationsWrittenOut(roots []Expr) (total float64) {
	counts := abort.Make[float64](len(s.facts))
	countOf := func(id nodeID) float64 {
		if k := uint(s.top - id); k < uint(len(counts)) {
			return counts[k]
		}
		return 0
	}
	for id := range s.operations {
		n := s.nodes.at(id)
		counts[s.top-id] = 1
		for _, operand := range n.operands[:n.op.Arity()] {
			counts[s.top-id] += countOf(operand)
		}
	}
	for _, e := range roots {
		if e.m != nil {
			total += countOf(e.id)
		}
	}
	return total
}

func (s *sharing) use(id nodeID) {
	if s.nodes.at(id).isLeaf() {
		return
	}
	k := int(s.top - id)
	if k >= len(s.facts) {
		abort.Grow(&s.facts, k+1-len(s.facts))
		s.facts = s.facts[:k+1]
	}
	s.facts[k].uses = min(s.facts[k].uses+1, 2)
}

// fact returns what is known of a node. For a leaf that is nothing.
func (s *sharing) fact(id nodeID) fact {
	if k := uint(s.top - id); k < uint(len(s.facts)) {
		return s.facts[k]
	}
	return fact{}
}

// measure finds the size and depth of an operation, and decides whether to define it.
func (s *sharing) measure(id nodeID, reuse bool) {
	n, f := s.nodes.at(id), &s.facts[s.top-id]
	f.size = 1
	for k, operand := range n.operands[:n.op.Arity()] {
		below := s.fact(operand)
		f.size, f.depth = min(f.size+max(below.size, 1), maxCopied+1), max(f.depth, below.depth+n.nests(k, s.nodes.at(operand)))
	}
	if n.op == expr.Call {
		f.size = maxCopied + 1 // it may be slow
	}
	if n.op != expr.Comma && (reuse && f.uses > 1 && f.size > maxCopied || f.depth >= maxDepth) {
		abort.Push(&s.defined, id, 16)
		*f = fact{definition: int32(len(s.defined))}
	}
}

// definition returns the place of a node in defined, if it is there.
func (s *sharing) definition(id nodeID) (place int32, ok bool) {
	place = s.fact(id).definition - 1
	return place, place >= 0
}

// eachTerm visits the terms of the sum at id in order: the first, and then each other with
// the operation that joins it. Calls may nest.
func (s *sharing) eachTerm(id nodeID, first func(nodeID), next func(expr.Op, nodeID)) {
	outer := len(s.sums)
	for defined := false; !defined && s.nodes.at(id).isSum(); _, defined = s.definition(id) {
		abort.Push(&s.sums, id, 16)
		id = s.nodes.at(id).operands[0]
	}
	first(id)
	for len(s.sums) > outer {
		n := s.nodes.at(s.sums[len(s.sums)-1])
		s.sums = s.sums[:len(s.sums)-1]
		next(n.op, n.operands[1])
	}
}
