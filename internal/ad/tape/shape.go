// Package tape compiles the shape of a small expression into straight-line code
// for its value, gradient and Hessian, and runs that code on many instances of
// the shape at once.
package tape

import "github.com/nrlalm/nrlalm/internal/ad/expr"

// MaxOps is the greatest number of operations in a shape. It keeps the inputs within
// the 64 bits of a mask, and the nodes of the Hessian's graph within a uint16.
const MaxOps = 24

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

// Spell appends the shape's expression to a forest. It calls input and param to append the
// leaves, which it gives by number.
func (s Shape) Spell(f *expr.Forest, input, param func(k int)) {
	if function, arguments, ok := s.asCall(); ok {
		first := int32(len(f.Nodes))
		joined := func(leaf func(int)) func(int) {
			return func(k int) {
				if leaf(k); f.Last() > first {
					f.PushOp(expr.Comma, first)
				}
			}
		}
		arguments.Spell(f, joined(input), joined(param))
		f.PushConst(float64(function))
		f.PushOp(expr.Call, first)
		return
	}
	for i, params := 0, 0; i < len(s); i++ {
		switch op := expr.Op(s[i]); op {
		case expr.Var:
			i++
			input(int(s[i]))
		case expr.Const:
			param(params)
			params++
		case expr.PowInt:
			if i++; s[i] != 1 {
				f.PushConst(float64(int8(s[i])))
				f.Apply(expr.Pow)
			}
		default:
			f.Apply(op)
		}
	}
}

// read builds the expression of a shape, with its inputs and parameters.
func (c *compiler) read(s Shape) (root ref) {
	c.inputs, c.params = c.inputs[:0], c.params[:0]
	return c.substitute(s, func(k int) ref {
		if k == len(c.inputs) {
			c.addInput()
		}
		return c.inputs[k]
	}, c.addParam)
}

func (c *compiler) addInput() ref {
	c.inputs = append(c.inputs, c.push(node{op: expr.Var, varies: 1 << len(c.inputs)}))
	return c.inputs[len(c.inputs)-1]
}

func (c *compiler) addParam() ref {
	c.params = append(c.params, c.push(node{op: expr.Var}))
	return c.params[len(c.params)-1]
}

// substitute builds the expression of a shape, with the given leaves.
func (c *compiler) substitute(s Shape, input func(k int) ref, nextParam func() ref) (root ref) {
	stack := c.scratch[:0]
	for i := 0; i < len(s); i++ {
		var result ref
		switch op := expr.Op(s[i]); op {
		case expr.Var:
			i++
			result = input(int(s[i]))
		case expr.Const:
			result = nextParam()
		case expr.PowInt:
			i++
			stack, result = stack[:len(stack)-1], c.power(stack[len(stack)-1], float64(int8(s[i])))
		default:
			var operand [3]ref
			rest := len(stack) - op.Arity()
			copy(operand[:], stack[rest:])
			stack, result = stack[:rest], c.operation(op, operand)
		}
		stack = append(stack, result)
	}
	return stack[0]
}

// operation builds an operation of the model.
func (b *builder) operation(op expr.Op, operand [3]ref) ref {
	b.kinked = b.kinked || op == expr.Abs || op == expr.Min || op == expr.Max || op == expr.Excess
	switch op {
	case expr.Add:
		return b.add(operand[0], operand[1])
	case expr.SignPow:
		magnitude := b.operation(expr.Pow, [3]ref{b.unary(expr.Abs, operand[0]), operand[1]})
		return b.mul(b.unary(expr.Sign, operand[0]), magnitude)
	case expr.If, expr.Min, expr.Max, expr.Excess, expr.Pow, expr.Hypot, expr.XLogX:
		b.guarded = true
	default:
	}
	return b.apply(op, operand[0], operand[1], operand[2])
}
