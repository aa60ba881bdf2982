package libsvmtiming

import (
	"math"

	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// A run that was stopped, disturbed or never made leaves a time unknown. So the claims
// are judged on bounds, and get a verdict where it is the same for every value within.

// bounds is what is known of a time, or of a ratio or count made from times.
type bounds struct{ low, high float64 }

var (
	anything = bounds{0, math.Inf(1)}
	// never is the time of a method that failed.
	never = exactly(math.Inf(1))
)

func exactly(value float64) bounds { return bounds{value, value} }

func (b bounds) exact() bool { return b.low == b.high }

// combine applies a statistic that rises with each of its values. Where it has no
// value, as with both 0 and ∞ in a geometric mean, it is 0.
func combine(statistic func([]float64) float64, list []bounds) bounds {
	return bounds{
		zeroIfNaN(statistic(record.Column(list, func(b bounds) float64 { return b.low }))),
		zeroIfNaN(statistic(record.Column(list, func(b bounds) float64 { return b.high }))),
	}
}

// speedUp returns slow/fast. A method that never finishes has no speed-up over any other.
func speedUp(fast, slow bounds) bounds {
	return bounds{zeroIfNaN(slow.low / fast.high), zeroIfNaN(slow.high / fast.low)}
}

func zeroIfNaN(value float64) float64 {
	if math.IsNaN(value) {
		return 0
	}
	return value
}

// truth is whether a rule is met.
type truth int

const (
	undecided truth = iota
	met
	unmet
)

// within asks whether the value lies in [low, high].
func (b bounds) within(low, high float64) truth {
	switch {
	case low <= b.low && b.high <= high:
		return met
	case b.high < low || high < b.low:
		return unmet
	}
	return undecided
}

func (b bounds) atLeast(low float64) truth { return b.within(low, math.Inf(1)) }

// aboveOne and belowOne are the nearest numbers to 1.
var aboveOne, belowOne = math.Nextafter(1, 2), math.Nextafter(1, 0)

// countMet bounds the number of rules that are met.
func countMet(list []truth) (count bounds) {
	for _, t := range list {
		if t == met {
			count.low++
		}
		if t != unmet {
			count.high++
		}
	}
	return count
}
