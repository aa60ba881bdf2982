package nl

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// text is lines of a file.
type text []byte

// longestLine bounds the length of a line.
const longestLine = 80

// line adds a letter and some integers.
func (t *text) line(letter string, integers ...int) {
	abort.Grow((*[]byte)(t), longestLine)
	*t = append(*t, letter...)
	for k, i := range integers {
		if k > 0 {
			*t = append(*t, ' ')
		}
		*t = strconv.AppendInt(*t, int64(i), 10)
	}
	*t = append(*t, '\n')
}

// numbers adds a line of an integer and some reals.
func (t *text) numbers(first int, reals ...float64) {
	abort.Grow((*[]byte)(t), longestLine)
	*t = strconv.AppendInt(*t, int64(first), 10)
	for _, v := range reals {
		*t = strconv.AppendFloat(append(*t, ' '), checked(v), 'g', -1, 64)
	}
	*t = append(*t, '\n')
}

func (t *text) constant(v float64) {
	abort.Grow((*[]byte)(t), longestLine)
	*t = append(strconv.AppendFloat(append(*t, 'n'), checked(v), 'g', -1, 64), '\n')
}

// operator begins an operation. One that the format has as a list gets two operands.
func (t *text) operator(op expr.Op) {
	code := slices.Index(operators[:], op)
	t.line("o", code)
	if isList(code) {
		t.line("", 2)
	}
}

// The kinds of line in the segments r and b.
const (
	bothLimits = iota
	upperLimit
	lowerLimit
	noLimits
	equalLimits
)

// limits adds the line for a range, and returns its kind.
func (t *text) limits(lower, upper float64) int {
	kind, values := bothLimits, []float64{lower, upper}
	switch below, above := !math.IsInf(lower, -1), !math.IsInf(upper, 1); {
	case lower == upper:
		kind, values = equalLimits, values[:1]
	case !below && !above:
		kind, values = noLimits, nil
	case !below:
		kind, values = upperLimit, values[1:]
	case !above:
		kind, values = lowerLimit, values[:1]
	}
	t.numbers(kind, values...)
	return kind
}

// sumOf begins a sum of one term or more. Other readers refuse a list of fewer than three.
func (t *text) sumOf(terms int) {
	if terms == 2 {
		t.line("o", codeAdd)
	} else if terms > 2 {
		t.line("o", codeSum)
		t.line("", terms)
	}
}

// prefixWriter writes expressions, and notes their variables. It recurses as deep as they
// are nested, with the terms of a sum at one depth.
type prefixWriter struct {
	text
	variables []int32
}

func (w *prefixWriter) variable(index int32) {
	w.line("v", int(index))
	abort.Push(&w.variables, index, 16)
}

// scale multiplies the next expression.
func (w *prefixWriter) scale(factor float64) {
	if factor == -1 {
		w.operator(expr.Neg)
	} else if factor != 1 {
		w.operator(expr.Mul)
		w.constant(factor)
	}
}

func (w *prefixWriter) expression(f *expr.Forest, root int32) {
	switch node := f.Nodes[root]; node.Op {
	case expr.Const:
		w.constant(f.Consts[node.Arg])
	case expr.Var:
		w.variable(node.Arg)
	case expr.Add, expr.Sub:
		w.sum(f, root)
	case expr.Call:
		function, _ := f.CallAt(root)
		abort.If(fmt.Errorf("a .nl file cannot hold %s, which is Go code", f.Functions[function].Name))
	default:
		w.operation(f, root)
	}
}

// substitutes spells, in prefix order, the operations that the format lacks or that only
// recent readers know.
var substitutes = map[expr.Op][]expr.Op{
	expr.Logistic: {expr.Div, one, expr.Add, one, expr.Exp, expr.Neg, lastOperand},
	expr.Log1p:    {expr.Log, expr.Add, one, lastOperand},
	expr.Expm1:    {expr.Sub, expr.Exp, lastOperand, one},
	expr.XLogX:    {expr.If, expr.Equal, lastOperand, zero, zero, expr.Mul, lastOperand, expr.Log, lastOperand},
	expr.Hypot:    {expr.Sqrt, expr.Add, expr.Pow, firstOperand, two, expr.Pow, lastOperand, two},
	expr.Huber: {
		expr.If, expr.LessEq, expr.Abs, firstOperand, lastOperand, expr.Pow, firstOperand, two,
		expr.Mul, lastOperand, expr.Sub, expr.Mul, two, expr.Abs, firstOperand, lastOperand,
	},
}

// The leaves of a substitute.
const (
	zero expr.Op = 250 + iota
	one
	two
	firstOperand
	lastOperand
)

func (w *prefixWriter) operation(f *expr.Forest, root int32) {
	op := f.Nodes[root].Op
	if substitutes[op] == nil {
		if !slices.Contains(operators[:], op) {
			name, _ := op.Spelling()
			abort.If(fmt.Errorf("a .nl file cannot hold %s, for which the format has no operator", name))
		}
		w.operator(op)
		w.operands(f, root-1, op.Arity())
	}
	for _, item := range substitutes[op] {
		switch item {
		case zero, one, two:
			w.constant(float64(item - zero))
		case firstOperand:
			w.expression(f, f.Before(root-1))
		case lastOperand:
			w.expression(f, root-1)
		default:
			w.operator(item)
		}
	}
}

// operands writes the given number of expressions, which end with last.
func (w *prefixWriter) operands(f *expr.Forest, last int32, count int) {
	if count > 1 {
		w.operands(f, f.Before(last), count-1)
	}
	w.expression(f, last)
}

// sum writes a chain of additions and subtractions as one list.
func (w *prefixWriter) sum(f *expr.Forest, root int32) {
	chain := make([]int32, 0, 8)
	for ; f.Nodes[root].Op == expr.Add || f.Nodes[root].Op == expr.Sub; root = f.Before(root - 1) {
		chain = append(chain, root)
	}
	if len(chain) == 1 {
		w.operator(f.Nodes[chain[0]].Op)
		w.operands(f, chain[0]-1, 2)
		return
	}
	w.sumOf(len(chain) + 1)
	w.expression(f, root)
	for _, link := range slices.Backward(chain) {
		if f.Nodes[link].Op == expr.Sub {
			w.operator(expr.Neg)
		}
		w.expression(f, link-1)
	}
}
