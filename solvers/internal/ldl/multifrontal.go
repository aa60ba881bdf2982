package ldl

import (
	"errors"
	"sync"

	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// errWasteful ends a factorisation whose delays cost more than its WasteLimit.
var errWasteful = errors.New("ldl: too many delays")

// task is a matrix to factor.
type task struct {
	Values      []float64 // by triplet
	Scale       []float64 // of each row and column; nil for none
	Threshold   float64
	WasteLimit  float64 // in flops
	MaxNegative int
}

// multifrontal carries out a plan, on one thread or several, and keeps the factors.
//
// The plan's forks fix the order of every sum. The part that a fork sets aside starts
// from counts of zero whichever thread takes it, so the threads change no result.
type multifrontal struct {
	tree     *symbolic.Tree
	needs    symbolic.Needs
	team     *sched.Team
	stores   []store         // by part
	borrowed *symbolic.Front // the root that is not copied to its store, if any

	job       task
	scale     []float64 // by slot; empty for none
	magnitude []float64 // by slot; a solve uses it for its vector

	chief  *worker
	fronts pool[dense.Front] // of helpers
	stacks pool[stack]

	asking      sync.Mutex
	interrupted func() error
}

// factorBytes returns about the memory that one thread needs, if no pivot is delayed.
func factorBytes(n symbolic.Needs) int64 {
	if n.Root >= dense.LargeFront {
		n.Entries -= symbolic.Triangle(n.Root)
	}
	return memory.SizeOf[float64](n.Entries+n.Stack+5*n.Pivots) + memory.SizeOf[int32](n.Rows) +
		memory.SizeOf[child](n.Waiting) + dense.FrontBytes(n.Largest)
}

// newMultifrontal allocates the storage for a tree.
func newMultifrontal(tree *symbolic.Tree, needs symbolic.Needs, o Options) (_ *multifrontal, err error) {
	if err := memory.Check(factorsPurpose, factorBytes(needs)); err != nil {
		return nil, err
	}
	f := &multifrontal{
		tree: tree, needs: needs, interrupted: o.Interrupted,
		magnitude: make([]float64, len(tree.Vertex)),
	}
	if tree.Whole.Fork != nil || needs.Largest >= dense.LargeFront {
		f.team = sched.NewTeam(o.Threads)
	}
	runs := make([][]symbolic.Front, 0, tree.Parts)
	tree.Whole.Each(func(p *symbolic.Part) { runs = append(runs, tree.Fronts[p.First:p.End]) })
	// The last run is the caller's, and nothing follows it.
	if last := runs[len(runs)-1]; len(last) > 0 && needs.Root >= dense.LargeFront {
		f.borrowed = &last[len(last)-1]
	}
	if f.stores, err = newStores(runs, f.borrowed == nil); err != nil {
		return nil, err
	}
	f.chief = &worker{multifrontal: f, front: new(dense.Front), stack: new(stack), check: f.ask}
	f.chief.front.Meter = sched.NewMeter(f.ask)
	return f, nil
}

func (f *multifrontal) ask() error {
	if f.interrupted == nil {
		return nil
	}
	f.asking.Lock()
	defer f.asking.Unlock()
	return f.interrupted()
}

// Factorize factors a matrix, and counts its pivots. If memory runs out, it gives up
// the other threads and their workspaces before it fails.
func (f *multifrontal) Factorize(job task) (dense.Tally, error) {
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

func (f *multifrontal) factorWhole() error {
	clear(f.magnitude)
	if err := f.chief.prepare(f.needs); err != nil {
		return err
	}
	return f.chief.factorPart(&f.tree.Whole)
}
