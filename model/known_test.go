package model_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// The answers to these models are known without a solver, and small residuals do not show them.

// checkAnswer solves a model, and compares six digits of each expression.
func checkAnswer(t *testing.T, m *model.Model, x model.Vector, want ...float64) {
	t.Helper()
	s, err := m.Solve(t.Context(), nil, nil)
	check.OK(t, err)
	check.Between(t, "the estimated error", s.Result.RelativeError, 0, 1e-6)
	for j, v := range want {
		check.Near(t, x[j].String(), s.Value(x[j]), v, 1e-6*math.Abs(v))
	}
}

func TestAnObjectiveMayEndFarBelowItsStart(t *testing.T) {
	const aversion, wealth = 9, 3e5
	m := model.New()
	x := m.Vars("x", 2).Lower(0).Start(1)
	m.Minimize(x[0].Pow(1 - aversion).Add(x[1].Pow(1 - aversion).Over(512)))
	m.Constrain("wealth", x[0].Add(x[1]).Equals(wealth))
	checkAnswer(t, m, x, 2*wealth/3, wealth/3)
}

// At 0, where the test first puts it, x·ln x is not a number.
func TestATraceIsFoundBesideItsBound(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2).Lower(0).Start(0.5)
	m.Minimize(x[0].Mul(model.Log(x[0]).Plus(60)).Add(x[1].Mul(model.Log(x[1]))))
	m.Constrain("total", x[0].Add(x[1]).Equals(1))
	checkAnswer(t, m, x, math.Exp(-60), 1)
}

func TestTinyLimitsAreMetOrCalledInfeasible(t *testing.T) {
	limited := func(least, most float64) (*model.Model, model.Vector) {
		m := model.New()
		x := m.Vars("x", 2).Lower(0).Start(1)
		m.Minimize(x[0].Times(3).Add(x[1]))
		m.Constrain("least", x[0].Add(x[1]).AtLeast(least))
		m.Constrain("most", x[0].Add(x[1].Times(2)).AtMost(most))
		return m, x
	}
	for _, unit := range []float64{1e-12, 1e-14, 1e-16} {
		m, x := limited(4*unit, 5*unit)
		checkAnswer(t, m, x, 3*unit, unit)
		m, _ = limited(4*unit, 3*unit)
		s, _ := m.Solve(t.Context(), nil, nil)
		check.Equal(t, "status", s.Status, solvers.Infeasible)
	}
}

func TestACubicInTheCalendarYearIsFitted(t *testing.T) {
	m := model.New()
	p := m.Vars("p", 4)
	m.Minimize(model.SumOver(25, func(k int) model.Expr {
		year := float64(1995 + k)
		return model.Dot(p, model.Consts(1, year, year*year, year*year*year)).Minus((year - 2000) * (year - 2000) * (year - 2000) / 1000).Pow(2)
	}))
	checkAnswer(t, m, p, -8e6, 12e3, -6, 1e-3)
}

// Each step of xₖ = xₖ₋₁ − hₖxₖ² is solved in closed form. The sizes lie on both sides of those at which auto changes its ways.
func TestAStiffDecayIsSolvedAtAnySize(t *testing.T) {
	for _, n := range []int{99, 102, 1100} {
		t.Run(fmt.Sprint(n), func(t *testing.T) {
			m := model.New()
			x, last, want := m.Vars("x", n).Lower(0).Start(1), model.Const(1), []float64{1}
			for k := range n {
				h := math.Pow(10, 14*float64(k)/float64(n)-2)
				m.Constrain(fmt.Sprint("step", k), x[k].Add(x[k].Pow(2).Times(h)).Eq(last))
				last, want = x[k], append(want, 2*want[k]/(1+math.Sqrt(1+4*h*want[k])))
			}
			m.Minimize(last)
			checkAnswer(t, m, x, want[1:]...)
		})
	}
}

func TestWhatHasNoMinimumIsNamed(t *testing.T) {
	for want, f := range map[string]func(x, y model.Expr) model.Expr{
		"unbounded": func(x, y model.Expr) model.Expr { return model.Log(x).Add(y.Minus(2).Pow(2)) },
		"does not depend on y": func(x, y model.Expr) model.Expr {
			return x.Minus(2).Pow(2).Plus(3).Sub(model.Exp(y.Minus(7e3).Pow(2).Neg()))
		},
	} {
		m := model.New()
		m.Minimize(f(m.Var("x").Lower(0).Start(1), m.Var("y").Start(1)))
		_, err := m.Solve(t.Context(), nil, nil)
		check.Fails(t, err, want)
	}
}
