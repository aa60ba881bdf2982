package lalm

import (
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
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
	return backtrack.Method{Rho: m.Rho, Beta: m.Beta, SOC: m.SOC}.Solve(run)
}
