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
