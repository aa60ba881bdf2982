package runner

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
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

func TestRepeatsGiveTheMedianOfTheirMajority(t *testing.T) {
	rows := runs{{Solved: true, Seconds: 1}, {Seconds: 20}, {Solved: true, Seconds: 3}, {Method: "b", Solved: true, Seconds: 1}, {Method: "b", Seconds: 9}}.overRepeats()
	check.Equal(t, "two of three", fmt.Sprint(rows[0].Solved, rows[0].Seconds, rows[0].times), "true 2 [1 3]")
	check.Equal(t, "one of two", rows[1].Solved, false)
}

func TestAFailureCountsAsTheLimitInTheMean(t *testing.T) {
	// √((6 + 10)(15 + 10)) − 10
	check.Near(t, "mean", runs{{Solved: true, Seconds: 6}, {Seconds: 1, TimeLimit: 15}}.meanSeconds(), 10, 1e-12)
}

func TestLossesAreAgainstTheSameMethodsOriginalRuns(t *testing.T) {
	varied := runs{
		{Problem: "a", Solved: true, Objective: 2, Iterations: 4}, {Problem: "b", Solved: true, Objective: 2, Maximize: true, Iterations: 1},
		{Problem: "c", Status: Converged}, {Problem: "d", Solved: true}, {Problem: "e"},
	}
	check.Equal(t, "loss", lossOf(madeUp.of(methods.Auto), varied),
		loss{Models: 5, Solved: 3, Lost: 1, Gained: 1, Worse: 1, Better: 1, Overclaimed: 1, Iterations: 2, Time: 1})
}

func TestABudgetEndsAtTheFirstIterateThatIsLowAndFeasible(t *testing.T) {
	ours := Row{Method: "ours", Variables: 3}
	rivals := runs{ours, {Method: "best", Solved: true, Objective: 1}}
	trace := traces{{method: "ours"}: {{Objective: 101, Violation: 1}, {Objective: 0, Violation: 0.5}, {Objective: 1.5, Values: 6, Gradients: 2}}}
	check.Equal(t, "within a hundredth", trace.budget(ours, rivals, 1e-2), 3)
	check.Equal(t, "within a thousandth", trace.budget(ours, rivals, 1e-3), math.Inf(1))
}

func TestOnlyTheBestOfTheSolvedIsBold(t *testing.T) {
	ours := Row{Solved: true, Iterations: 5, Seconds: 0.002, Objective: -1e-7}
	cells := ours.cells(record.MedianInterval([]float64{0.001, 0.003}), runs{ours, {Iterations: 4, Seconds: 1, Objective: -2e-7}})
	check.Equal(t, "cells", fmt.Sprint(cells), "[{5 false} {2.0 (1.0–3.0) true} {−1e−7 true}]")
}
