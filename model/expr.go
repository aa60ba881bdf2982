package model

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Expr is a constant, a variable, a parameter or a formula of these. It is a small value
// that never changes. The zero value is the constant 0, from which a sum can start.
type Expr struct {
	// m is nil for a constant. If m has a mistake, the expression stands for that.
	m     *Model
	id    nodeID
	value float64
}

// Const returns a number as an expression.
func Const(value float64) Expr { return Expr{value: value} }

// Add returns e + other.
func (e Expr) Add(other Expr) Expr {
	switch {
	case other.is(0):
		return e
	case e.is(0):
		return other
	}
	return binary(expr.Add, e, other)
}

// Sub returns e − other.
func (e Expr) Sub(other Expr) Expr {
	switch {
	case other.is(0):
		return e
	case e.is(0):
		return other.Neg()
	}
	return binary(expr.Sub, e, other)
}

// Mul returns e·other. A product with the constant 0 is 0, even where the other factor is
// undefined.
func (e Expr) Mul(other Expr) Expr {
	if other.m == nil {
		e, other = other, e // the constant is printed first
	}
	switch {
	case e == other && e.m != nil && e.m.err == nil && !e.m.nodes.at(e.id).isLeaf():
		return e.Pow(2) // so that a sum of squares is seen as one
	case e.is(1):
		return other
	case e.is(0) && other.m != nil && other.m.err == nil:
		return e
	}
	return binary(expr.Mul, e, other)
}

// Div returns e/other.
func (e Expr) Div(other Expr) Expr {
	if other.is(0) {
		return spoiled("%v is divided by 0", brief(e))
	}
	return binary(expr.Div, e, other)
}

// Plus returns e + c.
func (e Expr) Plus(c float64) Expr { return e.Add(Const(c)) }

// Minus returns e − c.
func (e Expr) Minus(c float64) Expr { return e.Sub(Const(c)) }

// Times returns c·e.
func (e Expr) Times(c float64) Expr { return e.Mul(Const(c)) }

// Over returns e/c.
func (e Expr) Over(c float64) Expr { return e.Div(Const(c)) }

// Pow returns e to the power c. The function [Pow] takes any exponent.
func (e Expr) Pow(c float64) Expr { return Pow(e, Const(c)) }

// Neg returns −e.
func (e Expr) Neg() Expr { return apply(expr.Neg, e) }

func (e Expr) is(c float64) bool { return e.m == nil && e.value == c }

// leaf returns the index of e, if it is of the given kind: expr.Var or expr.Param.
func (e Expr) leaf(kind expr.Op) (index int, ok bool) {
	if e.m == nil || e.m.err != nil {
		return 0, false
	}
	n := e.m.nodes.at(e.id)
	return n.index(), n.op == kind
}

// binary is apply for two operands, and quicker where there is no mistake.
func binary(op expr.Op, a, b Expr) Expr {
	m := a.m
	if m == nil {
		m = b.m
	}
	if m == nil || m.err != nil || b.m != nil && b.m != m || !isFinite(a.value+b.value) {
		return apply(op, a, b)
	}
	return m.add(op, m.nodeOf(a), m.nodeOf(b), 0)
}

// apply returns the result of an operation, or the first mistake in its operands.
func apply(op expr.Op, operands ...Expr) Expr {
	var first Expr // the first that is no constant
	for _, e := range operands {
		switch {
		case e.m == nil:
		case e.m.err != nil:
			return e
		case first.m == nil:
			first = e
		case e.m != first.m:
			return spoiled("%v and %v belong to different models", brief(first), brief(e))
		}
	}
	if first.m == nil {
		var v [3]float64
		for k, e := range operands {
			v[k] = e.value
		}
		return Const(op.Apply(v[0], v[1], v[2]))
	}
	var ids [3]nodeID
	for k, e := range operands {
		if !isFinite(e.value) {
			return spoiled("%v is combined with the constant %v", brief(first), e)
		}
		ids[k] = first.m.nodeOf(e)
	}
	return first.m.add(op, ids[0], ids[1], ids[2])
}

func isFinite(v float64) bool { return !math.IsNaN(v - v) }
