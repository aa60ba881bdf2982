package host

import (
	"math"
	"math/rand/v2"

	"github.com/nrlalm/nrlalm/internal/kernels"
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

// Norm returns ‖v‖₂.
func Norm(v []float64) float64 { return math.Sqrt(kernels.NormSq(v)) }

// Scale sets dst = a·v.
func Scale(dst []float64, a float64, v []float64) { kernels.Mix(dst, a, v, 0, v) }

// Gap returns how far v is inside the limit that a multiplier presses on: the lower, if it is positive.
func Gap(multiplier, v, lower, upper float64) float64 {
	switch {
	case lower == upper:
		return 0
	case multiplier > 0:
		return max(0, v-lower)
	}
	return max(0, upper-v)
}

// Allocate makes each of the vectors, with the given length.
func Allocate(length int, vectors ...*[]float64) {
	for _, vector := range vectors {
		*vector = kernels.Make[float64](length)
	}
}

// Random returns numbers that look random, but are the same on every run.
func Random(stream int) *rand.Rand { return rand.New(rand.NewPCG(0x9e3779b97f4a7c15, uint64(stream))) }

// Weight returns element j of a fixed vector that looks random, one for each draw. Its
// elements have either sign, and a size between ½ and 1½.
func Weight(draw, j int) float64 {
	bits := (uint64(draw)<<40 + uint64(j) + 1) * 0x9e3779b97f4a7c15 // SplitMix64 (Steele, Lea and Flood, 2014)
	bits = (bits ^ bits>>30) * 0xbf58476d1ce4e5b9
	uniform := float64(int64((bits^bits>>27)*0x94d049bb133111eb)) / (1 << 63)
	return uniform + math.Copysign(0.5, uniform)
}
