package ldl

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
)

// smallFront is the order up to which plain loops beat the blocked kernels.
const smallFront = 20

// eliminateSmall takes the columns in order, updating the front after each. It
// reports false if one fails, and a search among the rest might do better.
func (f *Factor) eliminateSmall(fr *front) bool {
	for fr.done < fr.candidates {
		if f.takeNext(fr) {
			continue
		}
		if fr.done+1 == fr.candidates {
			return fr.candidates < fr.size
		}
		if !f.takeNextPair(fr) {
			return false
		}
	}
	return true
}

// takeNext eliminates the next column, if it is a 1 × 1 pivot.
func (f *Factor) takeNext(fr *front) bool {
	j := fr.done
	column := fr.column(j)
	d, below := column[0], column[1:]
	if !acceptable(d, dense.MaxAbsShort(below), f.magnitude[fr.rows[j]], fr.threshold) {
		return false
	}
	r := 1 / d
	magnitude, rows := f.magnitude, fr.rows[j+1:][:len(below)]
	for i, w := range below {
		magnitude[rows[i]] += math.Abs(w * r * w)
	}
	dense.Eliminate(below, fr.a[(j+1)*(fr.size+1):], fr.size, r)
	fr.inverse[j] = inverse{diagonal: r}
	f.inertia.Negative += negative(d)
	fr.done++
	return true
}

// takeNextPair eliminates the next column and the candidate that has its largest
// entry, if they are a 2 × 2 pivot.
func (f *Factor) takeNextPair(fr *front) bool {
	j := fr.done
	first, second := fr.column(j), fr.column(j+1)
	partner := strongest(first[1 : fr.candidates-j])
	if partner < 0 {
		return false
	}
	if partner > 0 {
		fr.swap(j+1, j+1+partner)
	}
	pivot := block{first[0], first[1], second[0]}
	w := first[2:]
	v, rows := second[1:][:len(w)], fr.rows[j+2:][:len(w)]
	inv, ok := pivot.invert(
		[2]float64{dense.MaxAbsShort(w), dense.MaxAbsShort(v)},
		[2]float64{f.magnitude[fr.rows[j]], f.magnitude[fr.rows[j+1]]}, fr.threshold)
	if !ok {
		return false
	}
	p, q := pivot.bound()
	at := (j + 2) * (fr.size + 1)
	for i := range w {
		s, t := inv.a*w[i]+inv.b*v[i], inv.b*w[i]+inv.c*v[i]
		target := fr.a[at-i:][:len(w)]
		for k := i; k < len(w); k++ {
			target[k] -= s*w[k] + t*v[k]
		}
		w[i], v[i] = s, t
		f.magnitude[rows[i]] += p*s*s + q*t*t
		at += fr.size + 1
	}
	fr.recordPair(pivot, inv, &f.inertia)
	return true
}
