package ldl

import (
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// form is how a child holds its contribution.
type form uint8

const (
	packedTriangle form = iota // on the stack
	rankOne                    // a leaf: its pivot and column of L
	wholeColumn                // a delayed leaf, on the stack
)

// child is a front that waits for its parent.
type child struct {
	form             form
	delayed, planned int32 // the rows of its contribution, in this order
	at               int   // of the delayed rows in Factor.rows, or of a rankOne in Factor.lower
	plannedAt        int   // in the tree's InParent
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
	if err := f.reserve(m); err != nil {
		return err
	}
	a, rows := f.lower[end.lower:], f.rows[end.rows:end.rows+m]
	fr.a, fr.rows, fr.inverse = a, rows, f.inverse[end.pivots:]
	fr.size, fr.candidates = m, delayed+int(planned.Pivots)
	copy(rows[delayed:], f.tree.Rows[end.plannedRows:])
	dense.ClearTriangle(a, m)

	own := a[delayed*(m+1):]
	f.addEntries(own, m, planned, values)
	free, batched := delayed, 0
	for i := len(children) - 1; i >= 0; i-- {
		c := &children[i]
		places := f.tree.InParent[c.plannedAt : c.plannedAt+int(c.planned)]
		switch {
		case c.form == rankOne && worthBatching(len(places), int(planned.Size), len(children)):
			f.batchLeaf(int(planned.Size), batched, places, f.lower[c.at:])
			if batched++; batched == leafBatch(int(planned.Size)) {
				f.subtractBatch(own, m, int(planned.Size), batched)
				batched = 0
			}
		case c.form == rankOne:
			subtractLeaf(own, m, places, f.lower[c.at:])
		case c.form == wholeColumn:
			free--
			rows[free] = f.rows[c.at]
			end.stack -= 1 + len(places)
			source, column := f.stack[end.stack:], a[free*m:]
			column[free] = source[0]
			for i, place := range places {
				column[delayed+int(place)] = source[1+i]
			}
		case c.delayed == 0:
			end.stack -= triangle(len(places))
			dense.ExtendAdd(own, m, places, f.stack[end.stack:])
		default:
			free -= int(c.delayed)
			copy(rows[free:], f.rows[c.at:c.at+int(c.delayed)])
			places = f.shiftedPlaces(places, int32(delayed), int32(free), c.delayed)
			end.stack -= triangle(len(places))
			dense.ExtendAdd(a, m, places, f.stack[end.stack:])
		}
	}
	if batched > 0 {
		f.subtractBatch(own, m, int(planned.Size), batched)
	}
	return nil
}

// addEntries adds the next front's triplets to a.
func (f *Factor) addEntries(a []float64, stride int, planned *symbolic.Front, values []float64) {
	entries := f.tree.Entries[f.end.entries:][:planned.Entries]
	if f.scaling == nil {
		for _, e := range entries {
			a[int(e.Column)*stride+int(e.Row)] += values[e.Triplet]
		}
		return
	}
	rows, scale := f.tree.Rows[f.end.plannedRows:], f.scaling.scale
	for _, e := range entries {
		a[int(e.Column)*stride+int(e.Row)] += values[e.Triplet] * (scale[rows[e.Row]] * scale[rows[e.Column]])
	}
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

// contribute stacks what is left of a front. Its eliminated columns stay where they are.
func (f *Factor) contribute(fr *front, planned *symbolic.Front) error {
	m, k, end := fr.size, fr.done, &f.end
	if planned.Parent == symbolic.None {
		return nil
	}
	top := end.stack + triangle(m-k)
	if top > len(f.stack) {
		if err := f.grow(room{stack: top}); err != nil {
			return err
		}
	}
	dense.Pack(f.stack[end.stack:top], fr.a[k*(m+1):], m, m-k)
	end.stack = top
	f.waiting = append(f.waiting, child{
		delayed: int32(fr.candidates - k), planned: planned.Size - planned.Pivots,
		at: end.rows + k, plannedAt: end.plannedRows + int(planned.Pivots),
	})
	return nil
}
