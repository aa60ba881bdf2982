package nl

import (
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
)

// span is a range of variables: the count of them that come just before end.
type span struct{ count, end int }

// locateIntegers reads lines 5 and 7 of the header. Variables come in four groups:
// nonlinear in constraints and objectives both, in constraints only, in objectives only,
// and linear. The integer ones are the last of each.
func (p *parser) locateIntegers(nonlinear, integers headerLine) {
	inRows, inObjectives, inBoth := nonlinear[0], nonlinear[1], nonlinear[2]
	p.integers = [...]span{
		{integers[2], inBoth}, {integers[3], inRows}, {integers[4], max(inRows, inObjectives)},
		{total(headerLine{integers[0], integers[1]}), p.NumVars},
	}
	for _, s := range p.integers {
		if s.count > 0 && (s.count > s.end || s.end > p.NumVars) {
			p.fail("%d integer variables do not fit among the first %d of %d", s.count, s.end, p.NumVars)
		}
	}
}

// requireFixedIntegers refuses a model unless its bounds fix each integer variable at a
// whole number. To relax one would be to solve another model.
func (p *parser) requireFixedIntegers() {
	free := 0
	for _, s := range p.integers {
		for j := s.end - s.count; j < s.end; j++ {
			if p.Lower[j] != p.Upper[j] || p.Lower[j] != math.Trunc(p.Lower[j]) {
				free++
			}
		}
	}
	if free > 0 {
		abort.If(fmt.Errorf("line 7: the model has integer and binary variables (%d) that their bounds do not fix at a whole number, which are %w",
			free, ErrUnsupported))
	}
}
