package tape

import "github.com/nrlalm/nrlalm/internal/ad/expr"

// Curved is the degree of whatever is not a polynomial of degree 2 or less.
const Curved = 3

// Degree returns the degree of the shape as a polynomial, given that of each input.
func (s Shape) Degree(ofInput func(number int) int) int {
	if _, _, call := s.asCall(); call {
		return Curved
	}
	stack := make([]int, 0, 2*MaxOps+1)
	for i := 0; i < len(s); i++ {
		op, degree := expr.Op(s[i]), 0
		rest := len(stack) - op.Arity()
		switch op {
		case expr.Const:
		case expr.Var:
			i++
			degree = ofInput(int(s[i]))
		case expr.PowInt:
			i, rest = i+1, len(stack)-1
			if degree = stack[rest] * int(int8(s[i])); degree < 0 {
				degree = Curved
			}
		default:
			degree = degreeOf(op, stack[rest:])
		}
		stack = append(stack[:rest], min(degree, Curved))
	}
	return stack[0]
}

// degreeOf returns the degree of an operation, given those of its operands.
func degreeOf(op expr.Op, operands []int) int {
	greatest := 0
	for _, degree := range operands {
		greatest = max(greatest, degree)
	}
	switch {
	case greatest == 0, op == expr.Neg, op == expr.Add, op == expr.Sub, op == expr.Div && operands[1] == 0:
		return greatest
	case op == expr.Square:
		return 2 * greatest
	case op == expr.Mul:
		return operands[0] + operands[1]
	}
	return Curved
}
