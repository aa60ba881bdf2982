package ldl

import (
	"fmt"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

const (
	// maxThreshold is the largest for which a nonsingular matrix always has a pivot.
	maxThreshold = 0.5
	// pollWork is the number of entries of fronts handled between two polls.
	pollWork = 1 << 20
)

// offsets is a place in each of the lists that run through the fronts.
type offsets struct{ lower, rows, pivots, stack, plannedRows, entries int }

// child is a front whose contribution is on the stack.
type child struct {
	delayed, planned int32 // the rows of its contribution, in this order
	delayedAt        int   // in Factor.rows
	plannedAt        int   // in the tree's InParent
}

// Factorize factors the matrix that has the given values, in the order of the
// triplets. It allocates only the first time, and when delays need more room.
//
// A pivot is taken if it makes no entry of L larger than 1/threshold, so 0
// keeps the analysed order wherever the pivot is not zero. A threshold above
// 0.5 counts as 0.5. A column that elimination leaves with nothing but rounding
// error counts as Zero; being small is not enough.
func (f *Factor) Factorize(values []float64, threshold float64) (Inertia, error) {
	f.factored = false
	if len(values) != len(f.tree.Entries) {
		return Inertia{}, fmt.Errorf("ldl: %d values for %d entries", len(values), len(f.tree.Entries))
	}
	if !(threshold >= 0) {
		return Inertia{}, fmt.Errorf("ldl: the threshold is %v, and must be at least 0", threshold)
	}
	if f.shapes == nil {
		f.allocate()
	}
	f.end, f.inertia, f.waiting, f.work = offsets{}, Inertia{}, f.waiting[:0], 0
	clear(f.magnitude)
	fr := front{threshold: min(threshold, maxThreshold)}
	for i := range f.tree.Fronts {
		planned := &f.tree.Fronts[i]
		if err := f.assemble(&fr, planned, values); err != nil {
			return Inertia{}, err
		}
		if err := f.eliminate(&fr); err != nil {
			return Inertia{}, err
		}
		if err := f.finish(&fr, planned); err != nil {
			return Inertia{}, err
		}
		f.shapes[i] = shape{int32(fr.size), int32(fr.done)}
	}
	f.factored = true
	f.inertia.Positive = f.plan.order - f.inertia.Negative - f.inertia.Zero
	return f.inertia, nil
}

// spend records work, and polls for an interruption when enough has been done.
func (f *Factor) spend(work int) error {
	if f.work += work; f.work < pollWork {
		return nil
	}
	f.work = 0
	return f.options.Interrupted()
}

// assemble builds the next front from its triplets and its children. The columns
// that they delayed come first, so every contribution keeps its order.
func (f *Factor) assemble(fr *front, planned *symbolic.Front, values []float64) error {
	first := len(f.waiting) - int(planned.Children)
	children := f.waiting[first:]
	f.waiting = f.waiting[:first]
	delayed := 0
	for i := range children {
		delayed += int(children[i].delayed)
	}
	m, end := delayed+int(planned.Size), &f.end
	if end.lower+frontRoom(m) > len(f.lower) || end.rows+m > len(f.rows) || m > len(f.places) {
		if err := f.grow(room{lower: end.lower + frontRoom(m), rows: end.rows + m, front: m}); err != nil {
			return err
		}
	}
	a, rows := f.lower[end.lower:], f.rows[end.rows:end.rows+m]
	fr.a, fr.rows, fr.inverse = a, rows, f.inverse[end.pivots:]
	fr.size, fr.candidates, fr.done = m, delayed+int(planned.Pivots), 0
	copy(rows[delayed:], f.tree.Rows[end.plannedRows:])
	if m <= 64 {
		clear(a[:m*m])
	} else {
		for j := range m {
			clear(a[j*m+j : (j+1)*m])
		}
	}

	own := a[delayed*(m+1):]
	for _, e := range f.tree.Entries[end.entries : end.entries+int(planned.Entries)] {
		own[int(e.Column)*m+int(e.Row)] += values[e.Triplet]
	}
	free := delayed
	for i := len(children) - 1; i >= 0; i-- {
		c := &children[i]
		places := f.tree.InParent[c.plannedAt : c.plannedAt+int(c.planned)]
		target := own
		if c.delayed > 0 {
			free -= int(c.delayed)
			copy(rows[free:], f.rows[c.delayedAt:c.delayedAt+int(c.delayed)])
			places, target = f.shiftedPlaces(places, int32(delayed), int32(free), c.delayed), a
		}
		end.stack -= triangle(len(places))
		extendAdd(target, m, places, f.stack[end.stack:])
	}
	return nil
}

// shiftedPlaces returns the places first, …, first+count−1, and then the planned ones plus shift.
func (f *Factor) shiftedPlaces(planned []int32, shift, first, count int32) []int32 {
	places := f.places[:0]
	for i := range count {
		places = append(places, first+i)
	}
	for _, i := range planned {
		places = append(places, i+shift)
	}
	return places
}

// extendAdd adds a packed triangle to the given rows and columns of a.
func extendAdd(a []float64, m int, places []int32, packed []float64) {
	for j, place := range places {
		column, below := a[int(place)*m:], places[j:]
		source := packed[:len(below)]
		for i, row := range below {
			column[row] += source[i]
		}
		packed = packed[len(below):]
	}
}

// finish keeps the eliminated columns where they are, and stacks the rest.
func (f *Factor) finish(fr *front, planned *symbolic.Front) error {
	m, k, end := fr.size, fr.done, &f.end
	if k < m {
		top := end.stack + triangle(m-k)
		if top > len(f.stack) {
			if err := f.grow(room{stack: top}); err != nil {
				return err
			}
		}
		packed := f.stack[end.stack:top]
		for j := k; j < m; j++ {
			packed = packed[copy(packed, fr.a[j*m+j:(j+1)*m]):]
		}
		end.stack = top
		f.waiting = append(f.waiting, child{
			delayed: int32(fr.candidates - k), planned: planned.Size - planned.Pivots,
			delayedAt: end.rows + k, plannedAt: end.plannedRows + int(planned.Pivots),
		})
	}
	end.lower += m * k
	end.rows += m
	end.pivots += k
	end.plannedRows += int(planned.Size)
	end.entries += int(planned.Entries)
	return f.spend(m*m + 64)
}
