// Package ldl factors sparse symmetric indefinite matrices as PLDLᵀPᵀ, where D
// has 1 × 1 and 2 × 2 blocks, and reports their inertia.
//
// The method is multifrontal (Duff and Reid 1983). Analyze orders the pattern
// and plans a tree of small dense matrices, the fronts. Factorize eliminates in
// each front the pivots that pass a threshold test, and delays the others to
// its parent. If delays prove costly it scales the matrix, and if they still do
// it orders the pattern once more, in the light of the values. A matrix that has
// an order as a narrow band needs no fronts, unless it is singular or its pivots are poor.
// Results do not vary from run to run, or with the number of threads.
package ldl

import (
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

var (
	// ErrTooLarge is returned, with the sizes, instead of allocating what would not fit.
	ErrTooLarge = memory.ErrExhausted
	// ErrNotFinite is returned for a NaN or an infinity, given or from overflow.
	ErrNotFinite = dense.ErrNotFinite
)

const (
	// maxCount bounds the order and the triplets, so that int32 can index the graph.
	maxCount = 1 << 29
	// maxThreshold is the largest for which a nonsingular matrix always has a pivot.
	maxThreshold = 0.5
)

// Options limits the time and the threads of a Factor.
type Options struct {
	// Interrupted, if not nil, is polled every millisecond or so of a long analysis or
	// factorisation, which then returns its error. Any of the threads may call it, one
	// at a time.
	Interrupted func() error
	// Threads bounds the threads that factorise and solve. If 0, it is GOMAXPROCS.
	Threads int
}

// Inertia counts the eigenvalues by sign.
type Inertia struct{ Positive, Negative, Zero int }

// Factor holds the analysis of a pattern and its latest factorisation. It is
// not safe for concurrent use.
type Factor struct {
	options  Options
	meter    *sched.Meter
	analysis *Analysis
	scaling  *scaling // nil until delays have proved costly
	// incurable is the most waste that scaling has been seen to leave.
	incurable float64
	// factors waits for the first factorisation, so that an analysis whose Flops are too
	// many costs little.
	factors *multifrontal
	band    band
	// solver has the latest factors. It is nil if there are none.
	solver interface{ Solve(x []float64) }
}

// Analyze prepares to factor n × n symmetric matrices that have entries at
// (rows[e], cols[e]). An entry may be in either triangle, entries in one place
// add up, and the diagonal may be absent. It does not keep the slices.
//
// Where the work calls for a better order than minimum degree, the first
// factorisation seeks one, so its values should be typical.
func Analyze(n int, rows, cols []int32, o Options) (*Factor, error) {
	if err := checkPattern(n, rows, cols); err != nil {
		return nil, err
	}
	a, err := analyze(n, rows, cols, sched.NewMeter(o.Interrupted))
	if err != nil {
		return nil, err
	}
	return a.NewFactor(o), nil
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

// NewFactor returns a Factor for the pattern, with no factorisation yet.
func (a *Analysis) NewFactor(o Options) *Factor {
	meter := sched.NewMeter(o.Interrupted)
	return &Factor{options: o, meter: meter, analysis: a, band: band{meter: meter}}
}

// Analysis returns the plan that f now follows, which Factorize may have improved.
func (f *Factor) Analysis() *Analysis { return f.analysis }

// Flops predicts the additions and multiplications of a factorisation without delays.
// The first factorisation may lower it.
func (f *Factor) Flops() float64 { return f.analysis.needs.Flops }

// Entries predicts the entries of L and D, stored zeros included, as Flops does.
func (f *Factor) Entries() int { return f.analysis.needs.Entries }

// Factorize factors the matrix that has the given values, in the order of the
// triplets. On one thread it allocates only the first time, and when delays need more room.
//
// A pivot is taken if it makes no entry of L larger than 1/threshold, so 0
// delays no pivot that is not zero. A threshold above 0.5 counts as 0.5. A column
// that elimination leaves with nothing but rounding error counts as Zero; being
// small is not enough.
//
// Delays never grow a front beyond a few times its planned order. Only a nearly
// singular matrix asks for more, and then the threshold is lowered there. If
// even 0 does not help, the matrix is singular, and Zero may be too high.
func (f *Factor) Factorize(values []float64, threshold float64) (Inertia, error) {
	return f.FactorizeUpTo(values, threshold, math.MaxInt)
}

// FactorizeUpTo is Factorize for a caller who has no use for a matrix with more than
// maxNegative negative eigenvalues. It gives up on one as soon as it can tell, and
// returns Inertia{Negative: maxNegative + 1}. There are then no factors to solve with.
func (f *Factor) FactorizeUpTo(values []float64, threshold float64, maxNegative int) (Inertia, error) {
	f.solver = nil
	if len(values) != f.analysis.triplets {
		return Inertia{}, fmt.Errorf("ldl: %d values for %d entries", len(values), f.analysis.triplets)
	}
	if !(threshold >= 0) {
		return Inertia{}, fmt.Errorf("ldl: the threshold is %v, and must be at least 0", threshold)
	}
	if f.analysis.draft != nil {
		a, err := f.analysis.complete(values, f.meter)
		if err != nil {
			return Inertia{}, err
		}
		f.analysis = a
	}
	job := task{Values: values, Threshold: min(threshold, maxThreshold), MaxNegative: maxNegative}
	switch negative, err := f.band.Factorize(f.analysis.band, values, job.Threshold); {
	case errors.Is(err, dense.ErrNoPivot):
		return f.factorizeFronts(job)
	case err != nil:
		return Inertia{}, err
	case negative > maxNegative:
		return Inertia{Negative: maxNegative + 1}, nil
	default:
		f.solver = &f.band
		return Inertia{Positive: f.analysis.needs.Pivots - negative, Negative: negative}, nil
	}
}

func (f *Factor) factorizeFronts(job task) (Inertia, error) {
	tally, err := f.attempt(job)
	if errors.Is(err, errWasteful) && f.scaling == nil {
		tally, err = f.attemptScaled(job)
	}
	if errors.Is(err, errWasteful) {
		tally, err = f.attemptReplanned(job)
	}
	if errors.Is(err, dense.ErrTooNegative) {
		return Inertia{Negative: job.MaxNegative + 1}, nil
	}
	if err != nil {
		return Inertia{}, err
	}
	f.solver = f.factors
	return Inertia{f.analysis.needs.Pivots - tally.Negative - tally.Zero, tally.Negative, tally.Zero}, nil
}

// attempt factors the matrix, unless delays call for a remedy that is yet to be tried.
func (f *Factor) attempt(job task) (_ dense.Tally, err error) {
	a := f.analysis
	if f.factors == nil {
		if f.factors, err = newMultifrontal(a.tree, a.needs, f.options); err != nil {
			return dense.Tally{}, err
		}
	}
	job.WasteLimit = a.wasteLimit
	if f.scaling == nil {
		job.WasteLimit = min(job.WasteLimit, f.tolerated())
	} else if job.Scale, err = f.scaling.fit(job.Values, f.meter); err != nil {
		return dense.Tally{}, err
	}
	return f.factors.Factorize(job)
}

// tolerated returns the waste at which scaling is tried.
func (f *Factor) tolerated() float64 {
	return max(f.analysis.needs.Flops/2, scalingFlops*float64(f.analysis.triplets), 2*f.incurable)
}

// attemptScaled starts to scale the matrix. Scaling takes time, so it is kept for later
// matrices only if it cures the delays.
func (f *Factor) attemptScaled(job task) (tally dense.Tally, err error) {
	if f.scaling, err = newScaling(f.analysis); err != nil {
		return tally, err
	}
	if tally, err = f.attempt(job); err == nil && f.factors.chief.waste > f.tolerated() {
		f.scaling, f.incurable = nil, f.factors.chief.waste
	}
	return tally, err
}

func (f *Factor) attemptReplanned(job task) (dense.Tally, error) {
	f.factors = nil // the new plan may need their room
	a, err := f.analysis.replan(job.Values, job.Threshold, f.meter)
	if err != nil {
		return dense.Tally{}, err
	}
	f.analysis = a
	return f.attempt(job)
}

// Solve overwrites x with A⁻¹x, where A is the matrix last given to Factorize,
// which must have succeeded. The unknown of a null column is set to 0.
func (f *Factor) Solve(x []float64) {
	if f.solver == nil || len(x) != f.analysis.needs.Pivots {
		panic("ldl: Solve needs a factorisation, and a vector of its order")
	}
	f.solver.Solve(x)
}
