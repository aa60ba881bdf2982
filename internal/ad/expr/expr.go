// Package expr defines the operations of a model's expressions, and a flat form
// for expressions themselves.
package expr

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

// Op is a leaf or an operation.
type Op uint8

// The leaves, then the operations in order of their number of operands. Truth is
// 1 and falsehood 0.
const (
	Const Op = iota
	Var
	Param // a number that may change between runs

	Neg
	Square
	Recip
	Abs
	Sign // −1 below zero, else 1
	Floor
	Ceil
	Not
	Sqrt
	Exp
	Log
	Log10
	Logistic
	Sin
	Cos
	Tan
	Asin
	Acos
	Atan
	Sinh
	Cosh
	Tanh
	SechSq // 1/cosh²
	Asinh
	Acosh
	Atanh
	Erf
	Log1p
	Expm1
	Lgamma
	Digamma
	Trigamma
	XLogX // a·ln a, and 0 at 0

	Add
	Sub
	Mul
	MulZero // a product in which zero beats infinity and NaN
	Div
	Mod
	Quot      // trunc(a/b)
	Round     // a, rounded to b decimal places
	Trunc     // a, cut after b decimal places
	Precision // a, rounded to b significant digits
	Pow
	PowInt  // a power whose exponent is a whole constant
	SignPow // sign(a)·|a|ᵇ
	Excess  // max(a − b, 0)
	Atan2
	Hypot
	Huber // a² up to |a| = b, and along its tangent beyond
	Comma // joins the arguments of a Call, from the left
	Call  // of the arguments a, by the function whose index is the constant b
	Min
	Max
	Or
	And
	Less
	LessEq
	Equal
	GreaterEq
	Greater
	NotEqual

	If
	PowBelow // aᵇ, given c = aᵇ⁺¹
)

// Arity returns the number of operands.
func (op Op) Arity() int {
	switch {
	case op >= If:
		return 3
	case op >= Add:
		return 2
	case op >= Neg:
		return 1
	}
	return 0
}

// HasKink reports whether op is one of those whose kink or jump a failed run may be blamed on.
func (op Op) HasKink() bool {
	return slices.Contains([]Op{Abs, Min, Max, Excess, Less, LessEq, Greater, GreaterEq, Hypot}, op)
}

// IsStepwise reports whether the derivative of op is zero wherever it exists.
func (op Op) IsStepwise() bool {
	switch op {
	case Sign, Floor, Ceil, Not, Quot, Round, Trunc, Precision,
		Or, And, Less, LessEq, Equal, GreaterEq, Greater, NotEqual:
		return true
	default:
		return false
	}
}

// Node is one item of a [Forest].
type Node struct {
	Op Op
	// Arg is the index of a constant, a variable or a parameter. For an operation
	// it is the first node of the expression that ends here.
	Arg int32
}

// Forest holds expressions in postfix order. An expression is named by the
// index of its root, which is its last node.
type Forest struct {
	Nodes  []Node
	Consts []float64
	// Functions holds those that a Call may name.
	Functions []*Function

	later []Part // see Parts
}

// First returns the first node of an expression.
func (f *Forest) First(root int32) int32 {
	if node := f.Nodes[root]; node.Op > Param {
		return node.Arg
	}
	return root
}

// Before returns the operand that precedes the given one. The last operand of
// the operation at i is i − 1.
func (f *Forest) Before(operand int32) int32 { return f.First(operand) - 1 }

// Constant returns the value of an expression, if it is a constant.
func (f *Forest) Constant(root int32) (value float64, ok bool) {
	if node := f.Nodes[root]; node.Op == Const {
		return f.Consts[node.Arg], true
	}
	return 0, false
}

// CallAt returns the index of the function of a Call, and its arguments.
func (f *Forest) CallAt(root int32) (function int, arguments []int32) {
	list := f.Before(root - 1)
	for ; f.Nodes[list].Op == Comma; list = f.Before(list - 1) {
		arguments = append(arguments, list-1)
	}
	arguments = append(arguments, list)
	slices.Reverse(arguments)
	return int(f.Consts[f.Nodes[root-1].Arg]), arguments
}

// Last returns the expression that was pushed last.
func (f *Forest) Last() int32 { return int32(len(f.Nodes) - 1) }

// Clear empties the forest, and keeps its room.
func (f *Forest) Clear() { f.Nodes, f.Consts = f.Nodes[:0], f.Consts[:0] }

// Push appends a node.
func (f *Forest) Push(node Node) {
	if len(f.Nodes) == cap(f.Nodes) {
		f.grow()
	}
	f.Nodes = append(f.Nodes, node)
}

func (f *Forest) grow() { abort.Grow(&f.Nodes, 32) }

// PushConst appends a constant.
func (f *Forest) PushConst(value float64) {
	f.Push(Node{Const, int32(len(f.Consts))})
	abort.Push(&f.Consts, value, 8)
}

// PushVar appends a variable.
func (f *Forest) PushVar(index int32) { f.Push(Node{Var, index}) }

// PushOp applies op to the last expressions, of which the earliest begins at
// node first. An operation on constants becomes a constant.
func (f *Forest) PushOp(op Op, first int32) {
	if f.Nodes[first].Op != Const || !f.fold(op, first) {
		f.Push(Node{op, first})
	}
}

// Apply is PushOp for a caller that does not know where the operands begin.
func (f *Forest) Apply(op Op) {
	first := int32(len(f.Nodes))
	for range op.Arity() {
		first = f.First(first - 1)
	}
	f.PushOp(op, first)
}

func (f *Forest) fold(op Op, first int32) bool {
	operands := f.Nodes[first:]
	if len(operands) > 3 || op == Comma || op == Call {
		return false
	}
	var v [3]float64
	for i, node := range operands {
		if node.Op != Const {
			return false
		}
		v[i] = f.Consts[node.Arg]
	}
	f.Nodes, f.Consts = f.Nodes[:first], f.Consts[:operands[0].Arg]
	f.PushConst(op.Apply(v[0], v[1], v[2]))
	return true
}
