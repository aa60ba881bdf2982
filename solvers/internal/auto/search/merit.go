package search

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/iterate"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Merit accepts a trial that lowers the step's own subproblem, the augmented Lagrangian, by
// Armijo's rule. The subproblem's δ must be positive. The zero value is ready.
type Merit struct {
	subproblem iterate.Subproblem
	from       float64
	line       Line
}

func (m *Merit) value(x *iterate.Iterate) float64 {
	p := m.subproblem
	return p.Objective(x) + kernels.Dot(p.Lambda, x.C) + kernels.NormSq(x.C)/2/p.Delta
}

// Begin implements [Acceptance].
func (m *Merit) Begin(x *iterate.Iterate, d *iterate.Step, jp []float64) Line {
	m.subproblem = d.Subproblem
	m.from = m.value(x)
	m.line = Line{
		Slope:    d.Slope(x) + kernels.Dot(d.Lambda, jp) + kernels.Dot(x.C, jp)/d.Delta,
		Noise:    defaults.Roundings * core.Epsilon * (math.Abs(m.from) + d.Sigma*math.Abs(x.F) + kernels.SumAbs(x.Y)),
		Shortest: max(defaults.ShortestMeritStep*d.Alpha, 1/defaults.Huge), CorrectedTrials: defaults.MeritCorrectedTrials,
	}
	return m.line
}

// Accepts implements [Acceptance].
func (m *Merit) Accepts(trial *iterate.Iterate, alpha float64) bool {
	return m.value(trial)-m.from <= defaults.Armijo*alpha*m.line.Slope+m.line.Noise
}

// Record implements [Acceptance]. A merit function keeps no history.
func (*Merit) Record(*iterate.Iterate, float64) {}
