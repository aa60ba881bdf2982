package barrier

import (
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// monotone is IPOPT's default rule: μ only ever falls, each time that its barrier problem is solved.
type monotone struct{}

func newMonotone(bool) Rule { return monotone{} }

func (monotone) Step(d *iterate.Step, x *iterate.Iterate, system *newton.System, stalled bool) error {
	return system.Step(d, x, Decrease(x, x.BarrierProblem, stalled))
}
