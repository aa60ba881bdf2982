//go:build !amd64 || purego

package dense

const useAVX2 = false

// These only let the dispatching code compile: useAVX2 guards every call.
var (
	hasAVX512 func() bool

	stripAVX512, stripAVX2 func(c, w, l *float64, wStride, lStride, rows, depth, cStride int)
	columnAVX2             func(c, w, l *float64, wStride, lStride, rows, depth int)

	maxAbsAVX2 func(x []float64) float64
	scaleAVX2  func(l, magnitude, w []float64, r float64)

	scalePairAVX2     func(p *Pair, x, y, magnitude, w, v *float64, n int)
	eliminatePairAVX2 func(p *Pair, w, v, a *float64, n, stride int)

	packAVX2        func(packed, a *float64, stride, n, columns int)
	clearAVX2       func(a *float64, stride, rows int)
	expandAddAVX512 func(a *float64, stride int, places []int32, packed *float64, octets []octet)

	eliminateAVX2 func(w []float64, a *float64, stride int, r float64, rows *int32, magnitude *float64)
	extendAddAVX2 func(a *float64, stride int, places []int32, packed *float64)

	subtractFourAVX2, dotFourAVX2 func(y, a []float64, stride int, s *[4]float64)

	eliminateBandAVX2                 func(a *float64, stride, first, last int, end *int32, magnitude, inverse *float64, threshold float64) int
	forwardBandAVX2, backwardBandAVX2 func(a *float64, stride, first, last int, end *int32, x *float64)
)
