package nl

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Writer is the expr.Sink that makes a text file. It takes the functions in order, and
// its methods may abort.
//
// The format wants nonlinear variables and constraints first. To keep their order, the
// header counts as nonlinear all up to the last that is, which costs a solver little.
type Writer struct {
	size expr.Size
	// expressions holds the V, C and O segments, and linearParts the J and G segments.
	expressions, linearParts text
	// uses lists the variables that each defined variable uses itself.
	uses [][]int32
	// constants holds those of the constraints, which go into their ranges.
	constants []float64
	// perColumn counts the Jacobian's entries.
	perColumn                        []int
	jacobianEntries, gradientEntries int
	nonlinearRows, nonlinearVars     int
	nonlinearObjective               bool

	// These belong to the function being written. place holds one more than the place of
	// each variable in terms.
	function  int
	constant  float64
	nonlinear prefixWriter
	// parts counts the terms in nonlinear, and linearlyUsed those that are just an unknown.
	parts, linearlyUsed int
	terms               []expr.Term
	place               []int32
}

// NewWriter returns a writer for a model of the given size.
func NewWriter(size expr.Size) *Writer {
	return &Writer{size: size, perColumn: abort.Make[int](size.NumVars), place: abort.Make[int32](size.NumVars + size.NumDefined)}
}

// Begin implements expr.Sink.
func (w *Writer) Begin(function int) { w.function = function }

// AddLinear implements expr.Sink.
func (w *Writer) AddLinear(term expr.Term) {
	if int(term.Var) < w.size.NumVars && w.function >= w.size.NumDefined {
		w.include(term.Var).Coef += term.Coef
		return
	}
	w.parts++
	w.linearlyUsed += count(int(term.Var) < w.size.NumVars)
	w.nonlinear.scale(term.Coef)
	w.nonlinear.variable(term.Var)
}

// Add implements expr.Sink.
func (w *Writer) Add(factor float64, forest *expr.Forest) {
	for p := range forest.Parts(expr.Part{Root: forest.Last(), Factor: factor}) {
		switch node := forest.Nodes[p.Root]; node.Op {
		case expr.Const:
			w.constant += p.Factor * forest.Consts[node.Arg]
		case expr.Var:
			w.AddLinear(expr.Term{Var: node.Arg, Coef: p.Factor})
		default:
			w.parts++
			w.nonlinear.scale(p.Factor)
			w.nonlinear.expression(forest, p.Root)
		}
	}
}

// include returns the term of a variable, which it adds if there is none.
func (w *Writer) include(variable int32) *expr.Term {
	if w.place[variable] == 0 {
		abort.Push(&w.terms, expr.Term{Var: variable}, 16)
		w.place[variable] = int32(len(w.terms))
	}
	return &w.terms[w.place[variable]-1]
}

// End implements expr.Sink.
func (w *Writer) End() {
	for _, variable := range w.nonlinear.variables {
		if int(variable) < w.size.NumVars {
			w.nonlinearVars = max(w.nonlinearVars, int(variable)+1)
		}
	}
	switch row := w.function - w.size.NumDefined; {
	case row < 0:
		w.define()
	case row < w.size.NumRows:
		if w.parts > 0 {
			w.nonlinearRows = row + 1
		}
		abort.Push(&w.constants, checked(w.constant), 16)
		w.constant = 0
		w.jacobianEntries += w.linearPart("J", row)
		for _, term := range w.terms {
			w.perColumn[term.Var]++
		}
		w.expressions.line("C", row)
		w.closeExpression()
	default: // Finish knows its sense, and closes it
		w.nonlinearObjective = w.parts > 0
		w.gradientEntries = w.linearPart("G", 0)
	}
}

// define writes a defined variable. The AMPL Solver Library takes nested ones apart wrongly,
// so one that is more than a linear sum goes inside a condition that always holds.
func (w *Writer) define() {
	abort.Push(&w.uses, slices.Clone(w.nonlinear.variables), 16)
	w.expressions.line("V", w.size.NumVars+w.function, 0, 0)
	if w.parts == w.linearlyUsed {
		w.closeExpression()
		return
	}
	w.expressions.operator(expr.If)
	w.expressions.operator(expr.Equal)
	w.expressions.constant(0)
	w.expressions.constant(0)
	w.closeExpression()
	w.expressions.constant(0)
}

// closeExpression writes the sum of the function's parts, and clears the way for the next.
func (w *Writer) closeExpression() {
	if w.constant != 0 || w.parts == 0 {
		w.parts++
		w.nonlinear.constant(w.constant)
	}
	w.expressions.sumOf(w.parts)
	abort.Grow((*[]byte)(&w.expressions), len(w.nonlinear.text))
	w.expressions = append(w.expressions, w.nonlinear.text...)
	w.nonlinear.text, w.nonlinear.variables = w.nonlinear.text[:0], w.nonlinear.variables[:0]
	w.constant, w.parts, w.linearlyUsed, w.terms = 0, 0, 0, w.terms[:0]
}

// linearPart writes a term for each unknown on which the function depends in any way, and
// returns their number.
func (w *Writer) linearPart(letter string, index int) int {
	for _, variable := range w.nonlinear.variables {
		w.include(variable)
	}
	for k := 0; k < len(w.terms); k++ { //nolint:intrange // A defined variable adds terms.
		if defined := int(w.terms[k].Var) - w.size.NumVars; defined >= 0 {
			for _, variable := range w.uses[defined] {
				w.include(variable)
			}
		}
	}
	for _, term := range w.terms {
		w.place[term.Var] = 0
	}
	w.terms = slices.DeleteFunc(w.terms, func(t expr.Term) bool { return int(t.Var) >= w.size.NumVars })
	slices.SortFunc(w.terms, func(a, b expr.Term) int { return cmp.Compare(a.Var, b.Var) })
	if len(w.terms) > 0 {
		w.linearParts.line(letter, index, len(w.terms))
	}
	for _, term := range w.terms {
		w.linearParts.numbers(int(term.Var), term.Coef)
	}
	return len(w.terms)
}

// Finish writes the file, with the sense, the start, the bounds and the ranges of data.
func (w *Writer) Finish(out io.Writer, data *File) error {
	body := &w.expressions
	body.line("O", 0, count(data.Maximize))
	w.closeExpression()
	body.line("x", w.size.NumVars)
	for j, value := range data.Start {
		body.numbers(j, value)
	}
	var ranges, equalities int
	if w.size.NumRows > 0 {
		body.line("r")
	}
	for i, constant := range w.constants {
		kind := body.limits(data.RowLower[i]-constant, data.RowUpper[i]-constant)
		ranges, equalities = ranges+count(kind == bothLimits), equalities+count(kind == equalLimits)
	}
	body.line("b")
	for j, lower := range data.Lower {
		body.limits(lower, data.Upper[j])
	}
	body.line("k", w.size.NumVars-1)
	entries := 0
	for _, inColumn := range w.perColumn[:w.size.NumVars-1] {
		entries += inColumn
		body.line("", entries)
	}
	for _, part := range []text{w.header(ranges, equalities), w.expressions, w.linearParts} {
		if _, err := out.Write(part); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) header(ranges, equalities int) text {
	return fmt.Appendf(nil, `g3 1 1 0
 %d %d 1 %d %d	# variables, constraints, objectives, ranges, equalities
 %d %d	# nonlinear constraints, objectives
 0 0	# network constraints
 %d %[7]d %[7]d	# nonlinear variables: in constraints, objectives, both
 0 0 0 1	# network variables, functions, byte order, flags
 0 0 0 0 0	# discrete variables
 %d %d	# entries of the Jacobian, gradient
 0 0	# lengths of names
 %d 0 0 0 0	# defined variables
`, w.size.NumVars, w.size.NumRows, ranges, equalities, w.nonlinearRows, count(w.nonlinearObjective),
		w.nonlinearVars, w.jacobianEntries, w.gradientEntries, w.size.NumDefined)
}

func count(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

// checked returns a number that the format can hold, or aborts.
func checked(v float64) float64 {
	if math.IsNaN(v - v) {
		abort.If(fmt.Errorf("the model's constants come to %v, which a .nl file cannot hold", v))
	}
	return v
}
