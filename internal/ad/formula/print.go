package formula

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Names gives the user's names, by index.
type Names struct{ Variable, Parameter, Constraint func(int) string }

// A message shows so much of a term. The rest becomes "…".
const (
	maxDepth  = 8
	maxLeaves = 10
)

// describe returns text such as "constraint c: log(x - 50), with x = -1,".
func (p *Point) describe(constraint int, term int32, names Names) string {
	place := "the objective"
	if constraint >= 0 {
		place = "constraint " + names.Constraint(constraint)
	}
	w := printer{Point: p, names: names}
	w.operand(term, 0, 0)
	if w.cut { // the leaves no longer tell what went in
		w.facts = nil
		for _, operand := range p.operands(term, new([3]int32)) {
			w.facts = append(w.facts, fmt.Sprintf("an operand of %.6g", p.values[operand]))
		}
	}
	if len(w.facts) == 0 {
		return place + ": " + w.String()
	}
	return fmt.Sprintf("%s: %s, with %s,", place, w.String(), strings.Join(w.facts, " and "))
}

type printer struct {
	strings.Builder
	*Point
	names Names
	// facts holds the value of each variable and parameter that has been printed.
	facts  []string
	leaves int
	cut    bool
}

// operand prints a node, in parentheses unless it binds at least as tightly as given.
func (w *printer) operand(node int32, depth, least int) {
	node = w.resolve(node)
	op := w.Nodes[node].Op
	if op.Arity() > 0 && (depth > maxDepth || w.leaves >= maxLeaves) {
		w.WriteString("…")
		w.cut = true
		return
	}
	text, level := op.Spelling()
	if op == expr.Call {
		text = w.function(node).Name
	}
	if op == expr.Const && w.values[node] < 0 {
		level = expr.ProductLevel
	}
	if level < least {
		w.WriteByte('(')
		defer w.WriteByte(')')
	}
	switch operands := w.operands(node, new([3]int32)); {
	case len(operands) == 0:
		w.leaf(node)
	case op == expr.Neg:
		w.WriteString(text)
		w.operand(operands[0], depth+1, expr.PowerLevel)
	case level == expr.AtomLevel:
		for k, operand := range operands {
			w.WriteString([]string{text + "(", ", "}[min(k, 1)])
			w.operand(operand, depth+1, 0)
		}
		w.WriteByte(')')
	default:
		w.infix(op, operands[0], operands[1], depth+1)
	}
}

// infix prints an operator between its operands. Files have x + -1 and x + -y for differences.
func (w *printer) infix(op expr.Op, left, right int32, depth int) {
	text, level := op.Spelling()
	if op == expr.Pow {
		w.operand(left, depth, expr.AtomLevel)
	} else {
		w.operand(left, depth, level)
	}
	switch c, _ := w.Constant(right); {
	case op == expr.Add && c < 0:
		fmt.Fprintf(&w.Builder, " - %.6g", -c)
		return
	case op == expr.Add && w.Nodes[right].Op == expr.Neg:
		text, right = " - ", right-1
	}
	w.WriteString(text)
	w.operand(right, depth, level+1)
}

func (w *printer) leaf(node int32) {
	w.leaves++
	name, value := w.names.Variable, fmt.Sprintf("%.6g", w.values[node])
	switch w.Nodes[node].Op {
	case expr.Const:
		w.WriteString(value)
		return
	case expr.Param:
		name = w.names.Parameter
	default:
	}
	text := name(int(w.Nodes[node].Arg))
	w.WriteString(text)
	if fact := text + " = " + value; !slices.Contains(w.facts, fact) {
		w.facts = append(w.facts, fact)
	}
}
