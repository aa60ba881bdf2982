package core

import (
	"math"
	"math/rand/v2"
	"slices"
)

// The limits of floating point.
const (
	Huge       = 1e100 // three factors up to this size neither overflow nor underflow
	Infinity   = 1e19  // modelling languages write an open bound as this, or more
	Roundings  = 10.0  // the error of a function's value, in units of its last place (IPOPT)
	Indistinct = 1e-13 // a relative change that may be rounding alone
)

// Epsilon is the spacing of float64 at 1.
const Epsilon = 0x1p-52

// Finite reports whether v is neither NaN nor infinite.
func Finite(v float64) bool { return !math.IsNaN(v - v) }

// Positive checks a method's parameter. It returns an error with the status Invalid unless 0 < value < ∞.
func Positive[T int | float64](name string, value T) error {
	if value > 0 && Finite(float64(value)) {
		return nil
	}
	return Fail(Invalid, "%s must be positive and finite, not %v", name, value)
}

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

// firstNotFinite returns the index of the first NaN or infinity, or −1.
func firstNotFinite(x []float64) int {
	return slices.IndexFunc(x, func(v float64) bool { return !Finite(v) })
}
