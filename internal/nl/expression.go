package nl

import (
	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// operators maps the file's codes to operations. Gaps hold expr.Const.
var operators = [...]expr.Op{
	codeAdd: expr.Add, 1: expr.Sub, 2: expr.Mul, 3: expr.Div, 4: expr.Mod, 5: expr.Pow, 6: expr.Excess,
	codeMin: expr.Min, codeMax: expr.Max, 13: expr.Floor, 14: expr.Ceil, 15: expr.Abs, codeNeg: expr.Neg,
	20: expr.Or, 21: expr.And, 22: expr.Less, 23: expr.LessEq, 24: expr.Equal,
	28: expr.GreaterEq, 29: expr.Greater, 30: expr.NotEqual, 34: expr.Not, 35: expr.If,
	37: expr.Tanh, 38: expr.Tan, 39: expr.Sqrt, 40: expr.Sinh, 41: expr.Sin, 42: expr.Log10,
	43: expr.Log, 44: expr.Exp, 45: expr.Cosh, 46: expr.Cos, 47: expr.Atanh, 48: expr.Atan2,
	49: expr.Atan, 50: expr.Asinh, 51: expr.Asin, 52: expr.Acosh, 53: expr.Acos,
	codeSum: expr.Add, 55: expr.Quot, 56: expr.Precision, 57: expr.Round, 58: expr.Trunc,
	codeAll: expr.And, codeAny: expr.Or, 79: expr.Logistic, 80: expr.SignPow,
}

// The codes that are read in a way of their own.
const (
	codeAdd       = 0
	codeMin       = 11
	codeMax       = 12
	codeNeg       = 16
	codeSum       = 54
	codePiecewise = 64
	codeAll       = 70
	codeAny       = 71
)

// operation is an operator that waits for operands.
type operation struct {
	op expr.Op
	// A list becomes a chain of operations on two: one follows each operand from
	// the second on.
	list, begun bool
	awaited     int32
	first       int32
}

// openSum is an outer sum that waits for terms, which all have one factor.
type openSum struct {
	factor float64
	terms  int
}

// sum reads an expression, and passes on one by one the terms of its outermost sums, through
// their signs and constant factors.
func (p *parser) sum(add func(float64, *expr.Forest)) {
	for open := (openSum{1, 1}); open.terms > 0 || len(p.sums) > 0; {
		if open.terms == 0 {
			open, p.sums = p.sums[len(p.sums)-1], p.sums[:len(p.sums)-1]
			continue
		}
		open.terms--
		switch inner := p.termOrSum(open.factor); {
		case len(p.Nodes) > 0:
			add(inner.factor, &p.Forest)
			p.Clear()
		case inner.factor == open.factor:
			open.terms += inner.terms
		default:
			abort.Push(&p.sums, open, 8)
			open = inner
		}
	}
}

// termOrSum reads a term into the forest, or only the beginning of a sum. It returns the
// factor of either. It turns prefix order into postfix, without recursion.
func (p *parser) termOrSum(factor float64) openSum {
	for {
		switch letter := p.letter(); letter {
		case 'o':
			code := p.integer()
			if len(p.pending) == 0 && (code == codeAdd || code == codeSum) {
				return openSum{factor, p.operandCount(code)}
			}
			if len(p.pending) == 0 && code == codeNeg {
				p.endLine()
				factor = -factor
				continue
			}
			if !p.operator(code) {
				continue
			}
		case 'v':
			p.PushVar(p.variable(p.NumVars + p.NumDefined))
			p.endLine()
		default:
			c := p.constant(letter)
			p.endLine()
			if len(p.Nodes) == 0 && len(p.pending) == 1 && p.pending[0].op == expr.Mul && expr.IsFactor(factor*c) {
				factor, p.pending = factor*c, p.pending[:0]
				continue
			}
			p.PushConst(c)
		}
		if p.deliver() {
			return openSum{factor: factor}
		}
	}
}

func isList(code int) bool {
	return code == codeSum || code == codeMin || code == codeMax || code == codeAll || code == codeAny
}

// operandCount reads what follows the code of an operator.
func (p *parser) operandCount(code int) int {
	p.endLine()
	if !isList(code) {
		return operators[code].Arity()
	}
	count := p.count()
	if count == 0 && (code == codeMin || code == codeMax) {
		p.fail("a minimum or maximum needs an operand")
	}
	p.endLine()
	return count
}

// deliver hands the last operand to the operators that wait, and reports whether
// that completes them all.
func (p *parser) deliver() bool {
	for len(p.pending) > 0 {
		top := &p.pending[len(p.pending)-1]
		top.awaited--
		if top.list && top.begun || !top.list && top.awaited == 0 {
			p.PushOp(top.op, top.first)
		}
		if top.awaited > 0 {
			top.begun = true
			return false
		}
		p.pending = p.pending[:len(p.pending)-1]
	}
	return true
}

func (p *parser) constant(letter byte) float64 {
	switch letter {
	case 'n':
		return p.number()
	case 's':
		return float64(p.short())
	case 'l':
		return float64(p.integer())
	case 'f':
		p.refuse("calls of imported functions")
	case 'h':
		p.refuse("strings in expressions")
	}
	p.pos--
	p.fail("no item of an expression that fits here begins with %q", []byte{letter})
	return 0
}

// operator reads the rest of an operator, and reports whether it is a whole operand.
func (p *parser) operator(code int) bool {
	if code == codePiecewise {
		p.piecewiseLinear()
		return true
	}
	if uint(code) >= uint(len(operators)) || operators[code] == expr.Const {
		p.refuse("expressions with operator o%d", code)
	}
	if len(p.pending) == MaxDepth {
		p.refuse("expressions nested more than %d deep", MaxDepth)
	}
	next := operation{op: operators[code], list: isList(code), first: int32(len(p.Nodes))}
	next.awaited = int32(p.operandCount(code))
	// Starting from the neutral value makes an empty list whole, and a lone operand
	// true or false.
	switch {
	case code == codeAll:
		p.PushConst(1)
		next.begun = true
	case code == codeAny || next.awaited == 0:
		p.PushConst(0)
		next.begun = true
	}
	if next.awaited > 0 {
		p.pending = append(p.pending, next)
	}
	return next.awaited == 0
}

// piecewiseLinear reads a term that is continuous and zero at zero. It becomes the
// line through zero plus a hinge at each breakpoint, opening away from zero.
func (p *parser) piecewiseLinear() {
	p.endLine()
	pieces := p.count()
	if pieces == 0 {
		p.fail("a piecewise-linear term needs a slope")
	}
	p.endLine()
	var items []float64 // slope, breakpoint, …, slope
	for range 2*pieces - 1 {
		items = append(items, p.constant(p.letter()))
		p.endLine()
	}
	if letter := p.letter(); letter != 'v' {
		p.fail("expected the variable of a piecewise-linear term, found %q", []byte{letter})
	}
	j := p.variable(p.NumVars + p.NumDefined)
	p.endLine()

	atZero := 0
	for atZero+1 < len(items) && items[atZero+1] < 0 {
		atZero += 2
	}
	first := int32(len(p.Nodes))
	p.PushConst(items[atZero])
	p.PushVar(j)
	p.PushOp(expr.Mul, first)
	for k := 1; k < len(items); k += 2 {
		hinge := int32(len(p.Nodes))
		if k < atZero {
			p.PushConst(items[k])
			p.PushVar(j)
		} else {
			p.PushVar(j)
			p.PushConst(items[k])
		}
		p.PushOp(expr.Excess, hinge)
		p.PushConst(items[k+1] - items[k-1])
		p.PushOp(expr.Mul, hinge)
		p.PushOp(expr.Add, first)
	}
}
