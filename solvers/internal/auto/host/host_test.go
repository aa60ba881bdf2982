package host_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

func TestNormsDoNotHideNaN(t *testing.T) {
	v := []float64{3, -4, 0}
	check.AllNear(t, "norms", []float64{host.SumAbs(v), host.Norm(v), host.MaxAbs(v), host.MaxAbs(nil)}, []float64{7, 5, 4, 0}, 0)
	check.Equal(t, "the greatest float is finite", host.Finite(math.MaxFloat64), true)
	for _, bad := range []float64{math.NaN(), -math.NaN(), math.Inf(1), math.Inf(-1)} {
		for j := range v {
			spoilt := slices.Replace(slices.Clone(v), j, j+1, bad)
			check.Equal(t, fmt.Sprint("‖", spoilt, "‖∞ is finite"), host.Finite(host.MaxAbs(spoilt)), false)
		}
	}
}

func TestWeightsLookRandomAndAreNeverSmall(t *testing.T) {
	const n = 10000
	var sum, acrossDraws, alongDraw float64
	for j := range n {
		weight := host.Weight(1, j)
		check.Between(t, "its size", math.Abs(weight), 0.5, 1.5)
		sum, acrossDraws, alongDraw = sum+weight, acrossDraws+weight*host.Weight(-1, j), alongDraw+weight*host.Weight(1, j+1)
	}
	check.AllNear(t, "the mean and the correlations", []float64{sum / n, acrossDraws / n, alongDraw / n}, []float64{0, 0, 0}, 4/math.Sqrt(n))
}

func TestOnlyAFailureToGetFurtherIsGivingUp(t *testing.T) {
	for err, want := range map[error]bool{
		host.Fail(host.Stalled, "stalled"):                              true,
		fmt.Errorf("wrapped: %w", host.Fail(host.Infeasible, "no way")): true,
		host.Fail(host.Unbounded, "unbounded"):                          false,
		context.Canceled:                                                false,
	} {
		check.Equal(t, err.Error(), host.GaveUp(err), want)
	}
}
