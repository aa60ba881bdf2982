package auto

import (
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
)

// The row x = −1 and the bound x ≥ 0 exclude each other, so Newton's step sends y far off.
func TestAfterAJamTheConstraintsGiveWay(t *testing.T) {
	problem := autotest.Problem{
		F:     func(x autotest.X) complex128 { return x[0] },
		C:     []autotest.Function{func(x autotest.X) complex128 { return x[0] + 1 }},
		Lower: []float64{0}, Upper: []float64{1}, Start: []float64{1e-10},
	}
	dualStep := func(lastAlpha, lastY float64) float64 {
		run := problem.Run(t, nil)
		p := &parts{checker: termination.NewChecker(run)}
		p.x, p.trial = problem.Iterate(t, 1e-10)
		p.d, p.system, p.search = newton.NewStep(p.x), autotest.System(t, p.x, p.x.BarrierProblem(p.x.Mu)), newLineSearch(p.x, t.Context().Err)
		p.d.Alpha, p.d.Y[0] = lastAlpha, lastY
		newRule := BarrierRules[0].New
		_, _, err := (&regular{newRule: newRule, rule: newRule(true), filter: newFilter(p.x)}).step(p)
		check.OK(t, err)
		return p.d.Y[0]
	}
	check.Between(t, "the step in y after a jam, over the ordinary one", dualStep(1e-6, 1e8)/dualStep(1, 1e8), 0, 1e-2)
	check.Equal(t, "the step in y after a short step that hardly moved y", dualStep(1e-6, 1), dualStep(1, 1))
}
