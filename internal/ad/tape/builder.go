package tape

import (
	"errors"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// ErrTooLong is the cause with which a [Recorder] aborts, when it runs out of inputs or of nodes.
var ErrTooLong = errors.New("the routine is too long")

// ref names a node of a builder.
type ref uint16

// Every builder begins with these literals. An operand that is not used is zero.
const (
	zero ref = iota
	one
	minusOne
)

// node is a literal (expr.Const), an input or parameter (expr.Var), or an
// operation on earlier nodes.
type node struct {
	op       expr.Op
	place    place
	register Register
	operand  [3]ref
	// The nodes that share a first operand form a list, in which a repeat is found.
	// That of zero holds the literals.
	firstUser, nextUser ref
	literal             float64
	// varies has a bit for each input by which the derivative may be nonzero.
	varies uint64
}

// place tells which frame has a node in a register.
type place uint8

const (
	nowhere place = iota
	thisFrame
	firstFrame
)

// builder makes a graph of expressions in which nothing is computed twice, and
// sums with 0 and products with 0 and ±1 are not computed at all.
type builder struct {
	nodes []node
	// guarded says that the chain rule may meet 0·∞ or 0·NaN where the true product
	// is zero: in a branch that is not chosen, or in a power at zero.
	guarded bool
	kinked  bool
}

func (b *builder) reset() {
	b.guarded, b.kinked = false, false
	b.nodes = append(b.nodes[:0], node{firstUser: minusOne}, node{literal: 1}, node{literal: -1, nextUser: one})
}

func (b *builder) push(n node) ref {
	if len(b.nodes) == int(unknown) {
		abort.If(ErrTooLong)
	}
	b.nodes = append(b.nodes, n)
	return ref(len(b.nodes) - 1)
}

// link adds a node to the graph and to the list of its first operand.
func (b *builder) link(op expr.Op, x, y, z ref) (ref, *node) {
	r := b.push(node{})
	n := &b.nodes[r]
	n.op, n.operand[0], n.operand[1], n.operand[2] = op, x, y, z
	n.nextUser, b.nodes[x].firstUser = b.nodes[x].firstUser, r
	return r, n
}

func (b *builder) literal(value float64) ref {
	if value == 0 {
		return zero
	}
	for r := b.nodes[zero].firstUser; r != zero; r = b.nodes[r].nextUser {
		if b.nodes[r].literal == value {
			return r
		}
	}
	r, n := b.link(expr.Const, zero, zero, zero)
	n.literal = value
	return r
}

func (b *builder) is(r ref, op expr.Op) bool { return b.nodes[r].op == op }

// apply returns the node of an operation, which it adds if there is none.
func (b *builder) apply(op expr.Op, x, y, z ref) ref {
	nodes := b.nodes
	first, second, third := &nodes[x], &nodes[y], &nodes[z]
	if first.op == expr.Const && second.op == expr.Const && third.op == expr.Const {
		return b.literal(op.Apply(first.literal, second.literal, third.literal))
	}
	for r := first.firstUser; r != zero; r = nodes[r].nextUser {
		if old := &nodes[r]; old.op == op && old.operand[1] == y && old.operand[2] == z {
			return r
		}
	}
	r, n := b.link(op, x, y, z)
	if !op.IsStepwise() {
		n.varies = first.varies | second.varies | third.varies
	}
	return r
}

func (b *builder) unary(op expr.Op, x ref) ref     { return b.apply(op, x, zero, zero) }
func (b *builder) binary(op expr.Op, x, y ref) ref { return b.apply(op, x, y, zero) }

func (b *builder) neg(x ref) ref {
	if b.is(x, expr.Neg) {
		return b.nodes[x].operand[0]
	}
	return b.unary(expr.Neg, x)
}

func (b *builder) add(x, y ref) ref {
	switch {
	case x == zero:
		return y
	case y == zero:
		return x
	case b.is(y, expr.Neg):
		return b.binary(expr.Sub, x, b.neg(y))
	case b.is(x, expr.Neg):
		return b.binary(expr.Sub, y, b.neg(x))
	}
	return b.binary(expr.Add, max(x, y), min(x, y))
}

func (b *builder) sub(x, y ref) ref { return b.add(x, b.neg(y)) }
func (b *builder) mul(x, y ref) ref { return b.product(expr.Mul, x, y) }

// chain multiplies two factors of the chain rule.
func (b *builder) chain(x, y ref) ref {
	if b.guarded {
		return b.product(expr.MulZero, x, y)
	}
	return b.mul(x, y)
}

// product moves signs outwards, where they cancel or join a sum.
func (b *builder) product(op expr.Op, x, y ref) ref {
	x, y = max(x, y), min(x, y)
	switch {
	case y == zero:
		return zero
	case y == one:
		return x
	case y == minusOne:
		return b.neg(x)
	case b.is(x, expr.Neg):
		return b.neg(b.product(op, b.neg(x), y))
	case b.is(y, expr.Neg):
		return b.neg(b.product(op, x, b.neg(y)))
	}
	return b.binary(op, x, y)
}

// power raises x to a whole exponent.
func (b *builder) power(x ref, exponent float64) ref {
	switch exponent {
	case -1:
		return b.unary(expr.Recip, x)
	case 0:
		return one
	case 1:
		return x
	case 2:
		return b.unary(expr.Square, x)
	}
	return b.binary(expr.PowInt, x, b.literal(exponent))
}
