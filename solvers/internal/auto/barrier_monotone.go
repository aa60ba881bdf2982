package auto

import "github.com/nrlalm/nrlalm/solvers/internal/auto/newton"

// monotone is IPOPT's default rule: μ only ever falls, each time that its barrier problem is solved.
type monotone struct{}

func newMonotone(bool) barrierRule { return monotone{} }

func (monotone) Step(d *newton.Step, x *newton.Iterate, system *newton.System, stalled bool) error {
	return system.Step(d, x, decreaseMu(x, x.BarrierProblem, stalled))
}
