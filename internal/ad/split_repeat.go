package ad

import (
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// lastTerm is what [Splitter.Repeat] needs to know of the expression that was added last.
type lastTerm struct {
	// repeatable says that it became one element, whose weight is the factor, and nothing else.
	repeatable bool
	element    element
	inputs     int
	// consts holds its constants, and params the indices of those that the element has as parameters.
	consts []float64
	params []int32
}

// noteTerm fills in s.last, after the forest's last expression has been split.
func (s *Splitter) noteTerm(factor float64, elementsBefore int) {
	op, last := s.Nodes[s.Last()].Op, &s.last
	if last.repeatable = len(s.store.elements) == elementsBefore+1 && len(s.cuts) == 0 && isWhole(op); !last.repeatable {
		return
	}
	last.element = s.store.elements[elementsBefore]
	last.inputs, last.consts = len(s.Inputs)-int(last.element.Inputs), append(last.consts[:0], s.Consts...)
	last.repeatable = s.Numbers[last.element.Numbers] == factor && len(s.Changing) <= int(last.element.Numbers)
}

// isWhole reports whether an expression with this root is sure not to be split into terms.
func isWhole(op expr.Op) bool {
	return !isSum(op) && op != expr.Mul && op != expr.Div && op != expr.Neg
}

// CanRepeat reports whether the last expression may be repeated. It is then small.
func (s *Splitter) CanRepeat() bool { return s.last.repeatable }

// Repeat is Add for the last expression with other constants, which spares the points of a fit
// from being split one by one. It reports false if it cannot do that, and has then added nothing.
func (s *Splitter) Repeat(factor float64, consts []float64) bool {
	last := &s.last
	for _, k := range last.params {
		last.consts[k] = consts[k]
	}
	if !slices.Equal(consts, last.consts) { // one that shapes the element has changed
		return false
	}
	abort.Push(&s.store.elements, element{last.element.Shape, last.element.Inputs, int32(len(s.Numbers))}, s.reserve)
	abort.Grow(&s.Numbers, 1+len(last.params))
	s.Numbers = append(s.Numbers, factor)
	for _, k := range last.params {
		s.Numbers = append(s.Numbers, consts[k])
	}
	s.repeatedInputs += last.inputs
	return true
}
