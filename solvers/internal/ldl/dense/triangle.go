package dense

// Pack copies the first columns of the lower triangle of order n from a, leaving no
// gap between them. It returns the rest of packed.
func Pack(packed, a []float64, stride, n, columns int) []float64 {
	for j := range columns {
		packed = packed[copy(packed, a[j*stride+j:][:n-j]):]
	}
	return packed
}

// Eliminate subtracts r·wwᵀ from the lower triangle of a, and then scales w by r.
func Eliminate(w, a []float64, stride int, r float64) {
	if !useAVX2 {
		eliminateGo(w, a, stride, r)
	} else if len(w) > 0 {
		_ = a[(len(w)-1)*(stride+1)]
		eliminateAVX2(w, &a[0], stride, r)
	}
}

func eliminateGo(w, a []float64, stride int, r float64) {
	for j := range w {
		l, source := w[j]*r, w[j:]
		target := a[j*stride+j:][:len(source)]
		for i, v := range source {
			target[i] -= l * v
		}
		w[j] = l
	}
}

// ExtendAdd adds a packed triangle to the given rows and columns of a, which must increase.
func ExtendAdd(a []float64, stride int, places []int32, packed []float64) {
	if !useAVX2 {
		extendAddGo(a, stride, places, packed)
		return
	}
	n := len(places)
	_, _ = a[int(places[n-1])*(stride+1)], packed[n*(n+1)/2-1]
	extendAddAVX2(&a[0], stride, places, &packed[0])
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
