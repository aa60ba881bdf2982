package newton_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

type vec = []float64

var inf = math.Inf(1)

// disc has a bound on each side of x, one on y, and the constraint x² + y² ≤ 1. So v has a slack.
func disc(start ...float64) autotest.Problem {
	p := autotest.Circle(start...)
	p.Lower, p.Upper, p.ConstrLower, p.ConstrUpper = vec{0, 0}, vec{2, inf}, vec{-inf}, vec{0}
	return p
}

// above is to minimise slope·x, with x ≥ lower.
func above(lower, start float64, slope complex128) autotest.Problem {
	return autotest.Problem{
		F:     func(x autotest.X) complex128 { return slope * x[0] },
		Lower: vec{lower}, Upper: vec{inf}, Start: vec{start},
	}
}

func TestSlopeAndForceAreDerivativesOfTheObjective(t *testing.T) {
	const h = 1e-7
	p := disc(0.3, 0.4)
	p.ConstrLower, p.ConstrUpper = nil, nil // an equality, so that no slack is reset
	x, trial := p.Iterate(t, 0.5)
	d, force := newton.NewStep(x), make(vec, 2)
	d.SetTarget(x, x.BarrierProblem(0.5))
	d.V = vec{1, -2}
	trial.Move(x, d.V, h)
	check.Near(t, "the slope", d.Slope(x), (d.Objective(trial)-d.Objective(x))/h, 1e-4)
	d.RightSide(force, x)
	check.Near(t, "the force along the step", floats.Dot(force, d.V), -d.Slope(x), 1e-12)
}

func TestAStepKeepsGapsAndMultipliersPositive(t *testing.T) {
	x, trial := disc(0.3, 0.4).Iterate(t, 0.1)
	check.AllNear(t, "the gaps", x.Gap, vec{0.3, 1.7, 0.4, 0.75}, 1e-15)
	check.Property(t, func(t *rapid.T) {
		d := newton.NewStep(x)
		d.SetTarget(x, x.BarrierProblem(math.Pow(10, rapid.Float64Range(-20, 0).Draw(t, "digits"))))
		d.V = rapid.SliceOfN(rapid.Float64Range(-100, 100), 3, 3).Draw(t, "step")
		d.Complete(x)
		for k, bound := range x.Problem.Bounds {
			product := x.Z[k]*(x.Gap[k]+bound.Sign*d.V[bound.Index]) + x.Gap[k]*d.Z[k]
			check.Near(t, "the linearized gap·z", product, d.Mu, 1e-12)
		}
		check.Equal(t, "finite", trial.Move(x, d.V, d.Alpha) && trial.Accept(x, d, d.Alpha), true)
		check.Equal(t, "positive", min(floats.Min(trial.Gap), floats.Min(trial.Z)) > 0, true)
		if d.Alpha < 1 {
			check.Between(t, "the least share of a gap that is left", floats.Min(floats.DivTo(make(vec, 4), trial.Gap, x.Gap)), 0, 0.15)
		}
	})
}

func TestAGapOutlivesRoundingBesideALargeLimit(t *testing.T) {
	x, trial := above(1e9, 1e9+1, 1).Iterate(t, 0.1)
	for range 20 {
		trial.Move(x, vec{-x.Gap[0]}, 0.9)
		x, trial = trial, x
	}
	check.Equal(t, "x", x.User.X()[0], 1e9)
	check.Near(t, "the gap", x.Gap[0], 1e-20, 1e-21)
}

func TestASlackFollowsItsConstraintOnlyFarFromItsLimit(t *testing.T) {
	x, trial := disc(0.3, 0.4).Iterate(t, 0.1)
	trial.Move(x, vec{0.01, 0, 0}, 1)
	check.AllNear(t, "c and the gap", vec{trial.C[0], trial.Gap[3]}, vec{0, 1 - 0.31*0.31 - 0.16}, 1e-15)
	trial.Move(x, vec{0.7, 0, 0}, 1)
	check.AllNear(t, "c and the gap, outside the disc", vec{trial.C[0], trial.Gap[3]}, vec{0.91, 0.75}, 1e-15)
}

func TestAOneSidedBarrierDoesNotFallWithoutEnd(t *testing.T) {
	near, _ := above(0, 1, 0).Iterate(t, 0.1)
	far, _ := above(0, 1e12, 0).Iterate(t, 0.1)
	check.Equal(t, "the barrier is higher far out", far.Barrier > near.Barrier, true)
}

func TestThePenaltyComesWithBoundsAndVanishesWithMu(t *testing.T) {
	bounded, _ := disc(0.3, 0.4).Iterate(t, 0.1)
	free, _ := autotest.Circle(0.3, 0.4).Iterate(t, 0.1)
	check.Between(t, "δ", bounded.BarrierProblem(0.1).Delta, 1e-20, 1e-6)
	check.Equal(t, "δ at μ = 0", bounded.BarrierProblem(0).Delta, 0)
	check.Equal(t, "δ without bounds", free.BarrierProblem(0.1).Delta, 0)

	bounded.Y[0], bounded.Problem.Units.C[0] = 1e3, 1e4
	check.Between(t, "the violation that δ allows a steep constraint", bounded.BarrierProblem(0.1).Delta*1e3*1e4, 1e-12, 1e-8)
}

func TestManyRowsShareTheViolationThatThePenaltyAllows(t *testing.T) {
	x, _ := disc(0.3, 0.4).Iterate(t, 0.1)
	for rows, want := range map[int]float64{10: 1e-9, 1e5: 1e-6, 1e6: 1e-6} {
		x.Y = slices.Repeat(vec{1}, rows)
		x.Problem.Units.C = x.Y
		check.Near(t, "the sum of δ·y", x.BarrierProblem(0.1).Delta*float64(rows), want, 1e-15)
	}
}

func TestAPointOfTheCentralPathSolvesOnlyItsOwnSubproblem(t *testing.T) {
	const mu = 1e-4
	x, _ := above(0, mu/2, 2).Iterate(t, mu)
	check.Equal(t, "solved with a wrong z", x.Solves(x.BarrierProblem(mu)), false)
	x.Z[0] = 2
	x.Measure(1)
	check.Equal(t, "solved", x.Solves(x.BarrierProblem(mu)), true)
	check.Equal(t, "solved for a far smaller μ", x.Solves(x.BarrierProblem(mu*mu)), false)
}

func TestAWarmStartFitsZAndBarelyLeavesTheBounds(t *testing.T) {
	x, _ := above(0, 0, 2).Iterate(t, 0.1)
	move := vec{0}
	x.StartWarm(1e-6, move)
	check.AllNear(t, "μ, z and the move", vec{x.Mu, x.Z[0], move[0]}, vec{1e-6, 2, 5e-7}, 1e-12)
	x.StartWarm(0, move)
	check.Between(t, "the μ of a solution", x.Mu, 1e-100, 1e-8)
}
