package dense

import "math"

// ClearStrip zeroes the first rows of eight columns, and perhaps Padding more rows.
func ClearStrip(a []float64, stride, rows int) {
	if useAVX2 {
		_ = a[7*stride+((rows-1)|7)]
		clearAVX2(&a[0], stride, rows)
		return
	}
	for j := range 8 {
		clear(a[j*stride:][:rows])
	}
}

// Pack copies the first columns of the lower triangle of order n from a, leaving no
// gap between them. It returns the rest of packed, and may spoil Padding elements of it.
func Pack(packed, a []float64, stride, n, columns int) []float64 {
	if !useAVX2 {
		return packGo(packed, a, stride, n, columns)
	}
	rest := packed[columns*(2*n-columns+1)/2:]
	_, _ = rest[Padding-1], a[(columns-1)*stride+n+Padding-1]
	packAVX2(&packed[0], &a[0], stride, n, columns)
	return rest
}

func packGo(packed, a []float64, stride, n, columns int) []float64 {
	for j := range columns {
		packed = packed[copy(packed, a[j*stride+j:][:n-j]):]
	}
	return packed
}

// Eliminate subtracts r·wwᵀ from the lower triangle of a, and then scales w by r. It adds
// the size of each update of the diagonal to magnitude, at the given rows, which must be valid.
func Eliminate(w, a []float64, stride int, r float64, rows []int32, magnitude []float64) {
	if !useAVX2 {
		eliminateGo(w, a, stride, r, rows, magnitude)
	} else if len(w) > 0 {
		_, _ = a[(len(w)-1)*(stride+1)], rows[len(w)-1]
		eliminateAVX2(w, &a[0], stride, r, &rows[0], &magnitude[0])
	}
}

func eliminateGo(w, a []float64, stride int, r float64, rows []int32, magnitude []float64) {
	for j := range w {
		l, source := w[j]*r, w[j:]
		magnitude[rows[j]] += math.Abs(l * w[j])
		target := a[j*stride+j:][:len(source)]
		for i, v := range source {
			target[i] -= l * v
		}
		w[j] = l
	}
}

// Extender adds triangles to fronts. Its zero value is ready for use.
type Extender struct{ octets []octet }

// octet is eight rows of a front, and those of a triangle that go there.
type octet struct {
	row, source int32 // the first of each
	mask        uint64
}

// Add adds a packed triangle, which Padding more elements must follow, to the given
// rows and columns of a, which must increase. It spoils the upper triangle.
func (e *Extender) Add(a []float64, stride int, places []int32, packed []float64) {
	if !useAVX2 {
		extendAddGo(a, stride, places, packed)
		return
	}
	n := len(places)
	_, _ = a[int(places[n-1])*(stride+1)+Padding], packed[n*(n+1)/2+Padding-1]
	if n >= 12 && stride%8 == 0 && hasAVX512() {
		expandAddAVX512(&a[0], stride, places, &packed[0], e.group(places))
	} else {
		extendAddAVX2(&a[0], stride, places, &packed[0])
	}
}

func (e *Extender) group(places []int32) []octet {
	if len(e.octets) < len(places) {
		e.octets = make([]octet, 2*len(places))
	}
	last, open := 0, octet{row: places[0] &^ 7}
	for i, place := range places {
		if place&^7 != open.row {
			e.octets[last], open = open, octet{row: place &^ 7, source: int32(i)}
			last++
		}
		open.mask |= 1 << (place & 7)
	}
	e.octets[last] = open
	return e.octets[:last+1]
}

func extendAddGo(a []float64, stride int, places []int32, packed []float64) {
	for j, place := range places {
		column, below := a[int(place)*stride:], places[j:]
		source := packed[:len(below)]
		for i, row := range below {
			column[row] += source[i]
		}
		packed = packed[len(below):]
	}
}
