//go:build !purego

package dense

import (
	"sync"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

var useAVX2 = kernels.Name() != "go"

// hasAVX512 may be called if useAVX2. It asks late, as a virtual machine is slow to answer.
var hasAVX512 = sync.OnceValue(detectAVX512)

func detectAVX512() bool

//go:noescape
func stripAVX512(c, w, l *float64, wStride, lStride, rows, depth, cStride int)

//go:noescape
func stripAVX2(c, w, l *float64, wStride, lStride, rows, depth, cStride int)

//go:noescape
func columnAVX2(c, w, l *float64, wStride, lStride, rows, depth int)

//go:noescape
func scalePairAVX2(p *Pair, x, y, magnitude, w, v *float64, n int)

//go:noescape
func eliminatePairAVX2(p *Pair, w, v, a *float64, n, stride int)

//go:noescape
func maxAbsAVX2(x []float64) float64

//go:noescape
func scaleAVX2(l, magnitude, w []float64, r float64)

//go:noescape
func subtractFourAVX2(y, a []float64, stride int, s *[4]float64)

//go:noescape
func dotFourAVX2(y, a []float64, stride int, s *[4]float64)

//go:noescape
func extendAddAVX2(a *float64, stride int, places []int32, packed *float64)

//go:noescape
func eliminateAVX2(w []float64, a *float64, stride int, r float64, rows *int32, magnitude *float64)

//go:noescape
func packAVX2(packed, a *float64, stride, n, columns int)

//go:noescape
func clearAVX2(a *float64, stride, rows int)

//go:noescape
func expandAddAVX512(a *float64, stride int, places []int32, packed *float64, octets []octet)

//go:noescape
func eliminateBandAVX2(a *float64, stride, first, last int, end *int32, magnitude, inverse *float64, threshold float64) int

//go:noescape
func forwardBandAVX2(a *float64, stride, first, last int, end *int32, x *float64)

//go:noescape
func backwardBandAVX2(a *float64, stride, first, last int, end *int32, x *float64)
