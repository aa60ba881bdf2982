package ad

import (
	"bytes"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

const (
	// A sum with more terms or nodes than these is cut out of its element. The
	// Hessian of a function of it is then one outer product.
	maxSumTerms = 5
	maxSumNodes = 40
	// maxMultipliedOut bounds the nodes of a product that is multiplied out.
	maxMultipliedOut = 400
	// maxExponent bounds the whole exponents that are part of a shape.
	maxExponent = 16
)

const noVariable = -1

// shaper holds the element being spelled, and the shapes so far.
type shaper struct {
	shape      tape.Shape
	firstInput int
	ops        int

	known map[string]int32
	// recent spares most elements the map: it holds the last shape of each length.
	recent [32]int32
}

// addNonlinear adds a nonlinear term to the row. A variable times a long sum, as a free step
// length times the rates of a control problem, is multiplied out. Cutting the sum out would
// give the same Hessian, by a longer way.
func (s *Splitter) addNonlinear(p expr.Part) {
	if s.Nodes[p.Root].Op == expr.Call {
		s.addCall(p)
		return
	}
	variable, sum, ok := s.variableTimesSum(p)
	if !ok {
		s.addElement(p, noVariable)
		return
	}
	for term := range s.Parts(sum) {
		if c, ok := s.Constant(term.Root); ok {
			s.AddLinear(expr.Term{Var: variable, Coef: term.Factor * c})
		} else {
			s.addElement(term, variable)
		}
	}
}

func (s *Splitter) variableTimesSum(p expr.Part) (variable int32, sum expr.Part, ok bool) {
	if s.Nodes[p.Root].Op != expr.Mul || p.Root-s.First(p.Root) > maxMultipliedOut {
		return 0, sum, false
	}
	left := s.Unscaled(expr.Part{Root: s.Before(p.Root - 1), Factor: p.Factor})
	right := s.Unscaled(expr.Part{Root: p.Root - 1, Factor: left.Factor})
	single, sum := s.Nodes[left.Root], right
	if single.Op != expr.Var {
		single, sum.Root = s.Nodes[right.Root], left.Root
	}
	return single.Arg, sum, single.Op == expr.Var && isSum(s.Nodes[sum.Root].Op) && s.isLong(sum.Root)
}

// addElement adds a term to the row, times a variable unless that is noVariable.
func (s *Splitter) addElement(p expr.Part, times int32) {
	e := element{Inputs: int32(len(s.Inputs)), Numbers: int32(len(s.Numbers))}
	abort.Push(&s.Numbers, 0, s.reserve)
	s.shape, s.firstInput, s.ops = s.shape[:0], len(s.Inputs), 0
	if times != noVariable {
		s.ops++
	}
	weight := s.spellProduct(p)
	if times != noVariable {
		s.input(times)
		s.shape = s.shape.Op(expr.Mul)
	}
	s.Numbers[e.Numbers] = weight
	e.Shape = s.identify()
	abort.Push(&s.store.elements, e, s.reserve)
}

// addCall adds a call of a user's function as an element of its own, with an input or a
// parameter for each argument.
func (s *Splitter) addCall(p expr.Part) {
	e := element{Inputs: int32(len(s.Inputs)), Numbers: int32(len(s.Numbers))}
	abort.Push(&s.Numbers, p.Factor, s.reserve)
	s.shape, s.firstInput = s.shape[:0], len(s.Inputs)
	function, arguments := s.CallAt(p.Root)
	for _, argument := range arguments {
		if node := s.Nodes[argument]; node.Op.Arity() > 0 || node.Op == expr.Var && slices.Contains(s.Inputs[s.firstInput:], node.Arg) {
			s.cutOut(argument)
		} else {
			s.spell(argument)
		}
	}
	s.shape = tape.Call(function, s.shape)
	e.Shape = s.identify()
	abort.Push(&s.store.elements, e, s.reserve)
}

// spellProduct is spell, but takes the constants and signs out of a product or a square,
// and returns the factor with them. Thus (2x)·y, x·(−y) and x·y have one shape.
func (s *Splitter) spellProduct(p expr.Part) (factor float64) {
	p = s.Unscaled(p)
	switch op, last := s.Nodes[p.Root].Op, p.Root-1; {
	case s.ops == tape.MaxOps:
	case op == expr.Mul:
		s.ops++
		factor = s.spellProduct(expr.Part{Root: s.Before(last), Factor: p.Factor})
		factor = s.spellProduct(expr.Part{Root: last, Factor: factor})
		s.shape = s.shape.Op(expr.Mul)
		return factor
	case op == expr.Pow:
		exponent, _ := s.Constant(last)
		base := s.Unscaled(expr.Part{Root: s.Before(last), Factor: 1})
		if factor = p.Factor * base.Factor * base.Factor; exponent == 2 && expr.IsFactor(factor) {
			s.ops++
			s.spellPower(base.Root, exponent)
			return factor
		}
	}
	s.spell(p.Root)
	return p.Factor
}

// spell appends an expression to the element.
func (s *Splitter) spell(root int32) {
	node := s.Nodes[root]
	switch {
	case node.Op == expr.Var:
		s.input(node.Arg)
	case node.Op == expr.Const:
		s.shape = s.shape.Param()
		abort.Push(&s.Numbers, s.Consts[node.Arg], s.reserve)
		abort.Push(&s.last.params, node.Arg, 16)
	case node.Op == expr.Param:
		for len(s.Changing) < len(s.Numbers) {
			abort.Push(&s.Changing, 0, 16)
		}
		s.shape = s.shape.Param()
		abort.Push(&s.Numbers, 0, s.reserve)
		abort.Push(&s.Changing, node.Arg+1, 16)
	case s.ops == tape.MaxOps || isSum(node.Op) && s.isLong(root) || node.Op == expr.Call:
		s.cutOut(root)
	default:
		s.ops++
		s.operation(node.Op, root-1)
	}
}

// cutOut makes an expression a row, and that an input of the element.
func (s *Splitter) cutOut(root int32) {
	abort.Push(&s.cuts, cut{int32(len(s.Rows)), root}, 16)
	abort.Push(&s.Rows, modelRow{}, s.reserve/8+1)
	s.input(s.numVars + int32(len(s.Rows)-1))
}

// operation spells the operands that end with last, and then op.
func (s *Splitter) operation(op expr.Op, last int32) {
	switch op {
	case expr.Pow:
		if c, ok := s.Constant(last); ok && s.spellPower(last-1, c) {
			return
		}
	case expr.Mul: // Pyomo writes x − y as x + (−1)·y
		if c, ok := s.Constant(s.Before(last)); ok && c == -1 {
			op = expr.Neg
		}
	default:
	}
	switch op.Arity() {
	case 3:
		s.spell(s.Before(s.Before(last)))
		fallthrough
	case 2:
		s.spell(s.Before(last))
	}
	s.spell(last)
	s.shape = s.shape.Op(op)
}

// spellPower spells a power that needs no logarithm, and reports whether it is one.
func (s *Splitter) spellPower(base int32, exponent float64) bool {
	isWhole := func(c float64) bool { return c >= -maxExponent && c <= maxExponent && c == float64(int8(c)) }
	switch {
	case isWhole(exponent):
		s.spell(base)
		s.shape = s.shape.Power(int8(exponent))
	case exponent <= 0.5 && isWhole(2*exponent): // a higher one is smooth at 0, and its root is not
		s.spell(base)
		s.shape = s.shape.Op(expr.Sqrt).Power(int8(2 * exponent))
	default:
		return false
	}
	return true
}

func (s *Splitter) input(variable int32) {
	number := slices.Index(s.Inputs[s.firstInput:], variable)
	if number < 0 {
		number = len(s.Inputs) - s.firstInput
		abort.Push(&s.Inputs, variable, 2*s.reserve)
		s.use(variable)
	}
	s.shape = s.shape.Input(number)
}

func isSum(op expr.Op) bool { return op == expr.Add || op == expr.Sub }

func (s *Splitter) isLong(sum int32) bool {
	if nodes := sum - s.First(sum) + 1; nodes > maxSumNodes || nodes <= 2*maxSumTerms {
		return nodes > maxSumNodes
	}
	terms := 1
	for ; isSum(s.Nodes[sum].Op); sum = s.Before(sum - 1) {
		terms++
	}
	return terms > maxSumTerms
}

// identify returns the number of the shape that was spelled.
func (s *Splitter) identify() int32 {
	recent := &s.recent[len(s.shape)%len(s.recent)]
	if len(s.Shapes) > 0 && bytes.Equal(s.Shapes[*recent], s.shape) {
		return *recent
	}
	id, ok := s.known[string(s.shape)]
	if !ok {
		id = int32(len(s.Shapes))
		shape := slices.Clone(s.shape)
		s.known[string(shape)] = id
		abort.Push(&s.Shapes, shape, 4)
	}
	*recent = id
	return id
}
