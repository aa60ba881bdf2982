package solvers_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// trace solves a problem that must converge, and returns its iterates, with the x of each.
func trace(t *testing.T, problem solvers.Problem, start vec, method solvers.Auto) (iterates []solvers.Iterate, xs []vec) {
	t.Helper()
	_, err := solvers.Minimize(t.Context(), problem, start, &solvers.Settings{Callback: func(it solvers.Iterate) error {
		iterates, xs = append(iterates, it), append(xs, slices.Clone(it.Point.X()))
		return nil
	}}, method)
	check.OK(t, err)
	return iterates, xs
}

func TestEachBarrierRuleSolvesInItsOwnWay(t *testing.T) {
	paths := map[string]bool{}
	for _, rule := range append(solvers.BarrierRules(), "") {
		iterates, xs := trace(t, hs71(), hs71Start, solvers.Auto{Barrier: rule})
		check.AllNear(t, "x", xs[len(xs)-1], vec{1, 4.7429994, 3.8211503, 1.3794082}, 1e-6)
		paths[fmt.Sprint(xs)] = true
		for k := 1; k < len(iterates) && rule == "monotone"; k++ {
			check.Between(t, "μ", iterates[k].Mu, 0, iterates[k-1].Mu)
		}
	}
	check.Equal(t, "distinct paths", len(paths), len(solvers.BarrierRules()))
}

func TestInitialMuAndBoundPushSetTheFirstIterate(t *testing.T) {
	for _, unit := range (vec{1, 1e6}) {
		problem := within(differenced(func(x vec) float64 { return unit * toPoint(x) }), vec{0, -inf}, vec{inf, 2})
		iterates, xs := trace(t, problem, vec{0, 2}, solvers.Auto{InitialMu: 7, BoundPush: 0.25})
		check.Equal(t, "the first μ, in the units of f", iterates[0].Mu, 7)
		check.AllNear(t, "the first x", xs[0], vec{0.25, 1.5}, 0)
		check.AllNear(t, "the last x", xs[len(xs)-1], vec{3, 2}, 1e-6)
	}
}

func TestAStartOutsideItsRangeIsPushedFurtherUnlessTheUserSaysHowFar(t *testing.T) {
	problem := within(differenced(toPoint), vec{1, 1}, vec{5, inf})
	for push, want := range map[float64]vec{0: {1.1, 1.01}, 0.01: {1.01, 1.01}} {
		_, xs := trace(t, problem, vec{0, 0}, solvers.Auto{BoundPush: push})
		check.AllNear(t, "the first x", xs[0], want, 1e-15)
	}
}

func TestBoundFracCapsThePush(t *testing.T) {
	problem := within(differenced(toPoint), vec{1000, 1}, vec{1000.5, 5})
	for frac, want := range map[float64]vec{1e-8: {1000 + 5e-9, 1 + 4e-8}, 0.5: {1000.25, 1.01}} {
		_, xs := trace(t, problem, vec{1000, 1}, solvers.Auto{BoundFrac: frac})
		check.AllNear(t, "the first x", xs[0], want, 1e-12)
		check.AllNear(t, "the last x", xs[len(xs)-1], vec{1000, 4}, 1e-3)
	}
}

func TestScalingChangesThePathButNotTheAnswer(t *testing.T) {
	_, own := trace(t, hs71(), hs71Start, solvers.Auto{})
	for scaling, changes := range map[*solvers.Scaling]bool{
		{}: false, {X: vec{0, 0, 0, 0}, C: vec{0, 0}}: false, {F: 0.01}: true, {X: vec{0.1, 0, 10, 1}}: true, {C: vec{0.01, 3}}: true,
	} {
		_, xs := trace(t, hs71(), hs71Start, solvers.Auto{Scaling: scaling})
		check.Equal(t, fmt.Sprint(*scaling, " changes the path"), fmt.Sprint(xs) != fmt.Sprint(own), changes)
		check.AllNear(t, "x", xs[len(xs)-1], own[len(own)-1], 1e-6)
	}
}

func TestABadOptionIsNamed(t *testing.T) {
	for message, method := range map[string]solvers.Auto{
		`Barrier is "fast", and not one of ["adaptive"`: {Barrier: "fast"},
		"InitialMu is -1":    {InitialMu: -1},
		"InitialMu is +Inf":  {InitialMu: inf},
		"BoundFrac is 0.6":   {BoundFrac: 0.6},
		"BoundPush is NaN":   {BoundPush: math.NaN()},
		"Scaling has 1 and":  {Scaling: &solvers.Scaling{X: vec{1}}},
		"and 3 factors":      {Scaling: &solvers.Scaling{C: vec{1, 1, 1}}},
		"factor that is neg": {Scaling: &solvers.Scaling{F: -1}},
		"or not finite":      {Scaling: &solvers.Scaling{C: vec{1, inf}}},
	} {
		result, err := solvers.Minimize(t.Context(), hs71(), hs71Start, nil, method)
		check.Equal(t, "status", result.Status, solvers.Invalid)
		check.Fails(t, err, message)
	}
}

func TestRequireHoldsARunUntilItIsMet(t *testing.T) {
	for _, method := range exactMethods {
		settings := solvers.Settings{Tolerance: 1e-2, Require: func(it solvers.Iterate) bool { return it.Residual.Stationarity < 1e-6 }}
		result, err := solvers.Minimize(t.Context(), ranged(differenced(toPoint, circle), vec{3}, vec{3}), vec{2, 0}, &settings, method)
		check.OK(t, err)
		check.Between(t, "stationarity", result.Residual.Stationarity, 0, 1e-6)
	}
	tight := solvers.Settings{Require: func(it solvers.Iterate) bool { return it.Residual.Complementarity < 1e-13 }}
	result, err := solvers.Minimize(t.Context(), hs71(), hs71Start, &tight, nil)
	check.OK(t, err)
	check.Between(t, "complementarity", result.Residual.Complementarity, 0, 1e-13)
}

func TestARequirementThatCannotBeMetStallsAtTheSolution(t *testing.T) {
	for _, problem := range withAndWithoutHessian(40) {
		result, err := solvers.Minimize(t.Context(), problem, hs71Start, &solvers.Settings{Require: func(solvers.Iterate) bool { return false }}, nil)
		check.Fails(t, err, "stalled", "x is a solution")
		check.Near(t, "f", result.F, 17.0140173, 1e-6)
		check.Between(t, "iterations", result.Iterations, 1, 100)
	}
}

// At (0, y), ∇f + Jᵀλ is (1 + λ₀ − λ₁, 2y), and ∇f is (1, 2y).
func TestOwnIsNotHiddenByAnotherConditionsMultiplier(t *testing.T) {
	problem := differenced(func(x vec) float64 { return x[0] + sq(x[1]) }, func(x vec) float64 { return x[0] }, func(x vec) float64 { return -x[0] })
	oracle, err := solvers.NewOracle(problem, 2)
	check.OK(t, err)
	for _, c := range []struct {
		y        float64
		lambda   vec
		kkt, own float64
	}{
		{0, vec{1e9 - 1, 1e9}, 0, 0},
		{0.25, vec{1e9 - 1, 1e9}, 0.5e-9, 0.5}, // over the slope of f
		{0, vec{1e3, 1e3}, 1e-3, 1e-3},         // over its own largest term
	} {
		a := oracle.At(vec{0, c.y}).Assess(c.lambda)
		check.AllNear(t, "KKT and Own", vec{a.KKT, a.Own}, vec{c.kkt, c.own}, 1e-10)
		check.Equal(t, "solved", a.Solved(), c.own == 0)
	}
}

func TestOwnMeasuresAFlatFunctionByItsSlopeAtTheStart(t *testing.T) {
	oracle, err := solvers.NewOracle(differenced(func(x vec) float64 { return 1e-9 * sq(x[0]) }), 1)
	check.OK(t, err)
	check.Near(t, "Own, with no start", oracle.At(vec{1}).Assess(nil).Own, 2e-9, 1e-15)
	oracle.NoteStart(vec{4})
	check.Near(t, "Own", oracle.At(vec{1}).Assess(nil).Own, 0.25, 1e-6)
}

func TestEveryMethodTakesEqualLimits(t *testing.T) {
	plain := ranged(differenced(toPoint, func(x vec) float64 { return floats.Dot(x, x) }), vec{4}, vec{4})
	withGram, withSweep := plain, plain
	withGram.Gram = func(gram *mat.SymDense, _, c vec) { gram.SetSym(0, 0, 4*c[0]) } // it needs c before the shift
	withSweep.Sweep = func(s solvers.Sweep) float64 {
		u := floats.AddScaledTo(make(vec, 2), floats.ScaleTo(make(vec, 2), s.Alpha, s.V), 2*s.Y[0], s.X)
		s.JU[0] = 2 * floats.Dot(s.X, u)
		if s.Dst != nil {
			floats.AddScaledTo(s.Dst, u, s.Keep, s.X)
		}
		if s.C != nil {
			plain.Constr(s.C, s.Dst)
		}
		return floats.Dot(u, u)
	}
	for _, method := range exactMethods {
		for _, problem := range []solvers.Problem{plain, withGram, withSweep} {
			result, err := solvers.Minimize(t.Context(), problem, vec{2, 0}, nil, method)
			check.OK(t, err)
			check.AllNear(t, "x and λ", slices.Concat(result.X, result.Lambda), vec{1.2, 1.6, 1.5}, 1e-5)
		}
	}
}
