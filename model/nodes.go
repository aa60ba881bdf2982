package model

import (
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/memory"
)

// nodeID is the place of a node in its model. An operation comes after its operands.
type nodeID int32

// node is an operation or a leaf. A leaf keeps its index, or its value, in operands.
type node struct {
	op expr.Op
	// used says that it is an operand or a function, and depth is its nesting, up to maxDepth.
	used     bool
	depth    uint16
	operands [3]nodeID
}

func (n *node) index() int { return int(n.operands[0]) }

func (n *node) value() float64 {
	return math.Float64frombits(uint64(uint32(n.operands[0])) | uint64(n.operands[1])<<32)
}

func (n *node) isLeaf() bool { return n.op <= expr.Param }
func (n *node) isSum() bool  { return n.op == expr.Add || n.op == expr.Sub }

// nests returns 1 if an operand lies deeper than the node, and 0 if both are links of one sum.
func (n *node) nests(place int, operand *node) uint16 {
	if place == 0 && n.isSum() && operand.isSum() {
		return 0
	}
	return 1
}

const chunkSize = 1 << 12

// nodeList grows by chunks, so that a large model is never copied.
type nodeList struct {
	chunks []*[chunkSize]node
	len    nodeID
	// tangled says that some operation is used twice, or lies too deep. Until then there is no
	// need to look for what is shared.
	tangled bool
}

func (l *nodeList) at(id nodeID) *node { return &l.chunks[uint32(id)/chunkSize][uint32(id)%chunkSize] }

// use notes a use of a node, and returns it.
func (l *nodeList) use(id nodeID) *node {
	n := l.at(id)
	l.tangled = l.tangled || n.used || n.depth == maxDepth
	n.used = !n.isLeaf()
	return n
}

func (l *nodeList) grow() error {
	if l.len >= math.MaxInt32-chunkSize {
		return fmt.Errorf("%w: the model has 2³¹ operations", memory.ErrExhausted)
	}
	if err := memory.Check("the model's formulas", memory.SizeOf[node](chunkSize)); err != nil {
		return err
	}
	l.chunks = append(l.chunks, new([chunkSize]node))
	return nil
}
