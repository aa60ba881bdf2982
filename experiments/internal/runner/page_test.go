package runner

import (
	"math"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// madeUp has a lower minimum, a lower maximum, a tie, a false claim and a failure, all by auto.
var madeUp = runs{
	{Problem: "a", Method: methods.Auto, Solved: true, Objective: 1, Gradients: 10},
	{Problem: "a", Method: methods.IPOPT, Solved: true, Objective: 2, Gradients: 5},
	{Problem: "a", Method: "guest", Solved: true, Gradients: math.NaN()},
	{Problem: "b", Method: methods.Auto, Solved: true, Objective: 1, Maximize: true, Gradients: 4},
	{Problem: "b", Method: methods.IPOPT, Solved: true, Objective: 2, Maximize: true, Gradients: 12},
	{Problem: "c", Method: methods.Auto, Solved: true, Objective: 1e6, Gradients: 7},
	{Problem: "c", Method: methods.IPOPT, Solved: true, Objective: 1e6 + 1, Gradients: 7},
	{Problem: "d", Method: methods.Auto, Status: Converged, Objective: -9, Gradients: 1},
	{Problem: "d", Method: methods.IPOPT, Solved: true, Gradients: 50},
	{Problem: "e", Method: methods.Auto, Status: Status(solvers.Stalled)},
}

func TestRatiosCountOnlySolvedRuns(t *testing.T) {
	gradients, inf := func(r Row) float64 { return r.Gradients }, math.Inf(1)
	check.AllNear(t, "auto", ratios(madeUp, methods.Auto, gradients), []float64{2, 1, 1, inf, inf}, 0)
	check.AllNear(t, "IPOPT, which was not given e", ratios(madeUp, methods.IPOPT, gradients), []float64{1, 3, 1, 1}, 0)
}

func TestOptimaFollowTheModelsSense(t *testing.T) {
	check.Equal(t, "the minimum", compareOptima(madeUp[:3], methods.Auto, methods.IPOPT), optima{better: 1})
	check.Equal(t, "the rest", compareOptima(madeUp[3:], methods.Auto, methods.IPOPT), optima{same: 1, worse: 1})
}

func TestOwnTargetsCanBeMissed(t *testing.T) {
	want := []harness.Verdict{harness.Differs, harness.NotTested, harness.Reproduced, harness.Differs}
	for i, target := range ownTargets(madeUp, nil) {
		check.Equal(t, target.ID, target.Verdict, want[i])
	}
}

func TestTheRuleIsTheOneThatJudged(t *testing.T) {
	check.Mentions(t, rule(madeUp), "own condition")
	check.Equal(t, "own, for runs without it", strings.Contains(rule(runs{{Own: math.NaN()}}), "own condition"), false)
}

func TestHeldOutByTheHashOfTheName(t *testing.T) {
	check.Equal(t, "abc, whose hash begins with 186", File{Name: "abc"}.heldOut(), true)
	check.Equal(t, "a, whose hash begins with 202", File{Name: "a"}.heldOut(), false)
}
