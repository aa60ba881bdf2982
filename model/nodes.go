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
	op       expr.Op
	operands [3]nodeID
}

func (n *node) index() int { return int(n.operands[0]) }

func (n *node) value() float64 {
	return math.Float64frombits(uint64(uint32(n.operands[0])) | uint64(n.operands[1])<<32)
}

func (n *node) isLeaf() bool { return n.op <= expr.Param }
func (n *node) isSum() bool  { return n.op == expr.Add || n.op == expr.Sub }

const chunkSize = 1 << 12

// nodeList grows by chunks, so that a large model is never copied.
type nodeList struct {
	chunks []*[chunkSize]node
	len    nodeID
}

func (l *nodeList) at(id nodeID) *node { return &l.chunks[uint32(id)/chunkSize][uint32(id)%chunkSize] }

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
