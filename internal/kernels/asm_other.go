//go:build !amd64 || purego

package kernels

const useAVX2 = false

// These only let the dispatching code compile: useAVX2 guards every call.
var (
	dotAVX2   func(x, y []float64) float64
	mixAVX2   func(dst []float64, a float64, x []float64, b float64, y []float64)
	sweepAVX2 func(dst []float64, keep, a float64, v []float64, b float64, x []float64) (uu, xu float64)
	expAVX2   func(x []float64)
	sinAVX2   func(dst, x []float64, quarters int)

	addAVX2, subAVX2, mulAVX2, divAVX2, sqrtAVX2 func(dst, x, y []float64)

	dotFourAVX2 func(sums *[4]float64, rows []float64, stride int, x []float64)
	addFourAVX2 func(dst, rows []float64, stride int, weights *[4]float64)

	sparseMulAVX2   func(dst []float64, start []int, index []int32, value, x []float64)
	sparseTransAVX2 func(weight []float64, start []int, index []int32, value, dst []float64)
	panelMulAVX2    func(job *panelJob, first, columns int)
	panelOuterAVX2  func(job *panelJob, first, columns int, scale []float64)
)
