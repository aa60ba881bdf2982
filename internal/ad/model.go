package ad

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

// Model is a model in rows, each of one form:
//
//	constant + linear terms + Σ weight·element,
//
// where an element is a small nonlinear expression. A long sum within an element,
// and whatever else would make it large, is cut out and becomes a row itself, as a
// defined variable is. Elements that differ only in their variables and constants
// share a shape. Variable NumVars + r stands for the value of row r.
type Model struct {
	expr.Size
	// Rows holds the defined variables, the constraints, the objective (negated if
	// it is maximised), and the parts that were cut out.
	Rows   []modelRow
	Shapes []tape.Shape
	// Inputs holds the elements' variables, and Numbers for each its weight and
	// then its parameters.
	Inputs  []int32
	Numbers []float64
	// repeatedInputs counts those that elements have in common with an earlier one.
	repeatedInputs int
	// Changing tells which of the Numbers are parameters of the model: it holds one
	// more than the index of each, and ends with the last.
	Changing []int32

	// called holds the user's functions, which shapes name by index.
	called []*expr.Function

	linear      []expr.Span
	linearTerms []expr.Term

	// A row is still open while the parts cut out of it are split, so each kind of
	// row has a store of its own.
	stores [2]store
}

// The kinds of row.
const (
	given = iota
	cutOut
)

type store struct {
	terms    []expr.Term
	elements []element
}

// rowUsers tells which functions depend on a row.
type rowUsers uint8

// The users of a row.
const (
	byObjective rowUsers = 1 << iota
	byConstraints
)

// modelRow is a function of the unknowns and of deeper rows.
type modelRow struct {
	Constant float64
	// Depth is 0 for the objective and the constraints, and otherwise exceeds that
	// of every row that uses this one.
	Depth int32
	Users rowUsers

	kind            uint8
	terms, elements expr.Span
}

// element is an instance of a shape, by where its inputs and numbers begin.
type element struct{ Shape, Inputs, Numbers int32 }

func (m *Model) objective() int32 { return int32(m.NumDefined + m.NumRows) }

// termsOf returns the linear terms of row r: those that came apart, and
// those that were in its expression. A variable may have several.
func (m *Model) termsOf(r int32) (lists [2][]expr.Term) {
	if i := int(r) - m.NumDefined; i >= 0 && i < len(m.linear) {
		lists[0] = m.linearTerms[m.linear[i].Lo:m.linear[i].Hi]
	}
	row := &m.Rows[r]
	lists[1] = m.stores[row.kind].terms[row.terms.Lo:row.terms.Hi]
	return lists
}

// elementsOf returns the elements of row r.
func (m *Model) elementsOf(r int32) []element {
	row := &m.Rows[r]
	return m.stores[row.kind].elements[row.elements.Lo:row.elements.Hi]
}

// counts returns the number of linear terms and of elements in all rows.
func (m *Model) counts() (terms, elements int) {
	terms = len(m.linearTerms)
	for _, s := range m.stores {
		terms, elements = terms+len(s.terms), elements+len(s.elements)
	}
	return terms, elements
}

func (m *Model) negate(r int32) {
	m.Rows[r].Constant *= -1
	for _, terms := range m.termsOf(r) {
		for k := range terms {
			terms[k].Coef *= -1
		}
	}
	for _, e := range m.elementsOf(r) {
		m.Numbers[e.Numbers] *= -1
	}
}

// findUsers sets the users and the depth of the rows. A function uses only earlier
// ones, and within it a part is used before it is split, so in this order a row is
// settled before it is passed on.
func (s *Splitter) findUsers() {
	for r := s.NumDefined; r < int(s.objective()); r++ {
		s.Rows[r].Users = byConstraints
	}
	s.Rows[s.objective()].Users = byObjective
	end := int32(len(s.uses))
	for _, first := range slices.Backward(s.firstUses) {
		for _, u := range s.uses[first:end] {
			if user, used := &s.Rows[u.user], &s.Rows[u.used]; user.Users != 0 {
				used.Users |= user.Users
				used.Depth = max(used.Depth, user.Depth+1)
			}
		}
		end = first
	}
}
