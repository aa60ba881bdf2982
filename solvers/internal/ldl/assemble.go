package ldl

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// pollColumns is how many columns a front contributes between two polls.
const pollColumns = 64

// assemble builds the front from its triplets and its children. The columns that they
// delayed come first, so every contribution keeps its order.
func (w *worker) assemble(planned *symbolic.Front, delayed int) error {
	fr, s := w.front, w.stack
	a, stride := fr.A, fr.Stride
	own := a[delayed*(stride+1):]
	if delayed > 0 {
		copy(fr.Rows, popLast(&s.delayed, delayed))
	}
	copy(fr.Rows[delayed:], w.tree.Rows[w.rowsAt:])

	if err := w.feed.addTo(own, stride, int(planned.Entries), w.tree.Rows[w.rowsAt:]); err != nil {
		return err
	}

	children := popLast(&s.children, int(planned.Children))
	leaves, free := fr.Leaves(int(planned.Size), len(children)), delayed
	for i := len(children) - 1; i >= 0; i-- {
		c := &children[i]
		places := w.tree.InParent[c.plannedAt:][:c.planned]
		free -= int(c.delayed)
		switch {
		case c.form == rankOne:
			leaves.Subtract(places, popLast(&s.leaves, 1)[0])
		case c.form == wholeColumn:
			source, column := s.pop(1+len(places)), a[free*stride:]
			column[free] = source[0]
			for i, place := range places {
				column[delayed+int(place)] = source[1+i]
			}
		case c.delayed == 0:
			w.extender.Add(own, stride, places, s.pop(symbolic.Triangle(len(places))))
		default:
			places = w.shiftedPlaces(places, int32(delayed), int32(free), c.delayed)
			w.extender.Add(a, stride, places, s.pop(symbolic.Triangle(len(places))))
		}
		if err := fr.Meter.Spend(len(places) * len(places)); err != nil {
			return err
		}
	}
	leaves.Flush()
	return nil
}

// shiftedPlaces returns the places first, …, first+count−1, and then the planned ones plus shift.
func (w *worker) shiftedPlaces(planned []int32, shift, first, count int32) []int32 {
	w.places = w.places[:0]
	for i := range count {
		w.places = append(w.places, first+i)
	}
	for _, i := range planned {
		w.places = append(w.places, i+shift)
	}
	return w.places
}

// contribute stacks what is left of the front.
func (w *worker) contribute(planned *symbolic.Front) error {
	fr, s := w.front, w.stack
	packed, err := s.push(symbolic.Triangle(fr.Size - fr.Done))
	for j := fr.Done; j < fr.Size && err == nil; j += pollColumns {
		left := fr.Size - j
		packed = dense.Pack(packed, fr.A[j*(fr.Stride+1):], fr.Stride, left, min(left, pollColumns))
		err = fr.Meter.Spend(left * min(left, pollColumns))
	}
	if fr.Done < fr.Candidates {
		s.delayed = append(s.delayed, fr.Rows[fr.Done:fr.Candidates]...)
	}
	s.children = append(s.children, child{
		delayed: int32(fr.Candidates - fr.Done), planned: planned.Size - planned.Pivots,
		plannedAt: w.rowsAt + int(planned.Pivots),
	})
	return err
}
