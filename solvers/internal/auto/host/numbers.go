package host

import (
	"math"
	"math/rand/v2"
)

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

// Random returns numbers that look random, but are the same on every run.
func Random(stream int) *rand.Rand { return rand.New(rand.NewPCG(0x9e3779b97f4a7c15, uint64(stream))) }

// FillNormal fills dst with the Gaussian numbers of a stream, and returns it.
func FillNormal(dst []float64, stream int) []float64 {
	rng := Random(stream)
	for i := range dst {
		dst[i] = rng.NormFloat64()
	}
	return dst
}
