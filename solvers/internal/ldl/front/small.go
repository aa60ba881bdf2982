package front

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
)

// smallFront is the order up to which plain loops beat the blocked kernels.
const smallFront = 20

// eliminateSmall takes the columns in order, updating the front after each. It
// reports false if one fails, and a search among the rest might do better.
func (fr *Front) eliminateSmall() bool {
	for fr.Done < fr.Candidates {
		if fr.takeNext() {
			continue
		}
		left := fr.Candidates - fr.Done
		if left == 1 {
			return fr.Candidates < fr.Size
		}
		partner := strongest(fr.column(fr.Done)[1:left])
		if partner < 0 {
			return false
		}
		if partner > 0 {
			fr.swap(fr.Done+1, fr.Done+1+partner)
		}
		if !fr.takeNextPair(fr.Threshold) {
			return false
		}
	}
	return true
}

// takeNext eliminates the next column if it is a 1 × 1 pivot, with its neighbour if
// that is much better.
func (fr *Front) takeNext() bool {
	j := fr.Done
	column := fr.column(j)
	d, below := column[0], column[1:]
	largest := dense.MaxAbsShort(below)
	if !Acceptable(d, largest, fr.Magnitude[fr.Rows[j]], fr.Threshold) {
		return false
	}
	if fr.isPoor(d, largest) && j+1 < fr.Candidates && isStrong(below[0], largest) && fr.takeNextPair(good) {
		return true
	}
	r := 1 / d
	magnitude, rows := fr.Magnitude, fr.Rows[j+1:][:len(below)]
	for i, w := range below {
		magnitude[rows[i]] += math.Abs(w * r * w)
	}
	dense.Eliminate(below, fr.A[(j+1)*(fr.Stride+1):], fr.Stride, r)
	fr.recordSingle(r)
	return true
}

// takeNextPair eliminates the next two columns, if they are a 2 × 2 pivot.
func (fr *Front) takeNextPair(threshold float64) bool {
	j := fr.Done
	first, second := fr.column(j), fr.column(j+1)
	pivot := block{first[0], first[1], second[0]}
	w := first[2:]
	v, rows := second[1:][:len(w)], fr.Rows[j+2:][:len(w)]
	inv, ok := pivot.invert(
		[2]float64{dense.MaxAbsShort(w), dense.MaxAbsShort(v)},
		[2]float64{fr.Magnitude[fr.Rows[j]], fr.Magnitude[fr.Rows[j+1]]}, threshold)
	if !ok {
		return false
	}
	pair := pivot.pair(inv)
	pair.Eliminate(w, v, fr.A[(j+2)*(fr.Stride+1):], fr.Stride)
	for i, row := range rows {
		fr.Magnitude[row] += pair.P*w[i]*w[i] + pair.Q*v[i]*v[i]
	}
	fr.recordPair(pivot, inv)
	return true
}
