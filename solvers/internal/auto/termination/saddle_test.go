package termination

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
)

// separable is Σ ½hⱼxⱼ² + tail(x₁) at 0, whose first variable is held by a constraint.
type separable struct {
	h    []float64
	tail func(float64) float64
}

func (s separable) Times(dst, d []float64) bool { return floats.MulTo(dst, s.h, d) != nil }
func (separable) Length(d []float64) float64    { return floats.Norm(d, math.Inf(1)) }

func (separable) Project(dst, r []float64) bool {
	copy(dst, r)
	dst[0] = 0
	return true
}

func (s separable) Gain(d []float64, step, _ float64) float64 {
	return -step*step/2*floats.Dot(d, floats.MulTo(make([]float64, len(d)), s.h, d)) - s.tail(step*d[1])
}

func TestEscapeFindsAWayDownOnlyWhereThereIsOne(t *testing.T) {
	none := func(float64) float64 { return 0 }
	for _, c := range []struct {
		name      string
		curvature float64
		tail      func(float64) float64
		escapes   bool
	}{
		{"a minimum", 1, none, false},
		{"a flat minimum", 0, func(x float64) float64 { return x * x * x * x }, false},
		{"a saddle", -0.5, none, true},
		{"an inflection", 0, func(x float64) float64 { return x * x * x }, true},
		{"a kink", 1, func(x float64) float64 { return -math.Abs(x) }, true},
		{"a slope too slight to show nearby", 0, func(x float64) float64 { return 1e-9 * x }, true},
	} {
		h := slices.Repeat([]float64{1, 2, 3}, 30)
		h[0], h[1] = -100, c.curvature
		if c.curvature == 0 && c.escapes {
			h = h[:2]
		}
		check.Equal(t, c.name, Escape(separable{h, c.tail}, len(h), 20, 1e-8) > 0, c.escapes)
	}
}
