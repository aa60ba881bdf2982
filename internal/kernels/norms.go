package kernels

import "math"

// MaxAbs returns ‖v‖∞, which is NaN if an element is.
func MaxAbs(v []float64) float64 {
	// Without their signs, floats are ordered as their bits are, and NaN comes last.
	var greatest uint64
	for _, element := range v {
		greatest = max(greatest, math.Float64bits(element)<<1)
	}
	return math.Float64frombits(greatest >> 1)
}

// SumAbs returns ‖v‖₁.
func SumAbs(v []float64) (sum float64) {
	for _, element := range v {
		sum += math.Abs(element)
	}
	return sum
}

// Norm returns ‖v‖₂.
func Norm(v []float64) float64 { return math.Sqrt(NormSq(v)) }

// Scale sets dst = a·v.
func Scale(dst []float64, a float64, v []float64) { Mix(dst, a, v, 0, v) }

// Allocate makes each of the vectors, with the given length.
func Allocate(length int, vectors ...*[]float64) {
	for _, vector := range vectors {
		*vector = Make[float64](length)
	}
}
