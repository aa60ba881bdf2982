package nl

import (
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
	case expr.Logistic: // only recent readers know its code
		w.operator(expr.Div)
		w.constant(1)
		w.operator(expr.Add)
		w.constant(1)
		w.operator(expr.Exp)
		w.operator(expr.Neg)
		w.expression(f, root-1)
	default:
		w.operator(node.Op)
		w.operands(f, root-1, node.Op.Arity())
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
