package model_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

func solve(t *testing.T, m *model.Model) *model.Solution {
	t.Helper()
	s, err := m.Solve(t.Context(), nil, nil)
	check.OK(t, err)
	return s
}

func TestMistakesAreNamedWithTheirLine(t *testing.T) {
	other, nan := model.New(), math.NaN()
	y := other.Var("y")
	for want, build := range map[string]func(m *model.Model, x model.Vector){
		"the objective: x[0] and y belong to different models":    func(m *model.Model, x model.Vector) { m.Minimize(model.Sin(x[0].Add(y)).Times(0)) },
		"constraint c: 2*y belongs to another model":              func(m *model.Model, _ model.Vector) { m.Constrain("c", y.Times(2).AtMost(1)) },
		"x[1]^2 is combined with the constant NaN":                func(m *model.Model, x model.Vector) { m.Minimize(x[1].Pow(2).Times(nan).Add(x[0])) },
		"x[0] is combined with the constant +Inf":                 func(m *model.Model, x model.Vector) { m.Minimize(x[0].Plus(math.Inf(1))) },
		"the formula is the constant NaN":                         func(m *model.Model, _ model.Vector) { m.Minimize(model.Sqrt(model.Const(-1))) },
		"x[0] is divided by 0":                                    func(m *model.Model, x model.Vector) { m.Minimize(x[0].Over(0)) },
		"constraint c: x[0] is given the limits -Inf and NaN":     func(m *model.Model, x model.Vector) { m.Constrain("c", x[0].AtMost(nan)) },
		"Dot is given vectors of lengths 3 and 2":                 func(m *model.Model, x model.Vector) { m.Minimize(model.Dot(x, x[1:])) },
		"Start is given 2 values for a vector of length 3":        func(_ *model.Model, x model.Vector) { x.Start(1, 2) },
		"Set is called on x[2], which is not a parameter":         func(_ *model.Model, x model.Vector) { x[2].Set(1) },
		"Lower is called on x[0] + x[1], which is not a variable": func(_ *model.Model, x model.Vector) { x[0].Add(x[1]).Lower(0) },
		"Upper is called on the constant 1":                       func(m *model.Model, _ model.Vector) { m.Minimize(model.Const(1).Upper(0)) },
		"a vector of length 3 does not fall into rows of 2":       func(_ *model.Model, x model.Vector) { x.Rows(2) },
		`the name "x" is given twice`:                             func(m *model.Model, _ model.Vector) { m.Param("x", 1) },
		`the name "a\nb" is blank or cannot be printed`:           func(m *model.Model, x model.Vector) { m.Constrain("a\nb", x[0].Equals(1)) },
		"z cannot have the size [2 -1]":                           func(m *model.Model, _ model.Vector) { m.Vars("z", 2, -1) },
		"conditions for If, not constraints":                      func(m *model.Model, x model.Vector) { m.Constrain("c", model.Not(x[0].Equals(1))) },
		"the Relation was never set":                              func(m *model.Model, _ model.Vector) { m.Constrain("c", model.Relation{}) },
		"Piecewise needs 2 slopes for 1 breaks, and has 0":        func(m *model.Model, x model.Vector) { m.Minimize(model.Piecewise(x[0], []float64{1}, nil)) },
	} {
		m := model.New()
		x := m.Vars("x", 3)
		build(m, x)
		m.Constrain("later", x[0].Mul(m.Var("late")).Le(x[1]))
		s, err := m.Solve(t.Context(), nil, nil)
		check.Fails(t, err, want, "(model_test.go:")
		check.Equal(t, "status", s.Status, solvers.Invalid)
		check.Equal(t, "no value", math.IsNaN(s.Value(x[0])), true)
		check.Fails(t, m.WriteNL(io.Discard), want)
		check.Mentions(t, m.String(), want)
	}
	check.OK(t, other.Err())
	_, _, err := model.New().Problem()
	check.Fails(t, err, "no variables")
}

func TestBadDataCanBePutRight(t *testing.T) {
	m := model.New()
	x, p := m.Vars("x", 2, 3).Rows(3)[1][2], m.Params("p", 1, math.NaN())
	m.Minimize(x.Sub(p[1]).Pow(2))
	x.Start(math.Inf(1)).Lower(math.NaN())
	for _, c := range []struct {
		want string
		mend func()
	}{
		{"variable x[1,2] starts at +Inf", func() { x.Start(0) }},
		{"variable x[1,2] has the bounds NaN and +Inf", func() { x.Lower(0) }},
		{"parameter p[1] is NaN", func() { p.Set(4) }},
	} {
		_, err := m.Solve(t.Context(), nil, nil)
		check.Fails(t, err, c.want)
		c.mend()
	}
	check.Near(t, "x", solve(t, m).Value(x), 4, 1e-6)
}

func TestFormulas(t *testing.T) {
	m := model.New()
	x, y, p := m.Var("x"), m.Var("y"), m.Param("p", 2)
	long := model.SumOver(20, func(int) model.Expr { return x })
	for want, formula := range map[string]fmt.Stringer{
		"x - (y - p)":                       x.Sub(y.Sub(p)),
		"x/(y*p)":                           x.Div(y.Mul(p)),
		"-3*(x + y)":                        x.Add(y).Times(-3),
		"(-x)^2 - x^(-2)":                   x.Neg().Pow(2).Sub(x.Pow(-2)),
		"-(x + 1)":                          x.Plus(1).Neg(),
		"(x^y)^2":                           model.Pow(x, y).Pow(2),
		"x + 1 <= y - 1":                    x.Plus(1).Le(y.Minus(1)),
		"0 >= y":                            model.Const(0).Ge(y),
		"-1 <= x <= 1e+30":                  x.Between(-1, 1e30),
		"if((x >= 1 or y = 2) and p <= 3, ": model.If(x.AtLeast(1).Or(y.Equals(2)).And(p.AtMost(3)), x, y),
		"sin($1)*$1\nwhere\n  $1 = x + x +": model.Sin(long).Mul(long),
		"top: x = p":                        m.Constrain("top", x.Eq(p)),
	} {
		got := formula.String()
		check.Equal(t, "formula", got[:min(len(got), len(want))], want)
	}
}

// A dual is checked against its meaning: the change of the optimum with the limit.
func TestDualsAreSensitivities(t *testing.T) {
	for _, sense := range []float64{1, -1} {
		m := model.New()
		x, limit := m.Vars("x", 3), m.Params("limit", 1, 5)
		f := model.Dot(x, x).Add(model.Exp(x[0])).Sub(x[2].Times(9)).Times(sense)
		if m.Minimize(f); sense < 0 {
			m.Maximize(f)
		}
		x[2].Upper(1)
		equal, above := m.Constrain("c", x[0].Eq(limit[0])), m.Constrain("c", x[1].Add(x[2]).Ge(limit[1]))
		s := solve(t, m)
		check.AllNear(t, "x", s.Values(x), []float64{1, 4, 1}, 1e-6)
		check.Near(t, "objective", s.Objective, sense*(9+math.E), 1e-5)
		check.Equal(t, "name", above.Name(), "c[1]")

		const step = 1e-3
		before := s.Objective
		for _, c := range []struct {
			dual  float64
			raise func()
		}{
			{s.Dual(equal), func() { limit[0].Set(1 + step) }},
			{s.Dual(above), func() { limit[1].Set(5 + step) }},
			{s.BoundDual(x[2]), func() { x[2].Upper(1 + step) }},
		} {
			c.raise()
			after := solve(t, m).Objective
			check.Near(t, "dual", c.dual, (after-before)/step, 0.01)
			before = after
		}
		check.Equal(t, "the first solution's parameter", s.Value(limit[0].Times(2)), 2)
	}
}

func TestWhereASolveStarts(t *testing.T) {
	m := model.New()
	x, p := m.Var("x").Start(-3), m.Param("p", 1)
	m.Minimize(x.Pow(2).Sub(p).Pow(2))
	startsAt := func(what string, want float64) {
		t.Helper()
		_, err := m.Solve(t.Context(), &solvers.Settings{Callback: func(it solvers.Iterate) error {
			if it.K == 0 {
				check.Near(t, what, it.Point.X()[0], want, 1e-5)
			}
			return nil
		}}, nil)
		check.OK(t, err)
	}
	startsAt("at first", -3)
	p.Set(4)
	startsAt("after Set", -1)
	startsAt("again", -2)
	m.Restart()
	startsAt("after Restart", -3)
	x.Start(5)
	startsAt("after Start", 5)
	m.Constrain("c", x.AtLeast(3))
	startsAt("after a new constraint", 5)
	check.Near(t, "x", solve(t, m).Value(x), 3, 1e-6)
}

func TestALastSolutionOutsideTheDomainIsDropped(t *testing.T) {
	m := model.New()
	x, p := m.Var("x").Start(100), m.Param("p", 0)
	m.Minimize(x.Sub(model.Log(x.Sub(p))))
	for _, value := range []float64{0, 10, 20} {
		p.Set(value)
		check.Near(t, "x", solve(t, m).Value(x), value+1, 1e-5)
	}
}

func TestThePapersMethodTakesAModel(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2).Start(1, 0)
	m.Maximize(model.Dot(model.Consts(3, 4), x))
	m.Constrain("circle", model.Dot(x, x).Equals(1))
	s, err := m.Solve(t.Context(), nil, lalm.Adaptive{Rho: 100, Beta: 10})
	check.OK(t, err)
	check.AllNear(t, "x", s.Values(x), []float64{0.6, 0.8}, 1e-5)
}

func TestFailuresAreToldByName(t *testing.T) {
	m := model.New()
	x := m.Var("x").Bounds(-2, -1)
	m.Constrain("root", model.Sqrt(x).AtMost(1))
	_, err := m.Solve(t.Context(), nil, nil)
	check.Fails(t, err, "root is undefined")
	check.Equal(t, "a solver's error", errors.As(err, new(*solvers.Error)), true)

	x.Bounds(1, 0.25)
	s, err := m.Solve(t.Context(), nil, nil)
	check.Equal(t, "status", s.Status, solvers.Infeasible)
	check.Fails(t, err, "variable x has the bounds 1 and 0.25")

	x.Bounds(0, 1)
	m.Minimize(x.Pow(2))
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	s, err = m.Solve(ended, nil, nil)
	check.Equal(t, "canceled", s.Status == solvers.Canceled && errors.Is(err, context.Canceled), true)
	s, _ = m.Solve(t.Context(), &solvers.Settings{TimeLimit: 1}, nil)
	check.Equal(t, "status", s.Status, solvers.TimeLimit)
}

func TestMistakesInAskingASolution(t *testing.T) {
	for want, ask := range map[string]func(m *model.Model, s *model.Solution, x model.Expr) float64{
		"y belongs to another model": func(_ *model.Model, s *model.Solution, _ model.Expr) float64 { return s.Value(model.New().Var("y")) },
		"x + y has no value":         func(m *model.Model, s *model.Solution, x model.Expr) float64 { return s.Value(x.Add(m.Var("y"))) },
		"c was added after": func(m *model.Model, s *model.Solution, x model.Expr) float64 {
			return s.Dual(m.Constrain("c", x.Equals(0)))
		},
		"2*x, which is not a var": func(_ *model.Model, s *model.Solution, x model.Expr) float64 { return s.BoundDual(x.Times(2)) },
	} {
		m := model.New()
		x := m.Var("x")
		m.Minimize(x.Pow(2))
		s := solve(t, m)
		check.Equal(t, "NaN", math.IsNaN(ask(m, s, x)), true)
		check.Fails(t, s.Err(), want)
	}
}

func TestSavedModelsKeepTheirNames(t *testing.T) {
	m, path := model.New(), filepath.Join(t.TempDir(), "saved.nl")
	x := m.Vars("x", 2, 2).Lower(0, 1, math.Inf(-1), 2).Upper(1, 1, 3, math.Inf(1))
	m.Constrain("linear", model.Sum(x...).Plus(2).AtMost(7))
	m.Constrain("curved", x[3].Pow(2).Le(x[0]))
	checkModel(t, m, []float64{2, 0, 0})
	check.OK(t, m.SaveNL(path))
	file, err := ampl.Open(path)
	check.OK(t, err)
	check.Equal(t, "names", file.VariableName(2)+" "+file.ConstraintName(1), "x[1,0] curved")
	check.Fails(t, m.SaveNL(filepath.Join(path, "below a file.nl")), "below a file.nl")
}
