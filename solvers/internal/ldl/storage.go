package ldl

import (
	"fmt"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// room is the size of the storage that delays can outgrow.
type room struct {
	lower, stack, rows int
	front              int // the order of the largest
}

func (r room) bytes() int64 {
	return 8*(int64(r.lower)+int64(r.stack)+int64(panelRoom(r.front)+2*r.front)) + 4*int64(r.rows)
}

// plan is what a factorisation needs if nothing is delayed.
type plan struct {
	room
	order, waiting, entries int
	flops                   float64
	fixedBytes              int64 // of all but room
}

func triangle(n int) int { return n * (n + 1) / 2 }

// frontRoom is the storage that a front of order m takes while it is factored.
func frontRoom(m int) int { return m*m + dense.Overrun(m) }

func newPlan(fronts []symbolic.Front) plan {
	var p plan
	var lower, stack int
	var waiting []int // the stack's height under each contribution
	for _, front := range fronts {
		m, k := int(front.Size), int(front.Pivots)
		if front.Children > 0 {
			first := len(waiting) - int(front.Children)
			stack, waiting = waiting[first], waiting[:first]
		}
		if m > k {
			waiting = append(waiting, stack)
		}
		if !front.IsLeaf() {
			stack += triangle(m - k)
		}
		p.lower = max(p.lower, lower+frontRoom(m))
		lower += m * k
		p.stack, p.waiting, p.front = max(p.stack, stack), max(p.waiting, len(waiting)), max(p.front, m)
		p.rows += m
		p.order += k
		p.entries += triangle(m) - triangle(m-k)
		p.flops += frontFlops(m, k)
	}
	return p
}

// frontFlops counts the operations of k pivots in a front of order m.
func frontFlops(m, k int) float64 { return sumOfSquares(m) - sumOfSquares(m-k) }

func sumOfSquares(n int) float64 {
	x := float64(n)
	return x * (x + 1) * (2*x + 1) / 6
}

// admit checks that the plan fits in memory.
func (f *Factor) admit(n, triplets int) error {
	p := &f.plan
	p.fixedBytes = 24*int64(n) + 8*int64(triplets) + 8*int64(p.rows) + 32*int64(len(f.tree.Fronts)+p.waiting)
	if err := f.checkFit(p.room, "its"); err != nil {
		return err
	}
	if p.front > symbolic.MaxSize {
		return fmt.Errorf("%w: it has a dense block of order %d, and the limit is %d", ErrTooLarge, p.front, symbolic.MaxSize)
	}
	return nil
}

func (f *Factor) checkFit(r room, whose string) error {
	need := f.plan.fixedBytes + r.bytes()
	if f.options.MaxBytes == 0 {
		return memory.Check("the factors of a sparse matrix", need)
	}
	if need <= f.options.MaxBytes {
		return nil
	}
	return fmt.Errorf("%w: for a matrix of order %d, %s %d entries need %.4g MB, and the limit is %.4g MB",
		ErrTooLarge, f.plan.order, whose, r.lower, float64(need)/1e6, float64(f.options.MaxBytes)/1e6)
}

// allocate makes the planned storage. It waits for the first factorisation, so
// that an analysis whose Flops are too many costs little.
func (f *Factor) allocate() {
	f.shapes = make([]shape, len(f.tree.Fronts))
	f.delays = make([]int32, len(f.tree.Fronts))
	f.inverse = make([]inverse, f.plan.order)
	f.magnitude = make([]float64, f.plan.order)
	f.waiting = make([]child, 0, f.plan.waiting)
	// A few delays are usual, and should not move the whole factor.
	r := f.plan.room
	r.lower, r.rows = r.lower+r.lower/2, r.rows+r.rows/2
	if f.checkFit(r, "its") != nil {
		r = f.plan.room
	}
	f.resize(r)
}

// reserve makes room for a front of order m.
func (f *Factor) reserve(m int) error {
	lower, rows := f.end.lower+frontRoom(m), f.end.rows+m
	if lower <= len(f.lower) && rows <= len(f.rows) && m <= len(f.places) {
		return nil
	}
	return f.grow(room{lower: lower, rows: rows, front: m})
}

// grow makes at least the given room. It doubles what is short if that fits, since
// pages that are never touched cost nothing, and each move leaves a copy behind.
func (f *Factor) grow(need room) (err error) {
	for _, spare := range [...]float64{1, 0.125} {
		r := room{
			lower: enlarged(len(f.lower), need.lower, spare),
			stack: enlarged(len(f.stack), need.stack, spare),
			rows:  enlarged(len(f.rows), need.rows, spare),
			front: enlarged(len(f.places), need.front, spare),
		}
		if err = f.checkFit(r, "with delayed pivots its"); err == nil {
			f.resize(r)
			break
		}
	}
	return err
}

func enlarged(have, need int, spare float64) int {
	if need <= have {
		return have
	}
	return need + int(spare*float64(need))
}

func (f *Factor) resize(r room) {
	f.lower = extended(f.lower, r.lower, f.end.lower)
	f.stack = extended(f.stack, r.stack, f.end.stack)
	f.rows = extended(f.rows, r.rows, f.end.rows)
	f.panel = extended(f.panel, panelRoom(r.front), 0)
	f.places = extended(f.places, r.front, 0)
	f.gathered = extended(f.gathered, r.front, 0)
}

// extended returns s if it has length n, or else a longer slice that starts with s[:keep].
func extended[T int32 | float64](s []T, n, keep int) []T {
	if n <= len(s) {
		return s
	}
	longer := kernels.Make[T](n)
	copy(longer, s[:keep])
	return longer
}
