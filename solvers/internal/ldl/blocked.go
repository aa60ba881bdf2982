package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
)

// panelWidth is the number of pivots whose updates are applied together.
const panelWidth = 32

// panelRoom is the storage for the panel of a front of order m. A 2 × 2 pivot
// may start in its last column.
func panelRoom(m int) int { return dense.Stride(m) * (min(m, panelWidth) + 1) }

// blocked factors a front a panel at a time. Only a column that is tried as a
// pivot is brought up to date at once, in the panel, so a failure spoils nothing.
type blocked struct {
	*front
	first     int       // the first pivot whose update is outstanding
	panel     []float64 // LD for the pivots from first on, with zeros under each column
	stride    int
	magnitude []float64 // by row of the front
	inertia   *Inertia
}

func (f *Factor) eliminateBlocked(fr *front) error {
	b := blocked{fr, fr.done, f.panel, dense.Stride(fr.size), f.gathered[:fr.size], &f.inertia}
	for i, row := range fr.rows {
		b.magnitude[i] = f.magnitude[row]
	}
	// The candidates are tried in a cycle, until all that are left have failed in turn.
	for next, failures := b.done, 0; failures < b.candidates-b.done; next++ {
		if next < b.done || next >= b.candidates {
			next = b.done
		}
		before := b.done
		if err := b.try(next); err != nil {
			return err
		}
		if failures++; b.done > before {
			failures = 0
		}
		work := b.size
		if b.done-b.first >= panelWidth {
			b.update()
			work *= b.size - b.done
		}
		if err := f.meter.Spend(work); err != nil {
			return err
		}
	}
	b.update()
	for i, row := range fr.rows {
		f.magnitude[row] = b.magnitude[i]
	}
	return nil
}

// outstanding returns the updates that the columns from c on have yet to get.
func (b *blocked) outstanding(c int) dense.Product {
	return dense.Product{
		W: b.panel[b.done:], WStride: b.stride,
		L: b.a[b.first*b.size+c:], LStride: b.size,
		Rows: b.size - b.done, Depth: b.done - b.first,
	}
}

// update applies the outstanding updates.
func (b *blocked) update() {
	m, j := b.size, b.done
	if j > b.first && j < m {
		p := b.outstanding(j)
		p.SubtractFrom(b.a[j*m+j:], m)
	}
	b.first = j
}

// load brings column c up to date in the panel, as that of pivot number slot.
// It returns the column without its diagonal entry, and that entry.
func (b *blocked) load(c, slot int) (w []float64, diagonal float64) {
	m, j := b.size, b.done
	w = b.panel[(slot-b.first)*b.stride:][:b.stride]
	for i := j; i < c; i++ {
		w[i] = b.a[i*m+c]
	}
	copy(w[c:], b.column(c))
	*(*[dense.Padding]float64)(w[m:]) = [dense.Padding]float64{}
	if j > b.first {
		p := b.outstanding(c)
		p.SubtractColumnFrom(w[j:])
	}
	diagonal, w[c] = w[c], 0
	return w[:m], diagonal
}

// try eliminates column c if it can: alone, as a null column, or with the
// candidate that has its largest entry. Failing that, it tries that one alone.
func (b *blocked) try(c int) error {
	j := b.done
	w, d := b.load(c, j)
	largest := dense.MaxAbs(w[j:])
	if acceptable(d, largest, b.magnitude[c], b.threshold) {
		b.takeSingle(c, w, d)
		return nil
	}
	if !finite(d) || !finite(largest) {
		return ErrNotFinite
	}
	if b.isNull(c, w, d) {
		b.move(c, j, 0)
		clear(w[j:])
		b.dropColumn(b.inertia)
		return nil
	}
	partner := j + strongest(w[j:b.candidates])
	if partner < j {
		return nil
	}

	v, e := b.load(partner, j+1)
	pivot := block{d, w[partner], e}
	w[partner], v[c] = 0, 0
	others := [2]float64{dense.MaxAbs(w[j:]), dense.MaxAbs(v[j:])}
	if !finite(e) || !finite(others[1]) {
		return ErrNotFinite
	}
	if inv, ok := pivot.invert(others, [2]float64{b.magnitude[c], b.magnitude[partner]}, b.threshold); ok {
		b.move(c, j, 2)
		if partner == j {
			partner = c
		}
		b.move(partner, j+1, 2)
		b.takePair(w, v, pivot, inv)
	} else if acceptable(e, max(others[1], math.Abs(pivot.b)), b.magnitude[partner], b.threshold) {
		copy(w[j:], v[j:])
		w[c] = pivot.b
		b.takeSingle(partner, w, e)
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// isNull reports whether column c, with diagonal d, holds only rounding error.
func (b *blocked) isNull(c int, w []float64, d float64) bool {
	if math.Abs(d) > roundoff*b.magnitude[c]+tiny {
		return false
	}
	scale := roundoff * math.Sqrt(b.magnitude[c])
	for i := b.done; i < b.size; i++ {
		if math.Abs(w[i]) > scale*math.Sqrt(b.magnitude[i])+tiny {
			return false
		}
	}
	return true
}

// move swaps row and column from into the earlier place to. The panel has the
// given number of columns loaded beyond its pivots.
func (b *blocked) move(from, to, loaded int) {
	if from == to {
		return
	}
	b.swap(to, from)
	b.magnitude[to], b.magnitude[from] = b.magnitude[from], b.magnitude[to]
	for k := range b.done - b.first + loaded {
		w := b.panel[k*b.stride:]
		w[to], w[from] = w[from], w[to]
	}
}

func (b *blocked) takeSingle(c int, w []float64, d float64) {
	j := b.done
	b.move(c, j, 1)
	dense.Scale(b.column(j)[1:], b.magnitude[j+1:], w[j+1:], 1/d)
	b.inverse[j] = inverse{diagonal: 1 / d}
	b.inertia.Negative += negative(d)
	b.done++
}

func (b *blocked) takePair(w, v []float64, pivot, inv block) {
	j := b.done
	x, y := b.column(j)[2:], b.column(j + 1)[1:]
	w, v = w[j+2:], v[j+2:]
	magnitude := b.magnitude[j+2:]
	p, q := pivot.bound()
	for i := range x {
		s, t := inv.a*w[i]+inv.b*v[i], inv.b*w[i]+inv.c*v[i]
		x[i], y[i] = s, t
		magnitude[i] += p*s*s + q*t*t
	}
	b.recordPair(pivot, inv, b.inertia)
}
