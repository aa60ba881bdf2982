package large_test

import (
	"runtime"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/large"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestVanDerPolDerivatives(t *testing.T) {
	problem, x := large.VanDerPol(6)
	check.OK(t, solvers.CheckDerivatives(problem, seeds.FillNormal(x, seeds.Stream(1, "x"))))
}

// solveVanDerPol returns the least f, and the bytes allocated on the way.
func solveVanDerPol(t *testing.T, steps int) (f, bytes float64) {
	t.Helper()
	problem, x0 := large.VanDerPol(steps)
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	result, err := solvers.Minimize(t.Context(), problem, x0, nil, nil)
	runtime.ReadMemStats(&after)
	check.OK(t, err)
	check.Between(t, "iterations", result.Iterations, 1, 30)
	return result.F, float64(after.TotalAlloc - before.TotalAlloc)
}

func TestTenThousandConstraints(t *testing.T) {
	coarse, small := solveVanDerPol(t, 500)
	middle, _ := solveVanDerPol(t, 1000)
	fine, large := solveVanDerPol(t, 5000)
	// Euler's method is of first order, so two grids predict a third.
	check.Near(t, "f on the finest grid", fine, middle+0.8*(middle-coarse), 1e-4)
	check.Between(t, "memory for ten times the constraints", large/small, 1, 15)
}

func TestBoundedVanDerPolMeetsItsLimits(t *testing.T) {
	small, start := large.BoundedVanDerPol(6)
	check.OK(t, solvers.CheckDerivatives(small, seeds.FillNormal(start, seeds.Stream(1, "bounded"))))

	problem, start := large.BoundedVanDerPol(500)
	result, err := solvers.Minimize(t.Context(), problem, start, nil, nil)
	check.OK(t, err)
	check.Between(t, "iterations", result.Iterations, 1, 50)
	leastV, greatestU := 0.0, 0.0
	for step := range slices.Chunk(result.X, 3) {
		greatestU, leastV = max(greatestU, step[0]), min(leastV, step[2])
	}
	check.AllNear(t, "the extremes of u and v", []float64{greatestU, leastV}, []float64{0.75, -0.4}, 1e-6)
}
