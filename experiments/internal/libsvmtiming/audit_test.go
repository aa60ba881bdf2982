package libsvmtiming

import (
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// On f = Lx²/2 a step multiplies x by 1 − L/β, which is −0.9 for L = 1.9 and β = 1.
func TestZigzagOnAParabola(t *testing.T) {
	parabola := solvers.Problem{
		NumConstr: 1,
		Func:      func(x []float64) float64 { return 0.95 * x[0] * x[0] },
		Grad:      func(grad, x []float64) { grad[0], grad[1] = 1.9*x[0], 0 },
		Constr:    func(c, x []float64) { c[0] = x[1] },
	}
	z := findZigzag(t.Context(), parabola, []float64{1, 0}, pair{100, 1})
	check.Equal(t, "iterations", z.Iterations, 94) // the least k with 1.9·0.9ᵏ ≤ 1e-4
	check.Equal(t, "reversals", z.Reversals, 93)
	check.Near(t, "shrink", z.Shrink, 0.9, 1e-6)
	check.Between(t, "iterations with β doubled", z.Doubled, 3, z.Iterations-20)
	check.Near(t, "shrink at β = 1.5", findZigzag(t.Context(), parabola, []float64{1, 0}, pair{100, 1.5}).Shrink, 1.9/1.5-1, 1e-5)
}

func TestAnEarlyFailureIsNeverChosen(t *testing.T) {
	grid := []trial{
		{Pair: pair{1, 1}, Iterations: 2, Evaluations: 4, Status: solvers.Stalled},
		{Pair: pair{2, 1}, Iterations: 9, Evaluations: 40, Status: solvers.Converged},
		{Pair: pair{3, 1}, Iterations: 10, Evaluations: 22, Status: solvers.Converged},
	}
	check.Equal(t, "for iterations", measures[0].choose(grid), pair{2, 1})
	check.Equal(t, "for evaluations", measures[1].choose(grid), pair{3, 1})
}

func TestPairsAreMeasuredOnOtherInstances(t *testing.T) {
	whole := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 400, Dim: 40, PerRow: 5}, 1)
	rows := thin(whole, len(whole.Index)/4)
	check.Between(t, "rows kept", rows.Rows(), 98, 104)
	made, err := trials{rows: rows, seed: 1}.tune(t.Context(), methods.LAL.Exact(), 2)
	check.OK(t, err)
	check.Equal(t, "runs", len(made), 2*24+3*freshInstances)
	for _, sameSeed := range record.GroupBy(made, func(t trial) uint64 { return t.Seed }) {
		uses := record.GroupBy(sameSeed.Rows, func(t trial) bool { return t.Role == choosing })
		check.Equal(t, "uses of one instance", len(uses), 1)
	}
}

func TestCreditFollowsTheMeasurements(t *testing.T) {
	helps, unclear := record.Interval{Estimate: 1.2, Low: 1.1, High: 1.3}, record.Interval{Estimate: 1.1, Low: 0.9, High: 1.3}
	check.Mentions(t, credit(unclear, helps, helps), "no clear lead")
	check.Mentions(t, credit(helps, unclear, helps), "only its rule")
	check.Mentions(t, credit(helps, helps, unclear), "only its classical")
	check.Mentions(t, credit(helps, helps, helps), "needs both")
}
