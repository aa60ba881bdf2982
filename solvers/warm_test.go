package solvers_test

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// withAndWithoutHessian returns HS71, with its equality moved to the given value.
func withAndWithoutHessian(equality float64) []solvers.Problem {
	with := ranged(hs71(), vec{25, equality}, vec{inf, equality})
	without := with
	without.Hessian = nil
	return []solvers.Problem{with, without}
}

// solve minimises a problem that must converge. A warm start may be nil.
func solve(t *testing.T, problem solvers.Problem, start vec, warm *solvers.Result) *solvers.Result {
	t.Helper()
	result, err := solvers.Minimize(t.Context(), guarded(t, problem), start, &solvers.Settings{WarmStart: warm}, nil)
	check.OK(t, err)
	return result
}

var hs71Start = vec{1, 5, 5, 1}

func TestAWarmStartAtTheSolutionTakesAtMostOneStep(t *testing.T) {
	links, hanging := chain(30)
	problems := append(withAndWithoutHessian(40), hs35(), differenced(toPoint, circle), links)
	for k, start := range []vec{hs71Start, hs71Start, {0.5, 0.5, 0.5}, {2, 0}, hanging} {
		cold := solve(t, problems[k], start, nil)
		for _, from := range []*solvers.Result{cold, {X: cold.X, Lambda: cold.Lambda}} {
			warm := solve(t, problems[k], nil, from)
			check.Between(t, fmt.Sprint("iterations on problem ", k), warm.Iterations, 0, 1)
			check.AllNear(t, "x", warm.X, cold.X, 1e-6)
		}
	}
}

func TestASweepTakesFewerIterationsWarmThanCold(t *testing.T) {
	for k, first := range withAndWithoutHessian(40) {
		warm, coldTotal, warmTotal := solve(t, first, hs71Start, nil), 0, 0
		for equality := 39.5; equality > 25; equality -= 0.5 { // a bound is released on the way
			problem := withAndWithoutHessian(equality)[k]
			cold := solve(t, problem, hs71Start, nil)
			warm = solve(t, problem, nil, warm)
			check.Near(t, "f", warm.F, cold.F, 1e-6)
			coldTotal, warmTotal = coldTotal+cold.Iterations, warmTotal+warm.Iterations
		}
		check.Between(t, "warm iterations", warmTotal, 1, coldTotal*3/4)
	}
}

func TestAWarmStartNeedsOnlyXAndMayBeWrong(t *testing.T) {
	for _, problem := range withAndWithoutHessian(40) {
		fixed := within(problem, vec{1, 4.5, 1, 1}, vec{5, 4.5, 5, 5}) // what its run leaves fits no other
		for _, from := range []*solvers.Result{{X: hs71Start}, {X: vec{-7, 5, 50, 1}, Lambda: vec{1e3, -1e3}}, solve(t, fixed, hs71Start, nil)} {
			check.Near(t, "f", solve(t, problem, nil, from).F, 17.0140173, 1e-6)
		}
	}
}

func TestAWarmStartOfAnotherSizeIsInvalid(t *testing.T) {
	sized := hs71()
	sized.Dim = 4
	for _, c := range []struct {
		problem solvers.Problem
		start   vec
		from    solvers.Result
	}{
		{sized, nil, solvers.Result{X: vec{1, 2, 3}}},
		{hs71(), nil, solvers.Result{X: vec{1, 2, 3, 4, 5}}},
		{hs71(), nil, solvers.Result{X: hs71Start, Lambda: vec{1}}},
		{hs71(), hs71Start, solvers.Result{}},
		{differenced(toPoint), vec{0, 0}, solvers.Result{X: vec{1, 2, 3}}},
	} {
		result, err := solvers.Minimize(t.Context(), c.problem, c.start, &solvers.Settings{WarmStart: &c.from}, nil)
		check.Equal(t, fmt.Sprintf("the status from %v, with the error %v,", c.from.X, err), result.Status, solvers.Invalid)
	}
}

func TestOneResultStartsAnyNumberOfRuns(t *testing.T) {
	for k, problem := range withAndWithoutHessian(40) {
		from := solve(t, problem, hs71Start, nil)
		before, runs := slices.Concat(from.X, from.Lambda), make([]*solvers.Result, 3)
		var group sync.WaitGroup
		for i := range runs {
			group.Go(func() {
				runs[i], _ = solvers.Minimize(t.Context(), withAndWithoutHessian(38)[k], nil, &solvers.Settings{WarmStart: from}, nil)
			})
		}
		group.Wait()
		last := solve(t, withAndWithoutHessian(38)[k], nil, from)
		for _, run := range runs {
			check.AllNear(t, "x", run.X, last.X, 0)
			check.Equal(t, "counts", run.Counts, last.Counts)
		}
		check.AllNear(t, "the shared result", slices.Concat(from.X, from.Lambda), before, 0)
	}
}

// BFGS is slow on the chain, so the first run turns to a Hessian by differences.
func TestAWarmStartKeepsAHessianByDifferences(t *testing.T) {
	problem, start := chain(100)
	first := solve(t, problem, start, nil)
	slack := slices.Repeat(vec{4e-6}, problem.NumConstr)
	longer := ranged(problem, slack, slack)
	check.Between(t, "warm iterations", solve(t, longer, nil, first).Iterations, 1, solve(t, longer, start, nil).Iterations/2)
}

func TestScalingHoldsAfterAWarmStartToo(t *testing.T) {
	settings := solvers.Settings{WarmStart: solve(t, hs71(), hs71Start, nil), MaxIterations: 2}
	own, _ := solvers.Minimize(t.Context(), withAndWithoutHessian(30)[1], nil, &settings, nil)
	given, _ := solvers.Minimize(t.Context(), withAndWithoutHessian(30)[1], nil, &settings, solvers.Auto{Scaling: &solvers.Scaling{X: vec{0.1, 1, 10, 1}}})
	check.Equal(t, "the same steps", slices.Equal(given.X, own.X), false)
}

func TestASessionFollowsChangesInTheBoundsAndLimits(t *testing.T) {
	problem := withAndWithoutHessian(40)[0]
	problem.Lower, problem.ConstrLower, problem.ConstrUpper = slices.Clone(problem.Lower), slices.Clone(problem.ConstrLower), slices.Clone(problem.ConstrUpper)
	prepared := 0
	problem.Prepare = func(context.Context, int, bool) error {
		prepared++
		return nil
	}
	session, start := solvers.NewSession(problem), vec{1, 5, 5, 1}
	last, err := session.Minimize(t.Context(), start, nil, nil)
	check.OK(t, err)
	for _, change := range []func(){
		func() { problem.ConstrLower[1], problem.ConstrUpper[1] = 41, 41 },
		func() { problem.Lower[0] = 1.1 },
		func() { problem.ConstrLower[1] = 39 }, // the equality gets a slack
		func() { problem.ConstrUpper[0] = problem.ConstrLower[0] },
		func() { problem.Lower[1] = problem.Upper[1] },
	} {
		change()
		before, earlier := slices.Clone(last.X), last
		last, err = session.Minimize(t.Context(), nil, &solvers.Settings{WarmStart: last}, nil)
		check.OK(t, err)
		check.AllNear(t, "the earlier result", earlier.X, before, 0)
		cold := problem
		cold.Prepare = nil
		check.AllNear(t, "x", last.X, solve(t, cold, start, nil).X, 1e-8)
	}
	check.Equal(t, "calls of Prepare", prepared, 1)

	problem.Lower[0] = math.NaN()
	_, err = session.Minimize(t.Context(), nil, &solvers.Settings{WarmStart: last}, nil)
	check.Fails(t, err, "Lower[0] is NaN")
}
