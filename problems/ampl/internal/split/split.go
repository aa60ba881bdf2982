// Package split rewrites the functions of a model as rows of one form:
//
//	constant + linear terms + Σ weight·element,
//
// where an element is a small nonlinear expression. A long sum within an element,
// and whatever else would make it large, is cut out and becomes a row itself, as a
// defined variable is. Elements that differ only in their variables and constants
// share a shape.
package split

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/problems/ampl/internal/expr"
	"github.com/nrlalm/nrlalm/problems/ampl/internal/nl"
	"github.com/nrlalm/nrlalm/problems/ampl/internal/tape"
)

// Model is a model in rows. Variable NumVars + r stands for the value of row r.
type Model struct {
	NumVars, NumConstr int
	// Rows holds the file's defined variables, the constraints, the objective (to be
	// minimised), and the parts that were cut out.
	Rows []Row
	// Listed holds the linear terms that the file lists, and Found those that were
	// in its expressions. A row may have several for one variable.
	Listed, Found []nl.Term
	Elements      []Element
	Shapes        []tape.Shape
	// Inputs holds the elements' variables, and Numbers for each its weight and
	// then its parameters.
	Inputs  []int32
	Numbers []float64
}

// Users tells which functions depend on a row. A row without users is empty.
type Users uint8

// The users of a row.
const (
	Objective Users = 1 << iota
	Constraints
)

// Row is a function of the unknowns and of deeper rows.
type Row struct {
	Constant                float64
	Listed, Found, Elements nl.Span
	// Depth is 0 for the objective and the constraints, and otherwise exceeds that
	// of every row that uses this one.
	Depth int32
	Users Users
}

// Element is an instance of a shape, by where its inputs and numbers begin.
type Element struct{ Shape, Inputs, Numbers int32 }

// part is an expression with its factor in a sum.
type part struct {
	root   int32
	factor float64
}

// cut is an expression that is to become a row.
type cut struct{ row, root int32 }

type splitter struct {
	Model
	expr.Forest

	row   Row // the row being split
	parts []part
	cuts  []cut
	shaper
}

// Split rewrites a file's first objective and its constraints.
func Split(file *nl.File) *Model {
	s := newSplitter(file)
	objective := file.NumDefined + file.NumRows
	if !file.Maximize {
		s.function(objective, file.Objective, 1, Objective)
	} else {
		for _, term := range file.Terms[file.Objective.Terms.Lo:file.Objective.Terms.Hi] {
			s.Found = append(s.Found, nl.Term{Var: term.Var, Coef: -term.Coef})
		}
		s.function(objective, nl.Function{Root: file.Objective.Root}, -1, Objective)
		s.Rows[objective].Found.Lo = 0
	}
	for i, constraint := range file.Constraints {
		s.function(file.NumDefined+i, constraint, 1, Constraints)
	}
	// In this order a row's depth and users are settled before it is split.
	for _, i := range slices.Backward(file.DefinedOrder) {
		if users := s.Rows[i].Users; users != 0 {
			s.function(int(i), file.Defined[i], 1, users)
		}
	}
	model := s.Model
	return &model
}

func newSplitter(file *nl.File) *splitter {
	nodes := len(file.Nodes)
	return &splitter{
		Forest: file.Forest,
		Model: Model{
			NumVars: file.NumVars, NumConstr: file.NumRows, Listed: file.Terms,
			Rows:     make([]Row, file.NumDefined+file.NumRows+1),
			Elements: make([]Element, 0, nodes/4),
			Inputs:   make([]int32, 0, nodes/2),
			Numbers:  make([]float64, 0, nodes/2),
		},
		shaper: shaper{known: map[string]int32{}, shape: make(tape.Shape, 0, 64)},
	}
}

// function fills row r with factor·f, and new rows with what is cut out of it.
func (s *splitter) function(r int, f nl.Function, factor float64, users Users) {
	s.Rows[r].Users, s.Rows[r].Listed = users, f.Terms
	s.fill(int32(r), part{f.Root, factor})
	for i := 0; i < len(s.cuts); i++ {
		s.fill(s.cuts[i].row, part{s.cuts[i].root, 1})
	}
	s.cuts = s.cuts[:0]
}

// fill splits a sum into row r.
func (s *splitter) fill(r int32, whole part) {
	s.row = s.Rows[r]
	found, elements := len(s.Found), len(s.Elements)
	for _, term := range s.Listed[s.row.Listed.Lo:s.row.Listed.Hi] {
		s.use(term.Var)
	}
	s.descend(whole)
	for len(s.parts) > 0 {
		last := len(s.parts) - 1
		next := s.parts[last]
		s.parts = s.parts[:last]
		s.descend(next)
	}
	s.row.Found = nl.Span{Lo: int32(found), Hi: int32(len(s.Found))}
	s.row.Elements = nl.Span{Lo: int32(elements), Hi: int32(len(s.Elements))}
	s.Rows[r] = s.row
}

// descend adds the first term of a sum to the row, and leaves the rest in s.parts.
func (s *splitter) descend(p part) {
	for {
		node, last := s.Nodes[p.root], p.root-1
		switch node.Op {
		case expr.Const:
			s.row.Constant += p.factor * s.Consts[node.Arg]
			return
		case expr.Var:
			s.use(node.Arg)
			s.Found = append(room(s.Found), nl.Term{Var: node.Arg, Coef: p.factor})
			return
		case expr.Neg:
			p = part{last, -p.factor}
		case expr.Add:
			s.parts = append(room(s.parts), part{last, p.factor})
			p.root = s.Before(last)
		case expr.Sub:
			s.parts = append(room(s.parts), part{last, -p.factor})
			p.root = s.Before(last)
		default:
			inner, ok := s.unscale(p)
			if !ok {
				s.element(p)
				return
			}
			p = inner
		}
	}
}

// unscale moves a constant multiplier or divisor into the factor, if the factor
// stays of a size at which that changes nothing but rounding.
func (s *splitter) unscale(p part) (inner part, ok bool) {
	op, last := s.Nodes[p.root].Op, p.root-1
	if op != expr.Mul && op != expr.Div {
		return p, false
	}
	first := s.Before(last)
	if c, ok := s.Constant(last); ok && op == expr.Div {
		inner = part{first, p.factor / c}
	} else if ok {
		inner = part{first, p.factor * c}
	} else if c, ok := s.Constant(first); ok && op == expr.Mul {
		inner = part{last, p.factor * c}
	}
	size := math.Abs(inner.factor)
	return inner, size > 1e-100 && size < 1e100
}

// use notes that the row depends on a variable.
func (s *splitter) use(variable int32) {
	if r := int(variable) - s.NumVars; r >= 0 {
		used := &s.Rows[r]
		used.Users |= s.row.Users
		used.Depth = max(used.Depth, s.row.Depth+1)
	}
}

// room doubles a full slice. For long ones append grows by a quarter, and so copies
// four times as much.
func room[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return slices.Grow(list, len(list)+8)
}
