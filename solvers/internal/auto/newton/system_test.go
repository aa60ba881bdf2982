package newton_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

var sq, plain = autotest.Sq, newton.Subproblem{Sigma: 1}

// line is to find the point of x + y = 1 nearest to (3, 4). That is (0, 1), with λ = 6.
func line(start ...float64) autotest.Problem {
	p := autotest.Circle(start...)
	p.C[0] = func(x autotest.X) complex128 { return x[0] + x[1] - 1 }
	return p
}

func firstStep(t *testing.T, p autotest.Problem) (*newton.Iterate, *newton.Step, *newton.System) {
	x, _ := p.Iterate(t, 1e-4)
	d, system := newton.NewStep(x), autotest.System(t, x, plain)
	check.OK(t, system.Step(d, x, plain))
	return x, d, system
}

func TestOneStepSolvesAQuadraticProgram(t *testing.T) {
	repeated := line(2, 5)
	repeated.C = append(repeated.C, repeated.C[0])
	for _, p := range []autotest.Problem{line(2, 5), repeated} {
		_, d, system := firstStep(t, p)
		check.AllNear(t, "the step", d.V, vec{-2, -4}, 1e-6)
		check.Near(t, "the multiplier", floats.Sum(d.Y), 6, 1e-5)
		check.Equal(t, "δ is needed", system.Delta > 0, len(p.C) > 1)
		check.Equal(t, "convex", system.Beta == 0, true)
	}
}

func TestOnlyCurvatureAlongTheConstraintsNeedsBeta(t *testing.T) {
	for fixed, convex := range []bool{false, true} {
		x, d, system := firstStep(t, autotest.Problem{
			F: func(x autotest.X) complex128 { return sq(x[0]) - sq(x[1]) },
			C: []autotest.Function{func(x autotest.X) complex128 { return x[fixed] - 1 }}, Start: vec{1, 1},
		})
		check.Equal(t, "convex", system.Beta == 0, convex)
		check.Equal(t, "β outweighs the curvature of −2", system.Beta > 2, !convex)
		check.Equal(t, "the step is one of descent", d.Slope(x) < 0, true)
	}
}

func TestANearlySingularMatrixGivesNoAbsurdStep(t *testing.T) {
	_, d, _ := firstStep(t, autotest.Problem{F: func(x autotest.X) complex128 { return 5e-10*sq(x[0]) - x[0] }, Start: vec{1}})
	check.Between(t, "the step, where Newton's is 1e9", d.V[0], 1, 1e8)
}

func TestDampingShortensTheStepsUntilItIsRelaxed(t *testing.T) {
	x, d, system := firstStep(t, line(1, 0))
	length := func() float64 {
		check.OK(t, system.Prepare(x, plain))
		check.OK(t, system.Step(d, x, plain))
		return d.V[1]
	}
	system.Forget(2)
	check.Near(t, "with β equal to the curvature", length(), 0.5, 1e-9)
	system.Damp(3)
	check.Near(t, "with thrice that", length(), 0.25, 1e-9)
	for range 1000 {
		system.Relax()
	}
	check.Near(t, "relaxed", length(), 1, 1e-9)
	check.Equal(t, "β", system.Beta, 0)
}

func TestMultipliersAreFittedUnlessAbsurd(t *testing.T) {
	cusp := line(1e-4, 4)
	cusp.C[0] = func(x autotest.X) complex128 { return sq(x[0]) / 100 }
	for want, p := range map[float64]autotest.Problem{4: autotest.Circle(0.6, 0.8), 0: cusp} {
		x, _, system := firstStep(t, p)
		check.OK(t, system.FitMultipliers(x))
		check.Near(t, "y", x.Y[0], want, 1e-6)
	}
}

// With x ≥ 0 and the row x = 0, every y from −∂f/∂x up is a multiplier.
func TestLeastMultipliersLeaveToABoundWhatItCanTake(t *testing.T) {
	for slope, want := range map[complex128]float64{2: 0, -2: 2} {
		x, _, system := firstStep(t, autotest.Problem{
			F:     func(x autotest.X) complex128 { return slope * x[0] },
			C:     []autotest.Function{func(x autotest.X) complex128 { return x[0] }},
			Lower: vec{0}, Upper: vec{inf}, Start: vec{1e-12},
		})
		x.Y[0], x.Z[0] = 1e9, 1e9
		y, err := system.LeastMultipliers(x, math.Inf(1))
		check.OK(t, err)
		check.Near(t, "y", y[0], want, 1e-6)
	}
}

// The last two rows are nearly parallel, as those of a fine discretisation are. A fit would spoil their multipliers.
func TestARowThatPinsAVariableToItsBoundLeavesTheOtherMultipliersAlone(t *testing.T) {
	x, _, _ := firstStep(t, autotest.Problem{
		F: func(x autotest.X) complex128 { return -2*x[0] - 1e-6*x[2] },
		C: []autotest.Function{
			func(x autotest.X) complex128 { return x[0] },
			func(x autotest.X) complex128 { return x[1] + (1+1e-6)*x[2] },
			func(x autotest.X) complex128 { return x[1] + x[2] },
		},
		Lower: vec{0, -inf, -inf}, Upper: vec{inf, inf, inf}, Start: vec{1e-12, 0, 0},
	})
	copy(x.Y, vec{1e9, 1, -1})
	x.Z[0] = 1e9 - 2
	x.Measure(1)
	check.AllNear(t, "y", x.Unpinned(), vec{2, 1, -1}, 1e-6)
}
