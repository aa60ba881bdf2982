package split

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/nl"
)

// part is an expression with its factor in a sum.
type part struct {
	root   int32
	factor float64
}

// cut is an expression that is to become a row.
type cut struct{ row, root int32 }

// use says that one row has another among its variables.
type use struct{ user, used int32 }

// splitter is the nl.Sink that builds a Model.
type splitter struct {
	Model
	*expr.Forest
	shaper
	numVars int32
	// reserve is the room that a list gets at first.
	reserve int

	// row is being filled, from store.
	row   int32
	store *store
	parts []part
	cuts  []cut

	// firstUses tells where the uses of each function begin, if it has any.
	uses      []use
	firstUses []int32
	firstUse  int32
}

func newSplitter(fileSize int64) *splitter {
	// Few models have more of anything than one to twelve bytes. Room that is never
	// touched costs little, and growing costs copies.
	return &splitter{reserve: int(min(fileSize, 64<<20)/12) + 1, shaper: shaper{shape: make(tape.Shape, 0, 64), known: map[string]int32{}}}
}

// push appends to a list. It doubles a full one, and unlike append leaves the new
// room untouched.
func push[T any](list *[]T, item T, reserve int) {
	if len(*list) == cap(*list) {
		*list = append(make([]T, 0, len(*list)+max(len(*list), reserve)), *list...)
	}
	*list = append(*list, item)
}

// Start implements nl.Sink.
func (s *splitter) Start(h nl.Header) {
	s.numVars, s.Rows = int32(h.NumVars), make([]Row, h.NumDefined+h.NumRows+1)
}

// Begin implements nl.Sink.
func (s *splitter) Begin(function int) {
	s.firstUse = int32(len(s.uses))
	s.open(int32(function), fromFile)
}

// End implements nl.Sink.
func (s *splitter) End() {
	s.close()
	if int(s.firstUse) < len(s.uses) {
		push(&s.firstUses, s.firstUse, 16)
	}
}

func (s *splitter) open(r int32, kind uint8) {
	s.row, s.store = r, &s.stores[kind]
	row := &s.Rows[r]
	row.kind, row.terms.Lo, row.elements.Lo = kind, int32(len(s.store.terms)), int32(len(s.store.elements))
}

func (s *splitter) close() {
	row := &s.Rows[s.row]
	row.terms.Hi, row.elements.Hi = int32(len(s.store.terms)), int32(len(s.store.elements))
}

// AddLinear implements nl.Sink.
func (s *splitter) AddLinear(term nl.Term) {
	s.use(term.Var)
	push(&s.store.terms, term, s.reserve)
}

// Add implements nl.Sink.
func (s *splitter) Add(forest *expr.Forest) {
	s.Forest = forest
	s.addSum(forest.Last())
	if len(s.cuts) == 0 {
		return
	}
	row := s.row
	for i := 0; i < len(s.cuts); i++ { //nolint:intrange // Splitting a cut may add others.
		s.open(s.cuts[i].row, cutOut)
		s.addSum(s.cuts[i].root)
		s.close()
	}
	s.row, s.store, s.cuts = row, &s.stores[fromFile], s.cuts[:0]
}

// addSum adds an expression to the row, term by term.
func (s *splitter) addSum(root int32) {
	s.addFirstTerm(part{root, 1})
	for len(s.parts) > 0 {
		last := len(s.parts) - 1
		next := s.parts[last]
		s.parts = s.parts[:last]
		s.addFirstTerm(next)
	}
}

// addFirstTerm adds the first term of a sum to the row, and leaves the rest in s.parts.
func (s *splitter) addFirstTerm(p part) {
	for {
		node, last := s.Nodes[p.root], p.root-1
		switch node.Op {
		case expr.Const:
			s.Rows[s.row].Constant += p.factor * s.Consts[node.Arg]
			return
		case expr.Var:
			s.AddLinear(nl.Term{Var: node.Arg, Coef: p.factor})
			return
		case expr.Add:
			push(&s.parts, part{last, p.factor}, 16)
			p.root = s.Before(last)
		case expr.Sub:
			push(&s.parts, part{last, -p.factor}, 16)
			p.root = s.Before(last)
		default:
			inner, ok := s.unscale(p)
			if !ok {
				s.addElement(p)
				return
			}
			p = inner
		}
	}
}

// unscale moves a sign, or a constant multiplier or divisor, into the factor, if the
// factor stays of a size at which that changes nothing but rounding.
func (s *splitter) unscale(p part) (inner part, ok bool) {
	op, last := s.Nodes[p.root].Op, p.root-1
	if op == expr.Neg {
		return part{last, -p.factor}, true
	}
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
	if variable >= s.numVars {
		push(&s.uses, use{s.row, variable - s.numVars}, s.reserve/4+1)
	}
}
