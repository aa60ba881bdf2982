package auto_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
)

type (
	vec  = []float64
	rows = []autotest.Function
)

var inf, sq = math.Inf(1), autotest.Sq

// solve runs the whole method, and returns the phases and the notes in its log.
func solve(t *testing.T, p autotest.Problem) (result *solvers.Result, phases, notes []string) {
	result, err := solvers.Minimize(t.Context(), p.Stated(), p.Start, &solvers.Settings{Callback: func(it solvers.Iterate) error {
		phases = slices.Compact(append(phases, it.Phase))
		if it.Note != "" {
			notes = append(notes, it.Note)
		}
		return nil
	}}, nil)
	check.OK(t, err)
	return result, phases, notes
}

func TestEachPhaseSolvesAProblemThatNeedsIt(t *testing.T) {
	overdetermined, firstOrder := autotest.Circle(2, 1), autotest.Circle(2, 1)
	overdetermined.C = append(overdetermined.C,
		func(x autotest.X) complex128 { return 4*x[0] - 3*x[1] }, func(x autotest.X) complex128 { return x[0]*x[1] - 0.48 })
	firstOrder.NoHessian = true
	for _, c := range []struct {
		name    string
		problem autotest.Problem
		phases  string
		x       vec
	}{
		{"an ordinary problem", autotest.Circle(2, 1), "regular", vec{0.6, 0.8}},
		{"no Hessian", firstOrder, "trust-region", vec{0.6, 0.8}},
		{"more equations than variables", overdetermined, "multipliers", vec{0.6, 0.8}},
		{
			// Wächter and Biegler (2000) show that steps which meet the linearized constraints jam here.
			"a jam at the bounds",
			autotest.Problem{
				F:     func(x autotest.X) complex128 { return x[0] },
				C:     rows{func(x autotest.X) complex128 { return sq(x[0]) - x[1] - 1 }, func(x autotest.X) complex128 { return x[0] - x[2] - 0.5 }},
				Lower: vec{-inf, 0, 0}, Start: vec{-2, 3, 1},
			},
			"regular restoration regular", vec{1, 0, 0.5},
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, phases, notes := solve(t, c.problem)
			check.AllNear(t, "x", result.X, c.x, 1e-6)
			check.Mentions(t, strings.Join(phases, " "), c.phases)
			check.Equal(t, "failed rounds", len(notes), 0)
		})
	}
}

// |x³ − 3x + 3| has a local minimum at 1, and its only root at −2.1.
func TestARestartGetsPastALocalMinimumOfTheViolation(t *testing.T) {
	result, _, notes := solve(t, autotest.Problem{
		F: func(x autotest.X) complex128 { return sq(x[0] - 1) },
		C: rows{func(x autotest.X) complex128 { return x[0]*sq(x[0]) - 3*x[0] + 3 }}, Start: vec{1.5},
	})
	check.Near(t, "x", result.X[0], -math.Cbrt(math.Phi*math.Phi)-1/math.Cbrt(math.Phi*math.Phi), 1e-7)
	check.Mentions(t, strings.Join(notes, "; "), "the violation has a stationary point")
}

// The least bending is a straight line. Its Hessian is banded, but too ill-conditioned for BFGS.
func TestAHessianByDifferencesTakesOverFromBFGS(t *testing.T) {
	const n = 110
	result, _, _ := solve(t, autotest.Problem{Start: make(vec, n), NoHessian: true, F: func(x autotest.X) (bending complex128) {
		for j := 2; j < n; j++ {
			bending += sq(x[j] - 2*x[j-1] + x[j-2])
		}
		return bending + sq(x[0]) + sq(x[n-1]-1)
	}})
	check.AllNear(t, "x", result.X, floats.Span(make(vec, n), 0, 1), 1e-3)
}

func TestAVariableThatOnlyABoundActsOnDoesNotRunOff(t *testing.T) {
	result, _, _ := solve(t, autotest.Problem{
		F: func(x autotest.X) complex128 { return sq(sq(x[0]-1)) + sq(x[0]-1)/100 }, Lower: vec{0, 0}, Start: vec{30, 1},
	})
	check.Between(t, "that variable", result.X[1], 0, 1e4)
}

func TestASaddleOnTheConstraintsIsLeft(t *testing.T) {
	p := autotest.Circle(1, 0)
	p.F = func(x autotest.X) complex128 { return 2*sq(x[0]) + sq(x[1]) }
	result, _, _ := solve(t, p)
	check.Near(t, "|y|", math.Abs(result.X[1]), 1, 1e-7)
}

// Neither slope is steep enough to be scaled, so only the first multipliers can make up for it.
func TestTheFirstMultipliersOfBoundsFollowTheSlope(t *testing.T) {
	firstStep := func(slope float64) float64 {
		problem := solvers.Problem{
			Func: func(x vec) float64 { return slope * x[0] }, Grad: func(g, _ vec) { g[0] = slope }, Lower: vec{0},
		}
		var mus vec
		_, err := solvers.Minimize(t.Context(), problem, vec{1}, &solvers.Settings{Callback: func(it solvers.Iterate) error {
			mus = append(mus, it.Mu)
			return nil
		}}, nil)
		check.OK(t, err)
		return mus[1] / slope
	}
	check.Near(t, "μ over the slope, at the first step", firstStep(100), firstStep(10), 1e-5)
}
