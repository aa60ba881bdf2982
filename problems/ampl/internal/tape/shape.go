// Package tape compiles the shape of a small expression into straight-line code
// for its value, gradient and Hessian, and runs that code on many instances of
// the shape at once.
package tape

import "github.com/nrlalm/nrlalm/problems/ampl/internal/expr"

// MaxInputs is the greatest number of distinct variables in a shape.
const MaxInputs = 64

// Shape spells an expression in postfix order, without saying which variables and
// constants it has. Those are the inputs and parameters of an instance.
type Shape []byte

// Input appends the input with the given number.
func (s Shape) Input(number int) Shape { return append(s, byte(expr.Var), byte(number)) }

// Param appends the next parameter.
func (s Shape) Param() Shape { return append(s, byte(expr.Const)) }

// Op appends an operation other than expr.PowInt.
func (s Shape) Op(op expr.Op) Shape { return append(s, byte(op)) }

// Power raises the last expression to a whole exponent, which is part of the shape.
func (s Shape) Power(exponent int8) Shape { return append(s, byte(expr.PowInt), byte(exponent)) }

// build adds the expression to b, and returns it with its inputs and parameters.
func (s Shape) build(b *builder) (root ref, inputs, params []ref) {
	stack := make([]ref, 0, 32)
	for i := 0; i < len(s); i++ {
		op := expr.Op(s[i])
		var operand [3]ref
		if op == expr.PowInt {
			i++
			top := &stack[len(stack)-1]
			*top = b.power(*top, float64(int8(s[i])))
			continue
		}
		rest := len(stack) - op.Arity()
		copy(operand[:], stack[rest:])
		var result ref
		switch op {
		case expr.Var:
			i++
			if int(s[i]) == len(inputs) {
				inputs = append(inputs, b.push(node{op: expr.Var, varies: 1 << s[i]}))
			}
			result = inputs[s[i]]
		case expr.Const:
			result = b.push(node{op: expr.Var})
			params = append(params, result)
		case expr.SignPow:
			b.guarded = true
			magnitude := b.binary(expr.Pow, b.unary(expr.Abs, operand[0]), operand[1])
			result = b.mul(b.unary(expr.Sign, operand[0]), magnitude)
		case expr.If, expr.Min, expr.Max, expr.Excess, expr.Pow:
			b.guarded = true
			fallthrough
		default:
			result = b.apply(op, operand)
		}
		stack = append(stack[:rest], result)
	}
	return stack[0], inputs, params
}
