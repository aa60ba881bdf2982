package nl

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// parser fills a File and feeds a Sink, segment by segment.
type parser struct {
	scanner
	*File
	sink expr.Sink
	// chosen is the index of the objective that is kept.
	chosen int

	// Forest holds the term being read, sums the open sums around it, and pending its open
	// operations.
	expr.Forest
	sums    []openSum
	pending []operation

	// These tell which functions and linear parts have come. Both number the defined
	// variables, then the constraints, and then all objectives.
	functionSeen, linearSeen   []bool
	jacobianRead, gradientRead int

	// integers are the ranges of the integer and binary variables.
	integers [4]span
}

func (p *parser) allocate() {
	functions := p.NumDefined + p.NumRows + p.NumObjectives
	seen := abort.Make[bool](2 * functions)
	p.functionSeen, p.linearSeen = seen[:functions], seen[functions:]
	p.Start = abort.Make[float64](p.NumVars)
	p.Linear = abort.Make[expr.Span](p.NumRows + 1)
	abort.Grow(&p.Terms, min(p.jacobianEntries+p.gradientEntries, p.size/4))
	p.pending = make([]operation, 0, 8)
}

func (p *parser) segment() {
	p.within = 0
	letter := p.letter()
	p.within = letter
	switch letter {
	case 'C':
		p.constraint()
	case 'O':
		p.objective()
	case 'V':
		p.definedVariable()
	case 'J':
		i := p.index("constraint", p.NumRows)
		p.jacobianRead += p.linearPart(i, true)
	case 'G':
		i := p.index("objective", p.NumObjectives)
		p.gradientRead += p.linearPart(p.NumRows+i, i == p.chosen)
	case 'x':
		p.values("variable", p.Start)
	case 'd':
		if p.Duals == nil && p.NumRows > 0 {
			p.Duals = abort.Make[float64](p.NumRows)
		}
		p.values("constraint", p.Duals)
	case 'r':
		p.once(p.RowLower != nil)
		p.RowLower, p.RowUpper = p.bounds(p.NumRows)
	case 'b':
		p.once(p.Lower != nil)
		p.Lower, p.Upper = p.bounds(p.NumVars)
		p.requireFixedIntegers()
	case 'k':
		p.skipColumnCounts()
	case 'S':
		p.suffix()
	case 'F':
		p.refuse("imported functions")
	case 'L':
		p.refuse("logical constraints")
	default:
		p.pos--
		p.within = 0
		p.fail("no segment begins with %q", []byte{letter})
	}
}

func (p *parser) once(seen bool) {
	if seen {
		p.fail("this segment has come before")
	}
}

func (p *parser) constraint() {
	function := p.NumDefined + p.index("constraint", p.NumRows)
	p.once(p.functionSeen[function])
	p.endLine()
	p.function(function, 0)
	p.functionSeen[function] = true
}

func (p *parser) objective() {
	i := p.index("objective", p.NumObjectives)
	function := p.NumDefined + p.NumRows + i
	p.once(p.functionSeen[function])
	sense := p.integer()
	if sense != 0 && sense != 1 {
		p.fail("the sense of an objective is 0 or 1, not %d", sense)
	}
	p.endLine()
	if i == p.chosen {
		p.Maximize = sense == 1
		p.function(p.NumDefined+p.NumRows, 0)
	} else {
		p.sum(func(float64, *expr.Forest) {})
	}
	p.functionSeen[function] = true
}

func (p *parser) definedVariable() {
	function := p.index("variable", p.NumVars+p.NumDefined) - p.NumVars
	if function < 0 {
		p.fail("variable %d is an unknown, and cannot be defined", function+p.NumVars)
	}
	p.once(p.functionSeen[function])
	linearTerms := p.count()
	p.integer() // where it is used
	p.endLine()
	p.function(function, linearTerms)
	p.functionSeen[function] = true
}

// function passes some linear terms and then an expression to the sink.
func (p *parser) function(function, linearTerms int) {
	p.sink.Begin(function)
	for range linearTerms {
		if term := p.term(p.NumVars + p.NumDefined); term.Coef != 0 {
			p.sink.AddLinear(term)
		}
	}
	p.sum(p.sink.Add)
	p.sink.End()
}

// variable reads the index, below limit, of an unknown or of a variable that has
// been defined. Demanding the definition first rules out cycles.
func (p *parser) variable(limit int) int32 {
	j := p.integer()
	if uint(j) >= uint(p.NumVars) {
		p.checkDefined(j, limit)
	}
	return int32(j)
}

func (p *parser) checkDefined(j, limit int) {
	if j < 0 || j >= limit {
		p.fail("there is no variable %d: the header declares %d", j, limit)
	}
	if !p.functionSeen[j-p.NumVars] {
		p.fail("variable %d is used before it is defined", j)
	}
}

// linearPart reads the rest of a J or G segment, and returns its number of entries.
// Objectives are numbered after the constraints.
func (p *parser) linearPart(i int, keep bool) int {
	p.once(p.linearSeen[p.NumDefined+i])
	p.linearSeen[p.NumDefined+i] = true
	count, first := p.count(), len(p.Terms)
	p.endLine()
	for range count {
		if term := p.term(p.NumVars); term.Coef != 0 && keep {
			p.Terms = append(p.Terms, term)
		}
	}
	if keep {
		p.Linear[min(i, p.NumRows)] = expr.Span{Lo: int32(first), Hi: int32(len(p.Terms))}
	}
	return count
}

func (p *parser) term(limit int) expr.Term {
	term := expr.Term{Var: p.variable(limit), Coef: p.number()}
	p.endLine()
	return term
}

func (p *parser) values(thing string, dst []float64) {
	count := p.count()
	p.endLine()
	for range count {
		i := p.index(thing, len(dst))
		dst[i] = p.number()
		p.endLine()
	}
}

func (p *parser) bounds(count int) (lower, upper []float64) {
	p.endLine()
	lower, upper = abort.Make[float64](count), abort.Make[float64](count)
	for i := range count {
		lo, hi := math.Inf(-1), math.Inf(1)
		switch kind := p.letter(); {
		case kind == '0':
			lo, hi = p.number(), p.number()
		case kind == '1':
			hi = p.number()
		case kind == '2':
			lo = p.number()
		case kind == '3':
		case kind == '4':
			lo = p.number()
			hi = lo
		case kind == '5' && p.within == 'r':
			p.refuse("complementarity constraints")
		default:
			p.fail("expected the kind of bound %d of %d, 0 to 4, found %q", i+1, count, []byte{kind})
		}
		lower[i], upper[i] = lo, hi
		p.endLine()
	}
	return lower, upper
}

func (p *parser) skipColumnCounts() {
	count := p.count()
	p.endLine()
	for range count {
		p.integer()
		p.endLine()
	}
}

// checkComplete finds a file that was cut between two segments.
func (p *parser) checkComplete() {
	p.within = 0
	switch missing := slices.Index(p.functionSeen[p.NumDefined:], false); {
	case missing >= p.NumRows:
		p.fail("the file ends without segment O %d", missing-p.NumRows)
	case missing >= 0:
		p.fail("the file ends without segment C %d", missing)
	case p.NumRows > 0 && p.RowLower == nil:
		p.fail("the file ends without segment r, the ranges of the constraints")
	case p.NumVars > 0 && p.Lower == nil:
		p.fail("the file ends without segment b, the bounds of the variables")
	case p.jacobianRead < p.jacobianEntries:
		p.fail("the file ends after %d of its %d Jacobian entries", p.jacobianRead, p.jacobianEntries)
	case p.gradientRead < p.gradientEntries:
		p.fail("the file ends after %d of its %d gradient entries", p.gradientRead, p.gradientEntries)
	}
}
