package nl

import (
	"math"

	"github.com/nrlalm/nrlalm/problems/ampl/internal/expr"
)

// missing is the root of a function whose segment has not come yet.
const missing = -1

// parser fills a File, segment by segment.
type parser struct {
	scanner
	*File

	pending []operation
	// These tell which segments have come.
	objectiveSeen, gradientSeen, jacobianSeen []bool
	jacobianRead, gradientRead                int
}

func (p *parser) allocate() {
	functions := make([]Function, p.NumRows+p.NumDefined)
	for i := range functions {
		functions[i].Root = missing
	}
	p.Constraints, p.Defined = functions[:p.NumRows], functions[p.NumRows:]
	p.DefinedOrder = make([]int32, 0, p.NumDefined)
	p.Start = make([]float64, p.NumVars)
	p.jacobianSeen = make([]bool, p.NumRows)
	p.objectiveSeen, p.gradientSeen = make([]bool, p.NumObjectives), make([]bool, p.NumObjectives)

	// Room that is never touched costs little, and growing would cost copies.
	p.Terms = make([]Term, 0, p.jacobianEntries+p.gradientEntries)
	p.Nodes, p.Consts = make([]expr.Node, 0, len(p.data)/4), make([]float64, 0, len(p.data)/12)
	p.PushConst(0)
	p.Objective.Root = p.Last()
}

func (p *parser) segment() {
	p.within = 0
	letter := p.letter()
	p.within = letter
	switch letter {
	case 'C':
		i := p.index("constraint", p.NumRows)
		p.once(p.Constraints[i].Root != missing)
		p.endLine()
		p.Constraints[i].Root = p.expression()
	case 'O':
		p.objective()
	case 'V':
		p.definedVariable()
	case 'J':
		i := p.index("constraint", p.NumRows)
		p.Constraints[i].Terms = p.linearPart(&p.jacobianSeen[i], &p.jacobianRead)
	case 'G':
		i := p.index("objective", p.NumObjectives)
		if terms := p.linearPart(&p.gradientSeen[i], &p.gradientRead); i == 0 {
			p.Objective.Terms = terms
		}
	case 'x':
		p.values("variable", p.Start)
	case 'd':
		if p.Duals == nil && p.NumRows > 0 {
			p.Duals = make([]float64, p.NumRows)
		}
		p.values("constraint", p.Duals)
	case 'r':
		p.once(p.RowLower != nil)
		p.RowLower, p.RowUpper = p.bounds(p.NumRows)
	case 'b':
		p.once(p.Lower != nil)
		p.Lower, p.Upper = p.bounds(p.NumVars)
	case 'k':
		p.skipColumnCounts()
	case 'S':
		p.skipSuffix()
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

func (p *parser) objective() {
	i := p.index("objective", p.NumObjectives)
	p.once(p.objectiveSeen[i])
	p.objectiveSeen[i] = true
	sense := p.integer()
	if sense != 0 && sense != 1 {
		p.fail("the sense of an objective is 0 or 1, not %d", sense)
	}
	p.endLine()
	if root := p.expression(); i == 0 {
		p.Objective.Root, p.Maximize = root, sense == 1
	}
}

func (p *parser) definedVariable() {
	i := p.index("variable", p.NumVars+p.NumDefined) - p.NumVars
	if i < 0 {
		p.fail("variable %d is an unknown, and cannot be defined", i+p.NumVars)
	}
	p.once(p.Defined[i].Root != missing)
	count := p.count()
	p.integer() // where it is used
	p.endLine()
	terms := p.terms(count, p.NumVars+p.NumDefined)
	p.Defined[i] = Function{Root: p.expression(), Terms: terms}
	p.DefinedOrder = append(p.DefinedOrder, int32(i))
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
	if p.Defined[j-p.NumVars].Root == missing {
		p.fail("variable %d is used before it is defined", j)
	}
}

// linearPart reads the rest of a J or G segment.
func (p *parser) linearPart(seen *bool, entries *int) Span {
	p.once(*seen)
	count := p.count()
	p.endLine()
	*seen = true
	*entries += count
	return p.terms(count, p.NumVars)
}

func (p *parser) terms(count, limit int) Span {
	first := len(p.Terms)
	for range count {
		j := p.variable(limit)
		if coef := p.number(); coef != 0 {
			p.Terms = append(p.Terms, Term{j, coef})
		}
		p.endLine()
	}
	return Span{int32(first), int32(len(p.Terms))}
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
	lower, upper = make([]float64, count), make([]float64, count)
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

func (p *parser) skipSuffix() {
	const realValued = 4
	kind, count := p.integer(), p.count()
	if name := p.name(); string(name) == "sosno" || string(name) == "sos" {
		p.refuse("SOS constraints (suffix %s)", name)
	}
	p.endLine()
	for range count {
		p.integer()
		if kind&realValued != 0 || !p.binary {
			p.number()
		} else {
			p.integer()
		}
		p.endLine()
	}
}

// checkComplete finds a file that was cut between two segments.
func (p *parser) checkComplete() {
	p.within = 0
	for i, f := range p.Constraints {
		if f.Root == missing {
			p.fail("the file ends without segment C %d", i)
		}
	}
	for i, seen := range p.objectiveSeen {
		if !seen {
			p.fail("the file ends without segment O %d", i)
		}
	}
	switch {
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
