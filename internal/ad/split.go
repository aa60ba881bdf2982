package ad

import (
	"context"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

// cut is an expression that is to become a row.
type cut struct{ row, root int32 }

// rowUse says that one row has another among its variables.
type rowUse struct{ user, used int32 }

// Splitter is the expr.Sink that builds a Model. Its methods may abort.
type Splitter struct {
	Model
	*expr.Forest
	shaper
	ctx     context.Context
	numVars int32
	// reserve is the room that a list gets at first.
	reserve int

	// row is being filled, from store.
	row   int32
	store *store
	cuts  []cut
	last  lastTerm

	// firstUses tells where the uses of each function begin, if it has any.
	uses      []rowUse
	firstUses []int32
	firstUse  int32
}

// NewSplitter returns a splitter for a model of the given size. Its lists get the given room
// at first: room that is never touched costs little, and growing costs copies.
func NewSplitter(ctx context.Context, size expr.Size, room int) *Splitter {
	return &Splitter{
		Model:  Model{Size: size, Rows: abort.Make[modelRow](size.NumDefined + size.NumRows + 1)},
		shaper: shaper{shape: make(tape.Shape, 0, 64), known: map[string]int32{}},
		ctx:    ctx, numVars: int32(size.NumVars), reserve: min(room, 1<<22) + 1,
	}
}

// Begin implements expr.Sink.
func (s *Splitter) Begin(function int) {
	s.firstUse, s.last.repeatable = int32(len(s.uses)), false
	s.open(int32(function), given)
}

// End implements expr.Sink.
func (s *Splitter) End() {
	s.close()
	if int(s.firstUse) < len(s.uses) {
		abort.Push(&s.firstUses, s.firstUse, 16)
	}
}

func (s *Splitter) open(r int32, kind uint8) {
	s.row, s.store = r, &s.stores[kind]
	row := &s.Rows[r]
	row.kind, row.terms.Lo, row.elements.Lo = kind, int32(len(s.store.terms)), int32(len(s.store.elements))
}

func (s *Splitter) close() {
	row := &s.Rows[s.row]
	row.terms.Hi, row.elements.Hi = int32(len(s.store.terms)), int32(len(s.store.elements))
}

// AddLinear implements expr.Sink.
func (s *Splitter) AddLinear(term expr.Term) {
	s.use(term.Var)
	abort.Push(&s.store.terms, term, s.reserve)
}

// Add implements expr.Sink.
func (s *Splitter) Add(factor float64, forest *expr.Forest) {
	s.Forest, s.called = forest, forest.Functions
	s.last.params = s.last.params[:0]
	elements := len(s.store.elements)
	s.addSum(expr.Part{Root: forest.Last(), Factor: factor})
	s.noteTerm(factor, elements)
	if len(s.cuts) == 0 {
		return
	}
	row := s.row
	for i := 0; i < len(s.cuts); i++ { //nolint:intrange // Splitting a cut may add others.
		s.open(s.cuts[i].row, cutOut)
		s.addSum(expr.Part{Root: s.cuts[i].root, Factor: 1})
		s.close()
	}
	s.row, s.store, s.cuts = row, &s.stores[given], s.cuts[:0]
}

// addSum adds an expression to the row, term by term.
func (s *Splitter) addSum(sum expr.Part) {
	for p := range s.Parts(sum) {
		switch node := s.Nodes[p.Root]; node.Op {
		case expr.Const:
			s.Rows[s.row].Constant += p.Factor * s.Consts[node.Arg]
		case expr.Var:
			s.AddLinear(expr.Term{Var: node.Arg, Coef: p.Factor})
		default:
			abort.IfDone(s.ctx)
			s.addNonlinear(p)
		}
	}
}

// use notes that the row depends on a variable.
func (s *Splitter) use(variable int32) {
	if variable >= s.numVars {
		abort.Push(&s.uses, rowUse{s.row, variable - s.numVars}, s.reserve/4+1)
	}
}
