package core

import (
	"fmt"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// slopeAt differentiates a function of one free variable, whose scale is |x| or 1.
func slopeAt(f func(float64) float64, x float64) (slope, estimatedError float64) {
	l := newLadder(1, 1, func(dst, x []float64) { dst[0] = f(x[0]) })
	l.MoveTo([]float64{x})
	l.Differentiate(axis{Scale: max(1, math.Abs(x)), Lower: math.Inf(-1), Upper: math.Inf(1)})
	return l.Slope[0], l.Error[0]
}

// Near its minimum at 15.8 the function is flat on the first rung, which gives its rounding away.
func TestARoundedFunctionKeepsItsSlopeAndAdmitsItsError(t *testing.T) {
	for x := 12.0; x < 20; x += 0.037 {
		slope, estimate := slopeAt(func(x float64) float64 { return math.Round(100*(500/x+2*x)) / 100 }, x)
		what, want := fmt.Sprintf("the slope at %.4g", x), 2-500/(x*x)
		check.Near(t, what, slope, want, 0.1)
		if math.Abs(x-15.8) > 0.5 { // any nearer, f is at its least cent, and its slope may well be 0
			check.Near(t, what+", to its estimated error", slope, want, 2*estimate)
		}
	}
}

func TestAHingeIsNotTakenForRounding(t *testing.T) {
	for x, want := range map[float64]float64{-0.5: 0, -1e-3: 0, -1e-5: 0, 1e-5: 3, 1e-3: 3, 0.5: 3} {
		slope, estimate := slopeAt(func(x float64) float64 { return 1 + 3*max(0, x) }, x)
		check.AllNear(t, fmt.Sprint("the slope and its error at ", x), []float64{slope, estimate}, []float64{want, 0}, 1e-6)
	}
}

func TestAFeatureFarNarrowerThanXIsFound(t *testing.T) {
	for _, centre := range []float64{1e3, 1e6, 1e8} {
		slope, _ := slopeAt(func(x float64) float64 { return -math.Exp(-(x - centre) * (x - centre)) }, centre+0.5)
		check.Near(t, fmt.Sprint("the slope near ", centre), slope, math.Exp(-0.25), 1e-5)
	}
}
