// Package ldl factors sparse symmetric indefinite matrices as PLDLᵀPᵀ, where D
// has 1 × 1 and 2 × 2 blocks, and reports their inertia.
//
// The method is multifrontal (Duff and Reid 1983). Analyze orders the pattern
// and plans a tree of small dense matrices, the fronts. Factorize eliminates in
// each front the pivots that pass a threshold test, and delays the others to
// its parent. If delays prove costly, as with a block of zeros on the diagonal,
// it orders the pattern once more, in the light of the values. Results do not
// vary from run to run.
package ldl

import (
	"errors"
	"fmt"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/order"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/poll"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

var (
	// ErrTooLarge is returned, with the sizes, instead of allocating what would not fit.
	ErrTooLarge = memory.ErrExhausted
	// ErrNotFinite is returned for a NaN or an infinity, given or from overflow.
	ErrNotFinite = errors.New("the factorisation met a value that is not finite")
)

// maxCount bounds the order and the triplets, so that int32 can index the graph.
const maxCount = 1 << 29

// Options limits the time and memory of a Factor.
type Options struct {
	// Interrupted, if not nil, is polled every millisecond or so of a long
	// analysis or factorisation, which then returns its error.
	Interrupted func() error
	// MaxBytes bounds the memory of the factor. If 0, it is the machine's.
	MaxBytes int64
	// Threads bounds the threads that a factorisation uses. If 0, it is GOMAXPROCS.
	Threads int
	// Pinned keeps every rounding error as it was in the first release, at the price of
	// the later gains in speed. It is for the paper's methods, whose iterates must not change.
	Pinned bool
}

// Inertia counts the eigenvalues by sign.
type Inertia struct{ Positive, Negative, Zero int }

// Factor holds the analysis of a pattern and its latest factorisation. It is
// not safe for concurrent use.
type Factor struct {
	options Options
	meter   *poll.Meter
	tree    *symbolic.Tree
	plan    plan
	// wasteLimit is the flops that delays may add before the plan is remade.
	wasteLimit float64
	scaling    *scaling // nil until delays have proved costly

	// The factorisation. Each list holds the part of each front in turn.
	shapes   []shape
	rows     []int32   // the row of the matrix for each row of a front
	lower    []float64 // the eliminated columns, at full height; the next front is built after them
	inverse  []inverse // D⁻¹, by pivot
	inertia  Inertia
	factored bool

	// The state of a factorisation in progress.
	end       offsets   // of what is finished
	waiting   []child   // fronts whose parent is yet to come
	delays    []int32   // by front: the columns delayed to it
	stack     []float64 // their contributions, as packed lower triangles
	magnitude []float64 // by row: the sum of |updates| to the diagonal, which sets its rounding error
	panel     []float64
	places    []int32
	gathered  []float64 // a front's part of a vector
}

// shape is a front as it turned out, with delays.
type shape struct{ size, pivots int32 }

// inverse is a column of the lower triangle of D⁻¹.
type inverse struct{ diagonal, below float64 }

// Analyze prepares to factor n × n symmetric matrices that have entries at
// (rows[e], cols[e]). An entry may be in either triangle, entries in one place
// add up, and the diagonal may be absent. It does not keep the slices.
func Analyze(n int, rows, cols []int32, o Options) (*Factor, error) {
	if err := checkPattern(n, rows, cols); err != nil {
		return nil, err
	}
	if err := memory.Check("the ordering of a sparse matrix", 100*int64(n)+32*int64(len(rows))); err != nil {
		return nil, err
	}
	meter := poll.NewMeter(o.Interrupted)
	graph, err := order.NewGraph(n, rows, cols, meter)
	if err != nil {
		return nil, err
	}
	sequence, err := order.MinimumDegree(graph, meter)
	if err != nil {
		return nil, err
	}
	tree, err := symbolic.NewTree(graph, sequence, meter)
	if err != nil {
		return nil, err
	}
	a := &Analysis{tree: tree, plan: newPlan(tree.Fronts)}
	a.wasteLimit = max(flopsPerTriplet*float64(len(rows)), a.plan.flops/2)
	f := a.NewFactor(o)
	if err := f.admit(n, len(rows)); err != nil {
		return nil, err
	}
	a.plan = f.plan
	if err := tree.Map(rows, cols, meter); err != nil {
		return nil, err
	}
	return f, nil
}

// Analysis is the plan for factoring one pattern. It never changes, so any number
// of Factors may share it, concurrently too.
type Analysis struct {
	tree *symbolic.Tree
	plan plan
	// wasteLimit is the flops that delays may add before the plan is remade.
	wasteLimit float64
}

// Analysis returns the plan that f now follows, which Factorize may have improved.
func (f *Factor) Analysis() *Analysis { return &Analysis{f.tree, f.plan, f.wasteLimit} }

// NewFactor returns a Factor for the pattern, with no factorisation yet.
func (a *Analysis) NewFactor(o Options) *Factor {
	return &Factor{options: o, meter: poll.NewMeter(o.Interrupted), tree: a.tree, plan: a.plan, wasteLimit: a.wasteLimit}
}

func checkPattern(n int, rows, cols []int32) error {
	switch {
	case n < 0:
		return fmt.Errorf("ldl: the order %d is negative", n)
	case len(rows) != len(cols):
		return fmt.Errorf("ldl: %d row indices but %d column indices", len(rows), len(cols))
	case n > maxCount || len(rows) > maxCount:
		return fmt.Errorf("%w: order %d with %d entries, and the limit on each is %d", ErrTooLarge, n, len(rows), maxCount)
	}
	for e, i := range rows {
		if j := cols[e]; uint(i) >= uint(n) || uint(j) >= uint(n) {
			return fmt.Errorf("ldl: entry %d is at (%d, %d), outside a matrix of order %d", e, i, j, n)
		}
	}
	return nil
}

// Flops predicts the additions and multiplications of a factorisation without delays.
func (f *Factor) Flops() float64 { return f.plan.flops }

// Entries predicts the entries of L and D, stored zeros included, without delays.
func (f *Factor) Entries() int { return f.plan.entries }
