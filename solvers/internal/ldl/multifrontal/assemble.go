package multifrontal

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// Between two polls, a front takes this many triplets, or gives this many columns.
const (
	pollEntries = 1 << 18
	pollColumns = 64
)

// assemble builds the front from its triplets and its children. The columns that they
// delayed come first, so every contribution keeps its order.
func (w *worker) assemble(planned *symbolic.Front, delayed int) error {
	fr, s := &w.front, &w.stack
	a, stride := fr.A, fr.Stride
	own := a[delayed*(stride+1):]
	if delayed > 0 {
		copy(fr.Rows, popLast(&s.delayed, delayed))
	}
	copy(fr.Rows[delayed:], w.tree.Rows[w.rowsAt:])

	entries := w.tree.Entries[w.entriesAt:][:planned.Entries]
	for ; len(entries) > pollEntries; entries = entries[pollEntries:] {
		w.addEntries(own, stride, entries[:pollEntries])
		if err := fr.Meter.Spend(4 * pollEntries); err != nil {
			return err
		}
	}
	w.addEntries(own, stride, entries)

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
			dense.ExtendAdd(own, stride, places, s.pop(symbolic.Triangle(len(places))))
		default:
			places = w.shiftedPlaces(places, int32(delayed), int32(free), c.delayed)
			dense.ExtendAdd(a, stride, places, s.pop(symbolic.Triangle(len(places))))
		}
		if err := fr.Meter.Spend(len(places) * len(places)); err != nil {
			return err
		}
	}
	leaves.Flush()
	return nil
}

// addEntries adds triplets of the next front to a.
func (w *worker) addEntries(a []float64, stride int, entries []symbolic.Entry) {
	values, scale := w.job.Values, w.scale
	if len(scale) == 0 {
		for _, e := range entries {
			a[int(e.Column)*stride+int(e.Row)] += values[e.Triplet]
		}
		return
	}
	rows := w.tree.Rows[w.rowsAt:]
	for _, e := range entries {
		a[int(e.Column)*stride+int(e.Row)] += values[e.Triplet] * (scale[rows[e.Row]] * scale[rows[e.Column]])
	}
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
	fr, s := &w.front, &w.stack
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
