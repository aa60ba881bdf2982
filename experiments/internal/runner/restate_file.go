package runner

import (
	"bytes"
	"fmt"
	"os"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/nl"
)

// file returns the text of a .nl file, restated, which any AMPL solver can read.
func (r *restatement) file(path string) (_ []byte, err error) {
	content, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	defer abort.Catch(&err)
	s := &substitution{x: r.X}
	file, err := nl.Parse(bytes.NewReader(content), int64(len(content)), 0, s.start)
	if err != nil {
		return nil, err
	}
	size := file.Size
	size.NumDefined = len(s.defined)
	writer, written := nl.NewWriter(size), 0
	write := func(function int, factor float64) {
		writer.Begin(written)
		for _, part := range s.parts[function] {
			writer.Add(factor*part.Factor, &expr.Forest{Nodes: s.Nodes[:part.Root+1], Consts: s.Consts})
		}
		writer.End()
		written++
	}
	for row, span := range file.Linear {
		s.Begin(file.NumDefined + row)
		for _, term := range file.Terms[span.Lo:span.Hi] {
			s.AddLinear(term)
		}
	}
	for _, function := range s.defined {
		write(function, 1)
	}
	rows := make([]int, file.NumRows)
	for i, place := range r.C.Place {
		rows[place] = i
	}
	for _, i := range rows {
		write(file.NumDefined+i, r.C.Scale[i])
	}
	write(file.NumDefined+file.NumRows, r.F)

	var text bytes.Buffer
	err = writer.Finish(&text, &nl.File{
		Maximize: file.Maximize, Start: r.X.forth(nil, r.Start, 1, over),
		Lower: r.X.forth(nil, file.Lower, 1, over), Upper: r.X.forth(nil, file.Upper, 1, over),
		RowLower: r.C.forth(nil, file.RowLower, 1, times), RowUpper: r.C.forth(nil, file.RowUpper, 1, times),
	})
	if file.Duals != nil {
		fmt.Fprintf(&text, "d%d\n", len(file.Duals))
		for i, dual := range r.C.forth(nil, file.Duals, r.F, over) {
			fmt.Fprintln(&text, i, dual)
		}
	}
	return text.Bytes(), err
}

// substitution is the [expr.Sink] that keeps a model's functions, written in the new variables.
type substitution struct {
	expr.Forest
	x     axis
	size  expr.Size
	parts [][]expr.Part
	// defined lists the defined variables in the order of the file, which is their new one, and
	// place has that of each.
	defined, place []int
	function       int
}

func (s *substitution) start(size expr.Size) expr.Sink {
	s.size, s.parts, s.place = size, make([][]expr.Part, size.NumDefined+size.NumRows+1), make([]int, size.NumDefined)
	return s
}

// Begin implements [expr.Sink].
func (s *substitution) Begin(function int) {
	if s.function = function; function < s.size.NumDefined {
		s.place[function], s.defined = len(s.defined), append(s.defined, function)
	}
}

// End implements [expr.Sink].
func (s *substitution) End() {}

// AddLinear implements [expr.Sink].
func (s *substitution) AddLinear(term expr.Term) {
	s.variable(int(term.Var))
	s.keep(term.Coef)
}

// Add implements [expr.Sink].
func (s *substitution) Add(factor float64, from *expr.Forest) {
	first := from.First(from.Last())
	begins := make([]int32, len(from.Nodes[first:])) // where the copy of each node does
	for k, node := range from.Nodes[first:] {
		switch begins[k] = s.Last() + 1; node.Op {
		case expr.Const:
			s.PushConst(from.Consts[node.Arg])
		case expr.Var:
			s.variable(int(node.Arg))
		default:
			s.Push(expr.Node{Op: node.Op, Arg: begins[node.Arg-first]})
		}
	}
	s.keep(factor)
}

func (s *substitution) keep(factor float64) {
	s.parts[s.function] = append(s.parts[s.function], expr.Part{Root: s.Last(), Factor: factor})
}

func (s *substitution) variable(j int) {
	if n := s.size.NumVars; j >= n {
		s.PushVar(int32(n + s.place[j-n]))
		return
	}
	if s.PushVar(int32(s.x.Place[j])); s.x.Scale[j] != 1 {
		s.PushConst(s.x.Scale[j])
		s.Push(expr.Node{Op: expr.Mul, Arg: s.Last() - 1})
	}
}
