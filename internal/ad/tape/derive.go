package tape

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// differentiate finds the gradient of root, in one sweep from the root down.
func (c *compiler) differentiate(root ref) {
	adjoint := c.perNode(len(c.nodes), zero)
	adjoint[root] = one
	for r := root; r > minusOne; r-- {
		if adjoint[r] == zero || c.nodes[r].varies == 0 {
			continue
		}
		for k, x := range c.nodes[r].operand {
			if c.nodes[x].varies != 0 {
				adjoint[x] = c.add(adjoint[x], c.chain(adjoint[r], c.partial(r, k)))
			}
		}
	}
	c.gradient = c.gradient[:0]
	for _, input := range c.inputs {
		c.gradient = append(c.gradient, adjoint[input])
	}
}

// tangent differentiates r by one input, from the leaves up. known holds the
// results so far for that input, and unknown elsewhere.
func (b *builder) tangent(r ref, input int, known []ref) ref {
	switch {
	case b.nodes[r].varies>>input&1 == 0:
		return zero
	case b.is(r, expr.Var):
		return one
	case known[r] != unknown:
		return known[r]
	}
	sum := zero
	for k, x := range b.nodes[r].operand {
		if b.nodes[x].varies>>input&1 != 0 {
			sum = b.add(sum, b.chain(b.tangent(x, input, known), b.partial(r, k)))
		}
	}
	known[r] = sum
	return sum
}

const unknown ref = math.MaxUint16

// Slopes differentiates single operations at numbers, by the rules that the tapes use.
type Slopes struct{ builder }

// Of returns the derivative of an operation by its operand k.
func (s *Slopes) Of(op expr.Op, operands [3]float64, k int) float64 {
	switch {
	case op.IsStepwise():
		return 0
	case op == expr.SignPow:
		sign := expr.Sign.Apply(operands[0], 0, 0)
		return [...]float64{1, sign}[k] * s.Of(expr.Pow, [3]float64{sign * operands[0], operands[1]}, k)
	}
	s.reset()
	n := node{op: op}
	for i, v := range operands {
		n.operand[i] = s.literal(v)
	}
	slope := s.partialOf(n, s.literal(op.Apply(operands[0], operands[1], operands[2])), k)
	return s.nodes[slope].literal
}

// partial returns the derivative of the operation r by its operand k. At a kink it
// is that of one side.
func (b *builder) partial(r ref, k int) ref { return b.partialOf(b.nodes[r], r, k) }

// partialOf is partial for the operation n, whose result is r.
func (b *builder) partialOf(n node, r ref, k int) ref {
	if n.op.Arity() == 1 {
		return b.slope(n.op, n.operand[0], r)
	}
	x, y := n.operand[0], n.operand[1]
	switch n.op {
	case expr.Add:
		return one
	case expr.Sub:
		return [...]ref{one, minusOne}[k]
	case expr.Mul, expr.MulZero:
		return n.operand[1-k]
	case expr.Div:
		return b.mul(b.unary(expr.Recip, y), [...]ref{one, b.neg(r)}[k])
	case expr.Mod:
		return [...]ref{one, b.neg(b.binary(expr.Quot, x, y))}[k]
	case expr.PowInt:
		return b.mul(y, b.power(x, b.nodes[y].literal-1))
	case expr.Pow, expr.PowBelow:
		switch k {
		case 0:
			return b.chain(y, b.apply(expr.PowBelow, x, b.add(y, minusOne), r))
		case 1:
			return b.chain(r, b.unary(expr.Log, x))
		}
		return zero
	case expr.Atan2:
		radiusSq := b.add(b.power(x, 2), b.power(y, 2))
		return b.mul(b.unary(expr.Recip, radiusSq), [...]ref{y, b.neg(x)}[k])
	case expr.Hypot: // 0 at the tip of the cone
		return b.chain(n.operand[k], b.apply(expr.If, r, b.unary(expr.Recip, r), zero))
	case expr.Huber: // the threshold is a constant
		clipped := b.binary(expr.Max, b.binary(expr.Min, x, y), b.neg(y))
		return [...]ref{b.add(clipped, clipped), zero}[k]
	case expr.Excess:
		return b.mul(b.binary(expr.GreaterEq, x, y), [...]ref{one, minusOne}[k])
	case expr.Min:
		return b.binary([...]expr.Op{expr.LessEq, expr.Greater}[k], x, y)
	case expr.Max:
		return b.binary([...]expr.Op{expr.GreaterEq, expr.Less}[k], x, y)
	case expr.If:
		if k == 0 {
			return zero
		}
		return b.binary([...]expr.Op{1: expr.NotEqual, 2: expr.Equal}[k], x, zero)
	default:
		panic("tape: an operation has no derivative")
	}
}

// slope returns the derivative of v = op(x).
func (b *builder) slope(op expr.Op, x, v ref) ref {
	recip := func(r ref) ref { return b.unary(expr.Recip, r) }
	// (1 − x)(1 + x) keeps its digits near ±1, where 1 − x² does not.
	oneLessSquare := func() ref { return b.mul(b.sub(one, x), b.add(one, x)) }
	switch op {
	case expr.Neg:
		return minusOne
	case expr.Square:
		return b.add(x, x)
	case expr.Recip:
		return b.neg(b.power(v, 2))
	case expr.Abs:
		return b.unary(expr.Sign, x)
	case expr.Sqrt:
		return recip(b.add(v, v))
	case expr.Exp:
		return v
	case expr.Log:
		return recip(x)
	case expr.Log10:
		return b.mul(b.literal(1/math.Ln10), recip(x))
	case expr.Logistic:
		return b.mul(v, b.unary(expr.Logistic, b.neg(x)))
	case expr.Sin:
		return b.unary(expr.Cos, x)
	case expr.Cos:
		return b.neg(b.unary(expr.Sin, x))
	case expr.Tan:
		return b.add(one, b.power(v, 2))
	case expr.Asin:
		return recip(b.unary(expr.Sqrt, oneLessSquare()))
	case expr.Acos:
		return b.neg(recip(b.unary(expr.Sqrt, oneLessSquare())))
	case expr.Atan:
		return recip(b.add(one, b.power(x, 2)))
	case expr.Sinh:
		return b.unary(expr.Cosh, x)
	case expr.Cosh:
		return b.unary(expr.Sinh, x)
	case expr.Tanh:
		return b.unary(expr.SechSq, x)
	case expr.SechSq:
		return b.neg(b.mul(b.add(v, v), b.unary(expr.Tanh, x)))
	case expr.Asinh:
		return recip(b.unary(expr.Sqrt, b.add(one, b.power(x, 2))))
	case expr.Acosh:
		return recip(b.unary(expr.Sqrt, b.neg(oneLessSquare())))
	case expr.Atanh:
		return recip(oneLessSquare())
	case expr.Erf:
		return b.mul(b.literal(2/math.SqrtPi), b.unary(expr.Exp, b.neg(b.power(x, 2))))
	case expr.Log1p:
		return recip(b.add(one, x))
	case expr.Expm1:
		return b.unary(expr.Exp, x)
	case expr.Lgamma:
		return b.unary(expr.Digamma, x)
	case expr.Digamma:
		return b.unary(expr.Trigamma, x)
	case expr.XLogX:
		return b.add(one, b.unary(expr.Log, x))
	default:
		panic("tape: an operation has no derivative")
	}
}
