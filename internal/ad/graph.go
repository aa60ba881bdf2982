// Package ad evaluates a model with its first and second derivatives, by automatic
// differentiation. A [Splitter] rewrites the model's functions as rows and makes a [Graph]
// of them, which an [Evaluator] computes at a point.
//
// The rows are ordered so that each uses only the unknowns and earlier rows. The
// nodes of the graph are the n unknowns and then the rows: row r is node n + r. The
// derivatives of the rows by the nodes that they use directly form a sparse matrix,
// the local Jacobian, and all else follows from it by the chain rule.
package ad

import (
	"errors"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/internal/ad/abort"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
)

// Graph is the structure of a model. It may be shared: all that depends on a point
// is in an [Evaluator].
type Graph struct {
	n, m int

	// local is the pattern of the local Jacobian. A row's linear terms come first,
	// up to linearEnd; coef holds their coefficients, and zeros after.
	local     pattern
	linearEnd []int32
	coef      []float64
	constant  []float64

	// The objective is the last row of its section, and the constraints are the
	// last m of theirs.
	sections [numSections]section
	stages   []stage
	blocks   []block
	// frameSize is the length of all the blocks' frames together, and curvatureEntries
	// the number of entries in all the elements' Hessians.
	frameSize, curvatureEntries int
	// nested says that some row uses another.
	nested bool

	// maxFill bounds the entries that the chain rule may add to a derivative.
	maxFill int64
	// hasHessian says that the Hessian is within that bound.
	hasHessian bool
	form       Form

	// uses lists the entries of the local Jacobian by rows, first row first.
	uses []use
	// slots lists the places in the frames that hold parameters of the model.
	slots []slot
	// called lists the user's functions, which must not run on several threads.
	called []*expr.Function
	// lift is nil unless a long sum would make the Hessian dense.
	lift *lift

	flatOnce    lazy[flattening]
	hessianOnce lazy[hessianPlan]
	fusionOnce  lazy[fusion]
	boundsOnce  lazy[fusion]
	freeOnce    lazy[Graph]
}

// use is an entry of the local Jacobian, with the nodes of its row and its column.
type use struct{ user, used, at int32 }

type slot struct{ at, param int }

// lazy is built when first needed. Unlike with sync.Once, a build that aborts is tried
// again by the next caller.
type lazy[T any] struct {
	lock  sync.Mutex
	done  bool
	value *T
}

func (l *lazy[T]) get(build func() *T) *T {
	l.lock.Lock()
	defer l.lock.Unlock()
	if !l.done {
		l.value, l.done = build(), true
	}
	return l.value
}

// MaxFill is the usual bound on the entries that the chain rule may add to a derivative.
const MaxFill = 1 << 26

// ErrDenseJacobian is the error for a model whose Jacobian exceeds that bound.
var ErrDenseJacobian = errors.New("a long sum is part of so many constraints that the Jacobian is too dense: " +
	"give the sum a variable and an equation of its own")

// Finish lays out the model for evaluation. Its linear parts may come apart from its
// expressions: linear then holds a range of terms for each constraint, and one for the
// objective. The chain rule may add maxFill entries to a derivative: a Hessian that needs
// more is left out.
func (s *Splitter) Finish(maximize bool, linear []expr.Span, terms []expr.Term, maxFill int64) (_ *Graph, err error) {
	defer abort.Catch(&err)
	s.linear, s.linearTerms = linear, terms
	s.findUsers()
	if maximize {
		s.negate(s.objective())
	}
	ctx, model := s.ctx, &s.Model
	programs, order := tape.Compile(ctx, model.Shapes, model.called), evaluationOrder(model.Rows)
	g := layOut(ctx, model, programs, order, nil)
	g.maxFill, g.form = maxFill, model.form(order)
	if !g.jacobianFits(ctx) {
		return nil, ErrDenseJacobian
	}
	g.lift = newLift(ctx, g, g.rowsToLift(ctx, leastShare), model, programs, order)
	g.hasHessian = g.hessianFits(ctx)
	if !g.hasHessian && g.lift == nil { // any lift is better than no Hessian
		g.lift = newLift(ctx, g, g.rowsToLift(ctx, 0), model, programs, order)
	}
	return g, nil
}

// Size returns the numbers of unknowns and constraints.
func (g *Graph) Size() (n, m int) { return g.n, g.m }

// Differenced reports whether some first derivatives are finite differences of a user's function.
func (g *Graph) Differenced() bool {
	return slices.ContainsFunc(g.called, func(f *expr.Function) bool { return f.Gradient == nil })
}

// HasHessian reports whether an evaluator may be asked for the Hessian.
func (g *Graph) HasHessian() bool { return g.hasHessian }

// Lifts returns the number of extra unknowns in the lifted Hessian, or 0 if there is none.
func (g *Graph) Lifts() int {
	if g.lift == nil {
		return 0
	}
	return len(g.lift.nodes)
}

// The rows fall into sections, so that the objective and the constraints can each
// be evaluated without the other.
const (
	sharedSection = iota
	objectiveSection
	constraintSection
	numSections
)

// span is the range of indices from lo up to, and without, hi.
type span struct{ lo, hi int32 }

type section struct{ rows, stages, blocks span }

// stage is a set of rows that do not use one another, with their elements.
type stage struct{ rows, blocks span }

// block is a set of elements of one shape, which are evaluated together. Its lists
// are laid out like a frame: item k of element i is at k·width + i.
type block struct {
	program *tape.Program
	width   int
	// uniform says that the elements have one row and the same inputs, as the points of a fit
	// do. Their derivatives are then summed before they go anywhere.
	uniform bool
	// frame is where the block's frame begins among an Evaluator's, and firstEntry
	// where the entries of its Hessians begin among all.
	frame, firstEntry int
	// replayed says that the frame holds only what tape.Program.Replay keeps. work counts the
	// registers of the blocks before this one, kept or not.
	replayed bool
	work     int
	// indices holds each element's row as a node, then its inputs, then their
	// positions in the local Jacobian.
	indices []int32
	// numbers holds each element's weight, then its parameters.
	numbers []float64
}

// targets returns the number of places to which each derivative of the block goes.
func (b *block) targets() int {
	if b.uniform {
		return 1
	}
	return b.width
}

func (b *block) owners() []int32    { return b.indices[:b.width] }
func (b *block) inputs() []int32    { return b.indices[b.width:][:b.program.Inputs*b.width] }
func (b *block) positions() []int32 { return b.indices[(1+b.program.Inputs)*b.width:] }
func (b *block) weights() []float64 { return b.numbers[:b.width] }

// slab is one allocation that serves for several slices. That is quicker for small
// models, and lets the slices of a large one share huge pages.
type slab[T int32 | float64] []T

func newSlab[T int32 | float64](size int) slab[T] { return abort.Make[T](size) }

func (s *slab[T]) take(n int) []T {
	taken := (*s)[:n:n]
	*s = (*s)[n:]
	return taken
}

// pattern is that of a sparse matrix, row by row.
type pattern struct {
	start []int32
	cols  []int32
}

func newPattern(rows, entries int) pattern {
	return pattern{start: abort.Make[int32](rows + 1)[:1], cols: abort.Make[int32](entries)[:0]}
}

func (p *pattern) row(r int32) []int32 { return p.cols[p.start[r]:p.start[r+1]] }

func (p *pattern) span(r int32) span { return span{p.start[r], p.start[r+1]} }

// entries returns a row's columns, and its part of values.
func (p *pattern) entries(r int32, values []float64) ([]int32, []float64) {
	lo, hi := p.start[r], p.start[r+1]
	return p.cols[lo:hi], values[lo:hi]
}

func (p *pattern) endRow() { p.start = append(p.start, int32(len(p.cols))) }

// coordinates returns the row, counted from rows.lo, and the column of each entry.
func (p *pattern) coordinates(rows span) (is, js []int32) {
	first := p.start[rows.lo]
	count := int(p.start[rows.hi] - first)
	room := newSlab[int32](2 * count)
	is, js = room.take(count), room.take(count)
	copy(js, p.cols[first:])
	for r := rows.lo; r < rows.hi; r++ {
		for k := p.start[r]; k < p.start[r+1]; k++ {
			is[k-first] = r - rows.lo
		}
	}
	return is, js
}

func (g *Graph) numRows() int  { return len(g.constant) }
func (g *Graph) numNodes() int { return g.n + g.numRows() }

func (g *Graph) objectiveRow() int32 { return g.sections[objectiveSection].rows.hi - 1 }

func (g *Graph) constraintRows() span {
	return span{int32(g.numRows() - g.m), int32(g.numRows())}
}
