// Package multifrontal carries out the plan of a sparse LDLᵀ, on one thread or several.
//
// The plan's forks fix the order of every sum. The part that a fork sets aside starts
// from counts of zero whichever thread takes it, so the threads change no result.
package multifrontal

import (
	"errors"
	"sync"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/front"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/poll"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/store"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/team"
)

// ErrWasteful ends a factorisation whose delays cost more than its WasteLimit.
var ErrWasteful = errors.New("ldl: too many delays")

// Settings hold for the life of Factors.
type Settings struct {
	Threads     int
	Pinned      bool
	Interrupted func() error
}

// Job is a matrix to factor.
type Job struct {
	Values      []float64 // by triplet
	Scale       []float64 // of each row and column; nil for none
	Threshold   float64
	WasteLimit  float64 // in flops
	MaxNegative int
}

// Factors is the storage of a factorisation.
type Factors struct {
	tree     *symbolic.Tree
	needs    symbolic.Needs
	pinned   bool
	team     *team.Team
	stores   []store.Store   // by part
	borrowed *symbolic.Front // the root that is not copied to its store, if any

	job       Job
	scale     []float64 // by slot; empty for none
	magnitude []float64 // by slot; a solve uses it for its vector

	chief  *worker
	fronts pool[front.Front] // of helpers
	stacks pool[stack]

	asking      sync.Mutex
	interrupted func() error
}

// Bytes returns about the memory that one thread needs, if no pivot is delayed.
func Bytes(n symbolic.Needs) int64 {
	if n.Root >= front.Large {
		n.Entries -= symbolic.Triangle(n.Root)
	}
	return memory.SizeOf[float64](n.Entries+n.Stack+5*n.Pivots) + memory.SizeOf[int32](n.Rows) +
		memory.SizeOf[child](n.Waiting) + front.Bytes(n.Largest)
}

// New allocates the storage for a tree.
func New(tree *symbolic.Tree, needs symbolic.Needs, s Settings) (_ *Factors, err error) {
	if err := memory.Check("the factors of a sparse matrix", Bytes(needs)); err != nil {
		return nil, err
	}
	f := &Factors{
		tree: tree, needs: needs, pinned: s.Pinned, interrupted: s.Interrupted,
		magnitude: make([]float64, len(tree.Vertex)),
	}
	if tree.Whole.Fork != nil || needs.Largest >= front.Large {
		f.team = team.New(s.Threads)
	}
	runs := make([][]symbolic.Front, 0, tree.Parts)
	tree.Whole.Each(func(p *symbolic.Part) { runs = append(runs, tree.Fronts[p.First:p.End]) })
	// The last run is the caller's, and nothing follows it.
	if last := runs[len(runs)-1]; len(last) > 0 && needs.Root >= front.Large {
		f.borrowed = &last[len(last)-1]
	}
	if f.stores, err = store.New(runs, f.borrowed == nil); err != nil {
		return nil, err
	}
	f.chief = &worker{Factors: f, front: new(front.Front), stack: new(stack), check: f.ask}
	f.chief.front.Meter = poll.NewMeter(f.ask)
	return f, nil
}

func (f *Factors) ask() error {
	if f.interrupted == nil {
		return nil
	}
	f.asking.Lock()
	defer f.asking.Unlock()
	return f.interrupted()
}

// Factorize factors a matrix, and counts its pivots. If memory runs out, it gives up
// the other threads and their workspaces before it fails.
func (f *Factors) Factorize(job Job) (front.Tally, error) {
	f.job, f.scale = job, f.scale[:0]
	if job.Scale != nil {
		for _, v := range f.tree.Vertex {
			f.scale = append(f.scale, job.Scale[v])
		}
	}
	err := f.factorWhole()
	if errors.Is(err, memory.ErrExhausted) && f.team != nil {
		f.team, f.fronts.free, f.stacks.free = nil, nil, nil
		err = f.factorWhole()
	}
	return f.chief.front.Tally, err
}

func (f *Factors) factorWhole() error {
	clear(f.magnitude)
	if err := f.chief.prepare(f.needs); err != nil {
		return err
	}
	return f.chief.factorPart(&f.tree.Whole)
}

// Waste returns about how many flops delays added to the latest factorisation.
func (f *Factors) Waste() float64 { return f.chief.waste }

// Fronts calls visit with the order and the pivots of each front, as they turned out.
func (f *Factors) Fronts(visit func(size, pivots int)) {
	for i := range f.stores {
		f.stores[i].Fronts(visit)
	}
}
