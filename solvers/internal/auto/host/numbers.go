package host

import "math"

// Epsilon is the spacing of float64 at 1.
const Epsilon = 0x1p-52

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return !math.IsNaN(v - v) }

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
