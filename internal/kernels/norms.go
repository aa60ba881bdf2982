package kernels

import "math"

// Larger is max for numbers that are not negative. Their bits are in the same order, with NaN last, and
// comparing those takes a fraction of the time.
func Larger(a, b float64) float64 {
	return math.Float64frombits(max(math.Float64bits(a), math.Float64bits(b)))
}

// Greatest is a running maximum of sizes, which is NaN once one is. The zero value is 0.
type Greatest uint64

// With returns the maximum after |v|.
func (g Greatest) With(v float64) Greatest { return max(g, Greatest(math.Float64bits(v)<<1)) }

// Value returns the maximum.
func (g Greatest) Value() float64 { return math.Float64frombits(uint64(g) >> 1) }

// MaxAbs returns ‖v‖∞, which is NaN if an element is.
func MaxAbs(v []float64) float64 {
	var greatest Greatest
	for _, element := range v {
		greatest = greatest.With(element)
	}
	return greatest.Value()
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
