package newton_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// The first bound is active with a tiny multiplier, and the second is inactive with a tiny gap.
func TestTheStepsShowWhichBoundsAreActiveInAnyUnits(t *testing.T) {
	const tiny = 1e-8
	x, trial := autotest.Problem{
		F:     func(x autotest.X) complex128 { return tiny*x[0] + sq(x[1]/tiny-1) },
		Lower: vec{0, 0}, Upper: vec{inf, inf}, Start: vec{1, tiny},
	}.Iterate(t, tiny)
	d := newton.NewStep(x)
	for _, mu := range (vec{1e-8, 1e-8, 1e-8, 1e-8, 1e-8, 1e-9, 1e-10, 1e-11, 1e-11}) {
		check.OK(t, autotest.System(t, x, x.BarrierProblem(mu)).Step(d, x, x.BarrierProblem(mu)))
		check.Equal(t, "the step is finite", trial.Move(x, d.V, d.Alpha) && trial.Accept(x, d, d.Alpha), true)
		x, trial = trial, x
	}
	check.Equal(t, "z is over the gap", [2]bool{x.Z[0] > x.Gap[0], x.Z[1] > x.Gap[1]}, [2]bool{false, true})
	check.Equal(t, "active", [2]bool{x.Active(0), x.Active(1)}, [2]bool{true, false})
}
