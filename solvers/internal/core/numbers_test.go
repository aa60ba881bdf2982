package core_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

func TestWeightsLookRandomAndAreNeverSmall(t *testing.T) {
	const n = 10000
	var sum, acrossDraws, alongDraw float64
	for j := range n {
		weight := core.Weight(1, j)
		check.Between(t, "its size", math.Abs(weight), 0.5, 1.5)
		sum, acrossDraws, alongDraw = sum+weight, acrossDraws+weight*core.Weight(-1, j), alongDraw+weight*core.Weight(1, j+1)
	}
	check.AllNear(t, "the mean and the correlations", []float64{sum / n, acrossDraws / n, alongDraw / n}, []float64{0, 0, 0}, 4/math.Sqrt(n))
}

func TestOnlyNaNAndInfinityAreNotFinite(t *testing.T) {
	for v, want := range map[float64]bool{0: true, math.MaxFloat64: true, math.NaN(): false, math.Inf(1): false, math.Inf(-1): false} {
		check.Equal(t, fmt.Sprint(v, " is finite"), core.Finite(v), want)
	}
}
