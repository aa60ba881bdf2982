package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// factorLeaf eliminates or delays a leaf without forming its front. It declines
// the rare cases, which then take the way of any other front.
func (f *Factor) factorLeaf(planned *symbolic.Front, values []float64, threshold float64) (s shape, ok bool) {
	m, end := int(planned.Size), &f.end
	if end.lower+m > len(f.lower) || end.rows+m > len(f.rows) {
		return shape{}, false
	}
	column, rows := f.lower[end.lower:][:m], f.rows[end.rows:][:m]
	for i, row := range f.tree.Rows[end.plannedRows:][:m] {
		column[i], rows[i] = 0, row
	}
	f.addEntries(column, m, planned, values)
	c := child{form: rankOne, planned: int32(m - 1), at: end.lower, plannedAt: end.plannedRows + 1}
	d, largest := column[0], dense.MaxAbsShort(column[1:])
	if !acceptable(d, largest, 0, threshold) {
		if int(f.delays[planned.Parent]) < f.allowance(planned.Parent) {
			if end.stack+m > len(f.stack) && f.grow(room{stack: end.stack + m}) != nil {
				return shape{}, false
			}
			end.stack += copy(f.stack[end.stack:], column)
			f.delays[planned.Parent]++
			c.form, c.delayed, c.at = wholeColumn, 1, end.rows
			f.waiting = append(f.waiting, c)
			return shape{size: int32(m)}, true
		}
		if !acceptable(d, largest, 0, 0) {
			return shape{}, false
		}
	}
	r := 1 / d
	for i := 1; i < m; i++ {
		w := column[i]
		column[i] = w * r
		f.magnitude[rows[i]] += math.Abs(w * r * w)
	}
	f.inverse[end.pivots] = inverse{diagonal: r}
	f.inertia.Negative += negative(d)
	f.waiting = append(f.waiting, c)
	return shape{int32(m), 1}, true
}

// subtractLeaf applies a leaf's update to the given rows and columns of a.
func subtractLeaf(a []float64, stride int, places []int32, leaf []float64) {
	d, l := leaf[0], leaf[1:][:len(places)]
	for j, place := range places {
		column, w := a[int(place)*stride:], d*l[j]
		for i := j; i < len(places); i++ {
			column[places[i]] -= w * l[i]
		}
	}
}

// worthBatching reports whether a leaf of the given height fills enough of its
// parent that the dense kernel, zeros and all, beats subtractLeaf.
func worthBatching(height, parentSize, siblings int) bool {
	return height >= 8 && 3*height >= parentSize && siblings >= 4
}

// leafBatch is the most leaves in a batch. Each takes two columns of the panel.
func leafBatch(parentSize int) int { return min(parentSize, panelWidth) / 2 }

// batchLeaf spreads a leaf's columns of LD and L over a slot of the panel.
func (f *Factor) batchLeaf(parentSize, slot int, places []int32, leaf []float64) {
	stride := dense.Stride(parentSize)
	both := f.panel[2*slot*stride:][:2*stride]
	clear(both)
	w, l, d := both[:stride], both[stride:], leaf[0]
	for i, v := range leaf[1:][:len(places)] {
		w[places[i]], l[places[i]] = d*v, v
	}
}

func (f *Factor) subtractBatch(a []float64, stride, parentSize, leaves int) {
	half := dense.Stride(parentSize)
	p := dense.Product{W: f.panel, L: f.panel[half:], WStride: 2 * half, LStride: 2 * half, Rows: parentSize, Depth: leaves}
	p.SubtractFrom(a, stride)
}
