package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// maximum builds the greatest of some terms, with a kink or by hand.
type maximum func(terms ...model.Expr) model.Expr

// convexModels holds models that are convex in their kinks. r holds the residuals of a linear regression on x.
var convexModels = map[string]func(m *model.Model, x, r model.Vector, abs func(model.Expr) model.Expr, greatest maximum){
	"lasso": func(m *model.Model, x, r model.Vector, abs func(model.Expr) model.Expr, _ maximum) {
		m.Minimize(model.Dot(r, r).Add(m.Param("weight", 8).Mul(sumOf(x, abs))))
	},
	"least absolute deviations": func(m *model.Model, _, r model.Vector, abs func(model.Expr) model.Expr, _ maximum) {
		m.Minimize(sumOf(r, abs))
	},
	"a bound on the 1-norm": func(m *model.Model, x, r model.Vector, abs func(model.Expr) model.Expr, _ maximum) {
		m.Minimize(model.Dot(r, r))
		m.Constrain("norm", sumOf(x, abs).AtMost(0.4))
		m.Constrain("slack", sumOf(x[:2], abs).AtMost(50))
	},
	"the square of the 1-norm": func(m *model.Model, x, r model.Vector, abs func(model.Expr) model.Expr, _ maximum) {
		m.Minimize(model.Dot(r, r).Add(sumOf(x, abs).Pow(2).Times(10)))
	},
	"total variation": func(m *model.Model, x, r model.Vector, abs func(model.Expr) model.Expr, _ maximum) {
		m.Maximize(model.Dot(r, r).Neg().Sub(model.SumOver(len(x)-1, func(k int) model.Expr { return abs(x[k+1].Sub(x[k])) }).Times(6)))
	},
	"minimax": func(m *model.Model, _, r model.Vector, abs func(model.Expr) model.Expr, greatest maximum) {
		m.Minimize(greatest(model.Each(len(r), func(k int) model.Expr { return abs(r[k]) })...))
	},
	"hinges": func(m *model.Model, x, r model.Vector, _ func(model.Expr) model.Expr, greatest maximum) {
		m.Minimize(model.Dot(x, x).Add(sumOf(r, func(e model.Expr) model.Expr { return greatest(e, e.Times(3).Minus(1), model.Const(0)) })))
	},
}

func sumOf(v model.Vector, f func(model.Expr) model.Expr) model.Expr {
	return model.SumOver(len(v), func(k int) model.Expr { return f(v[k]) })
}

// regression returns a model with the residuals of synthetic data.
func regression(seed uint64, columns, rows int) (m *model.Model, x, r model.Vector) {
	random := rand.New(rand.NewPCG(seed, 0))
	m = model.New()
	x = m.Vars("x", columns)
	return m, x, model.Each(rows, func(int) model.Expr {
		return sumOf(x, func(e model.Expr) model.Expr { return e.Times(random.NormFloat64()) }).Minus(random.NormFloat64())
	})
}

func TestConvexKinksReachTheOptimumOfTheirSmoothForms(t *testing.T) {
	for name, state := range convexModels {
		t.Run(name, func(t *testing.T) {
			for seed, columns := range []int{3, 8, 20} {
				byHand, x, r := regression(uint64(seed), columns, 40)
				extra := byHand.Vars("t", 100).Bounds(0, 0)
				greatest := func(terms ...model.Expr) (t model.Expr) {
					t, extra = extra[0].Bounds(math.Inf(-1), math.Inf(1)), extra[1:]
					for _, term := range terms {
						byHand.Constrain("above", t.Ge(term))
					}
					return t
				}
				state(byHand, x, r, func(e model.Expr) model.Expr { return greatest(e, e.Neg()) }, greatest)
				want := solve(t, byHand).Objective

				m, x, r := regression(uint64(seed), columns, 40)
				state(m, x, r, model.Abs, func(terms ...model.Expr) model.Expr { return model.Max(terms[0], terms[1:]...) })
				s := solve(t, m)
				check.Near(t, "objective", s.Objective, want, 1e-6*math.Abs(want))
				check.Equal(t, "variables", len(s.Result.X), columns)

				file := saved(t, m)
				smooth, err := file.Smooth(t.Context())
				check.OK(t, err)
				result, err := solvers.Minimize(t.Context(), smooth.Problem(), smooth.Start, nil, nil)
				check.OK(t, err)
				check.Near(t, "the file's objective", math.Abs(file.Problem().Func(result.X[:columns])), math.Abs(want), 1e-6*math.Abs(want))
			}
		})
	}
}

func TestTheUserSeesOnlyTheirOwnModel(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2).Upper(4)
	m.Maximize(model.Min(x[0], x[1].Times(2), model.Const(9)).Sub(model.Piecewise(x[1], []float64{1}, []float64{0, 0.25})))
	budget := m.Constrain("budget", model.Sum(x...).AtMost(4.5))
	settings := &solvers.Settings{Lambda: []float64{0}, Callback: func(it solvers.Iterate) error {
		check.Equal(t, "an iterate's size", [2]int{len(it.Point.X()), len(it.Lambda)}, [2]int{2, 1})
		return nil
	}}
	for range 2 {
		s, err := m.Solve(t.Context(), settings, solvers.Auto{Scaling: &solvers.Scaling{X: []float64{1, 1}}})
		check.OK(t, err)
		check.AllNear(t, "x", s.Result.X, []float64{3, 1.5}, 1e-7)
		check.AllNear(t, "objective and dual", []float64{s.Objective, s.Dual(budget)}, []float64{2.875, 1.75 / 3}, 1e-7)
		check.Equal(t, "multipliers", len(s.Result.Lambda)+len(s.Result.UpperMult), 3)
		settings.WarmStart = s.Result
	}
}

func TestTheSignOfAParameterDecides(t *testing.T) {
	m := model.New()
	x, weight := m.Var("x").Start(0.5), m.Param("weight", 0)
	m.Minimize(x.Minus(1).Pow(2).Add(weight.Mul(model.Abs(x))))
	for _, c := range [][2]float64{{3, 0}, {1, 0.5}, {0, 1}, {-1, 1.5}, {4, 0}} {
		weight.Set(c[0])
		check.Near(t, "x", solve(t, m).Value(x), c[1], 1e-7)
	}
}

func TestKinksThatCancelAreLeftAlone(t *testing.T) {
	m := model.New()
	x, y := m.Var("x").Start(3), m.Var("y").Start(3)
	softplus := model.Max(x, model.Const(0)).Add(model.Log1p(model.Exp(model.Abs(x).Neg())))
	m.Minimize(softplus.Sub(x.Times(0.4)).Add(model.Abs(y.Sub(x))))
	check.AllNear(t, "x and y", solve(t, m).Result.X, []float64{math.Log(0.4 / 0.6), math.Log(0.4 / 0.6)}, 1e-6)
}

func TestOtherMethodsGetTheModelAsWritten(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2).Start(1, 1)
	m.Minimize(model.Abs(x[0].Plus(5)).Add(x[1]))
	m.Constrain("circle", model.Dot(x, x).Equals(2))
	for _, method := range []solvers.Method{nil, lalm.Adaptive{Rho: 100, Beta: 10}} {
		x.Start(-1, 0)
		s, err := m.Solve(t.Context(), nil, method)
		check.OK(t, err)
		check.AllNear(t, "x", s.Result.X, []float64{-1, -1}, 1e-5)
	}
}

func TestAKinkThatStaysIsNamed(t *testing.T) {
	m := model.New()
	x, cost := m.Var("x").Start(3), m.Var("cost")
	m.Constrain("cost", cost.Eq(model.Abs(x.Minus(1)).Add(x.Pow(2).Over(8))))
	m.Minimize(cost.Add(model.Abs(m.Var("y"))))
	_, err := m.Solve(t.Context(), &solvers.Settings{MaxIterations: 300}, nil)
	check.Fails(t, err, "constraint cost: abs(x - 1), with x = ", "could not be restated")

	m.Minimize(model.Abs(model.Log(x.Minus(50))))
	_, err = m.Solve(t.Context(), nil, nil)
	check.Fails(t, err, "the objective: log(x - 50), with x = 3, is NaN")
}

// Wherever the new variables lie within their constraints, the smooth form must be no better than
// the written one; and at their first values, the same.
func TestRandomKinksAreRestatedExactly(t *testing.T) {
	restated := 0
	for seed := range uint64(300) {
		r, m := rand.New(rand.NewPCG(seed, 0)), model.New()
		pool := m.Vars("x", 3).StartFunc(func(int) float64 { return r.NormFloat64() })
		pick := func() model.Expr { return pool[len(pool)-1-r.IntN(min(len(pool), 4))] }
		for range 2 + r.IntN(10) {
			a, b, c := pick(), pick(), r.NormFloat64()
			choices := model.Vector{
				model.Abs(a.Plus(c)), model.Max(a, b.Times(c)), model.Min(a, model.Const(c)), a.Add(b.Times(c)), a.Over(c).Neg(),
				model.Tanh(a).Mul(model.Sin(b)), model.Atan(a), model.Abs(a).Plus(1).Pow(c), model.Max(a, b).Pow(2),
			}
			pool = append(pool, choices[r.IntN(len(choices))])
		}
		m.Constrain("c", []model.Relation{pick().AtMost(1), pick().AtLeast(-1), pick().Between(-1, 1)}[r.IntN(3)])
		m.Minimize(pick())
		file := saved(t, m)
		if seed%2 == 1 {
			file.Reverse()
		}
		smooth, err := file.Smooth(t.Context())
		check.OK(t, err)
		p, x, want := smooth.Problem(), smooth.Start, slacks(file.Problem(), file.Start)
		check.AllNear(t, "at the start", slacks(p, x)[:3], want, 1e-9)
		check.Between(t, "least slack of a new constraint", slices.Min(append(slacks(p, x)[3:], 0)), -1e-9, 0)
		for j := 3; j < len(x); j++ {
			restated++
			moved := slices.Clone(x)
			moved[j] -= 1e-6
			check.Equal(t, "room below a new variable", moved[j] >= p.Lower[j] && slices.Min(append(slacks(p, moved)[3:], 0)) > -1e-9, false)
			moved[j] += 0.1
			got := slacks(p, moved)
			check.Equal(t, fmt.Sprint("a gain from raising one, in model ", seed), got[0] < want[0]-1e-9 || got[1] > want[1]+1e-9 || got[2] > want[2]+1e-9, false)
		}
	}
	check.Between(t, "kinks restated", restated, 100, 1000)
}
