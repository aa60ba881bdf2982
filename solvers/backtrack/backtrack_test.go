package backtrack_test

import (
	"context"
	"fmt"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/backtrack"
)

// picky searches once from β = 1, for a β of at least its own value.
type picky float64

func (least picky) Solve(run *solvers.Run) error {
	x, lambda := run.Start()
	run.Continue(x, lambda)
	if _, _, err := backtrack.Search(run, 1, func(beta float64) (bool, error) { return beta >= float64(least), nil }); err != nil {
		return err
	}
	run.Continue(x, lambda)
	return nil
}

func TestSearchDoublesAndThenGivesUp(t *testing.T) {
	line := solvers.Problem{Func: func(x []float64) float64 { return x[0] }}
	var last string
	settings := &solvers.Settings{MaxIterations: 1, Callback: func(it solvers.Iterate) error {
		last = fmt.Sprint(it.Beta, it.Rejected)
		return nil
	}}
	result, _ := solvers.Minimize(context.Background(), line, []float64{0}, settings, picky(5))
	check.Equal(t, "status", result.Status, solvers.IterationLimit)
	check.Equal(t, "β and the rejections", last, "8 3")

	_, err := solvers.Minimize(context.Background(), line, []float64{0}, settings, picky(2*backtrack.MaxBeta))
	check.Fails(t, err, "stalled", "β = 1e+08")
}
