package kernels

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestSinAndCosAgreeWithPackageMath(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, size := range []float64{0, 1e-200, 1e-5, 0.7, 4, 1e3, 1e7, 1e30} {
		x, sin, cos := make([]float64, 203), make([]float64, 203), make([]float64, 203)
		for i := range x {
			x[i] = size * (2*r.Float64() - 1)
		}
		Sin(sin, x)
		Cos(cos, x)
		for i, v := range x {
			check.Near(t, "sin", sin[i], math.Sin(v), 4e-16*min(1, math.Abs(v)))
			check.Near(t, "cos", cos[i], math.Cos(v), 4e-16)
		}
	}
	x := []float64{math.Pi, math.Inf(1), math.NaN(), 0}
	Sin(x, x)
	check.Equal(t, "the sines that are NaN", [2]bool{math.IsNaN(x[1]), math.IsNaN(x[2])}, [2]bool{true, true})
	check.Near(t, "the sine of π, rounded", x[0], 1.2246467991473532e-16, 1e-30)
}
