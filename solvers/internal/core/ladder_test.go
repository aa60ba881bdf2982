package core

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestStepsSuitTheFunction(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		name                      string
		f                         func(float64) float64
		x, lower, want, tolerance float64
	}{
		{"ordinary", math.Exp, 1, -inf, math.E, 1e-10},
		{"beside a large constant", func(x float64) float64 { return 1e9 + math.Exp(x) }, 1, -inf, math.E, 1e-4},
		{"far finer than its scale", func(x float64) float64 { return math.Sin(1e7 * x) }, 0, -inf, 1e7, 1e-1},
		{"next to a pole", math.Log, 1e-9, -inf, 1e9, 1e1},
		{"on a bound", math.Exp, 0, 0, 1, 1e-9},
	} {
		l := newLadder(1, 1, func(dst, x []float64) {
			check.Between(t, c.name+": x", x[0], c.lower, inf)
			dst[0] = c.f(x[0])
		})
		l.MoveTo([]float64{c.x})
		l.Differentiate(axis{Scale: 1, Lower: c.lower, Upper: inf})
		check.Near(t, c.name, l.Slope[0], c.want, c.tolerance)
		check.Between(t, c.name+": the error, over its estimate", math.Abs(l.Slope[0]-c.want)/l.Error[0], 0, 2)
	}
}

func TestEachValueGetsItsOwnStep(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		x, rate := rapid.Float64Range(-1, 1).Draw(t, "x"), math.Pow(10, rapid.Float64Range(0, 4).Draw(t, "digits"))
		l := newLadder(1, 2, func(dst, v []float64) { dst[0], dst[1] = math.Atan(rate*(v[0]-x)), 3*v[0] })
		l.MoveTo([]float64{x})
		l.Differentiate(axis{Scale: 1, Lower: -1, Upper: 1})
		check.AllNear(t, "slopes", []float64{l.Slope[0] / rate, l.Slope[1]}, []float64{1, 3}, 1e-7)
	})
}
