package auto

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	meritCorrectedTrials = 4    // a merit function rejects good steps more often
	armijo               = 1e-4 // the usual share of the predicted fall
	shortestMeritStep    = 1e-9 // thirty halvings
)

// meritFunction accepts a trial that lowers the step's own subproblem, the augmented Lagrangian, by
// Armijo's rule. The subproblem's δ must be positive. The zero value is ready.
type meritFunction struct {
	subproblem newton.Subproblem
	from       float64
	line       expectation
}

func (m *meritFunction) value(x *newton.Iterate) float64 {
	p := m.subproblem
	return p.Objective(x) + kernels.Dot(p.Lambda, x.C) + kernels.NormSq(x.C)/2/p.Delta
}

// Begin implements [acceptance].
func (m *meritFunction) Begin(x *newton.Iterate, d *newton.Step, jp []float64) expectation {
	m.subproblem = d.Subproblem
	m.from = m.value(x)
	m.line = expectation{
		Slope:    d.Slope(x) + kernels.Dot(d.Lambda, jp) + kernels.Dot(x.C, jp)/d.Delta,
		Noise:    core.Roundings * core.Epsilon * (math.Abs(m.from) + d.Sigma*math.Abs(x.F) + kernels.SumAbs(x.Y)),
		Shortest: max(shortestMeritStep*d.Alpha, 1/core.Huge), CorrectedTrials: meritCorrectedTrials,
	}
	return m.line
}

// Accepts implements [acceptance].
func (m *meritFunction) Accepts(trial *newton.Iterate, alpha float64) bool {
	return m.value(trial)-m.from <= armijo*alpha*m.line.Slope+m.line.Noise
}

// Record implements [acceptance]. A merit function keeps no history.
func (*meritFunction) Record(*newton.Iterate, float64) {}
