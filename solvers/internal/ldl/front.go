package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
)

// smallFront is the order up to which plain loops beat the blocked kernels.
const smallFront = 12

// front is the dense matrix that is being factored.
type front struct {
	a          []float64 // by columns, size apart; what lies above the diagonal is ignored
	rows       []int32   // the row of the matrix for each of its rows
	inverse    []inverse
	size       int
	candidates int // the first columns, which are complete and so may be pivots
	done       int // the first columns, which are eliminated
	threshold  float64
}

// column returns column j from the diagonal down.
func (fr *front) column(j int) []float64 { return fr.a[j*fr.size+j : (j+1)*fr.size] }

// swap exchanges the rows and columns i ≤ j.
func (fr *front) swap(i, j int) {
	a, m := fr.a, fr.size
	fr.rows[i], fr.rows[j] = fr.rows[j], fr.rows[i]
	for k := range i {
		a[k*m+i], a[k*m+j] = a[k*m+j], a[k*m+i]
	}
	a[i*m+i], a[j*m+j] = a[j*m+j], a[i*m+i]
	for k := i + 1; k < j; k++ {
		a[i*m+k], a[k*m+j] = a[k*m+j], a[i*m+k]
	}
	x, y := a[i*m+j+1:(i+1)*m], a[j*m+j+1:(j+1)*m]
	for k := range x {
		x[k], y[k] = y[k], x[k]
	}
}

// eliminate takes as many pivots as it can, and updates the rest of the front.
func (f *Factor) eliminate(fr *front) error {
	if fr.size <= smallFront {
		for fr.done < fr.candidates && f.eliminateNext(fr) {
		}
		if fr.done == fr.candidates {
			return nil
		}
	}
	return f.eliminateBlocked(fr)
}

// eliminateNext takes the next column of a small front as a pivot, if it is one.
func (f *Factor) eliminateNext(fr *front) bool {
	j := fr.done
	column := fr.column(j)
	d, below := column[0], column[1:]
	if !acceptable(d, dense.MaxAbsShort(below), f.magnitude[fr.rows[j]], fr.threshold) {
		return false
	}
	r := 1 / d
	rows := fr.rows[j+1:][:len(below)]
	at := (j + 1) * (fr.size + 1)
	for i, w := range below {
		l := w * r
		source := below[i:]
		target := fr.a[at:][:len(source)]
		for k, v := range source {
			target[k] -= l * v
		}
		below[i] = l
		f.magnitude[rows[i]] += math.Abs(l * w)
		at += fr.size + 1
	}
	fr.inverse[j] = inverse{diagonal: r}
	f.inertia.Negative += int(math.Float64bits(d) >> 63)
	fr.done++
	return true
}
