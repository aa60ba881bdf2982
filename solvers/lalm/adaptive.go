package lalm

import (
	"cmp"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
	"github.com/nrlalm/nrlalm/solvers/internal/param"
)

// Adaptive is NR-LALM as the paper times it. A trial must achieve 5% of the
// predicted fall in the augmented Lagrangian, or β doubles; a first trial that
// achieves all of it halves β. β stays in [1e-4, 1e8]. The paper's theorems are
// about [Fixed], not this.
type Adaptive struct {
	// Rho is the penalty ρ, and Beta the first β. Both are required.
	Rho, Beta float64
	// SOC adds the second-order correction.
	SOC bool
}

// Solve implements [solvers.Method].
func (m Adaptive) Solve(run *solvers.Run) error {
	rho, beta := m.Rho, m.Beta
	if err := cmp.Or(param.Positive("Rho", rho), param.Positive("Beta", beta)); err != nil {
		return err
	}
	x, lambda := run.Start()
	next, step := run.NewPoint(), solvers.NewStep(run.Oracle())
	var outcome verdict
	try := func(beta float64) (bool, error) {
		if err := step.Take(next, x.Slope(lambda), rho, beta); err != nil {
			return false, err
		}
		// A trial point where the correction breaks down is rejected like any other.
		outcome = rejected
		if !m.SOC || step.Correct(next) == nil {
			outcome = judge(x.Lagrangian(lambda, rho), next.Lagrangian(lambda, rho), step.Predicted)
		}
		return outcome != rejected, nil
	}
	for run.Continue(x, lambda) {
		accepted, rejections, err := backtrack.Search(run, beta, try)
		if err != nil {
			return err
		}
		x, next = next, x
		kernels.AddScaled(lambda, rho, x.C())
		if beta = accepted; rejections == 0 && outcome == excellent {
			beta = backtrack.Halve(beta)
		}
	}
	return nil
}

type verdict int

const (
	rejected verdict = iota
	acceptable
	excellent
)

// judge compares the fall in the augmented Lagrangian with the predicted one.
func judge(before, after, predicted float64) verdict {
	const sufficient = 0.05
	actual, noise := before-after, backtrack.Noise(before)
	switch {
	case !backtrack.Finite(after):
		return rejected
	case predicted <= noise: // the ratio would be rounding error
		if actual >= -noise {
			return excellent
		}
	case actual >= predicted:
		return excellent
	case actual >= sufficient*predicted:
		return acceptable
	}
	return rejected
}
