package model_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
)

func TestTheCansHeightInAnyUnits(t *testing.T) {
	for _, a := range []float64{4e-10, 1, 400, 4e10} {
		m := model.New()
		r, h, area := m.Var("r").Lower(0).Start(min(1, math.Sqrt(a))), m.Var("h").Lower(0).Start(min(1, math.Sqrt(a))), m.Param("area", a)
		volume := r.Pow(2).Mul(h).Times(math.Pi)
		m.Maximize(volume)
		metal := m.Constrain("metal", r.Mul(r.Add(h)).Times(2*math.Pi).Le(area))
		s, later := solve(t, m), m.Param("later", 1)
		check.Near(t, "of the height", s.Derivative(h, area)*math.Sqrt(6*math.Pi*a), 1, 1e-7)
		check.Near(t, "of the volume, over the dual", s.Derivative(volume, area)/s.Dual(metal), 1, 1e-7)
		check.Near(t, "of what does not change", s.Derivative(h.Pow(2).Div(area), area)*a, 0, 1e-7)
		check.OK(t, s.Err())
		check.Equal(t, "by a later parameter", math.IsNaN(s.Derivative(h, later)), true)
	}
}

func TestDerivativesAgreeWithSolvingAgain(t *testing.T) {
	for seed := range uint64(24) {
		n := []int{3, 12, 100}[seed%3] // the last has a lifted Hessian
		random, m := rand.New(rand.NewPCG(seed, 0)), model.New()
		x, p, values := m.Vars("x", n).Bounds(-1, 0.6), m.Params("p", 0.5, 1.2, 0.3, 7), []float64{0.5, 1.2, 0.3, 7}
		mix := func() model.Expr {
			return sumOf(x, func(e model.Expr) model.Expr { return e.Times(random.NormFloat64() / math.Sqrt(float64(n))) })
		}
		f := model.Sum(sumOf(x, func(e model.Expr) model.Expr { return model.Cosh(e.Sub(p[0].Times(3 * random.NormFloat64()))) }),
			model.Exp(mix().Mul(p[1])), p[2].Mul(sumOf(x, model.Abs)))
		m.Minimize(f)
		m.Constrain("plane", mix().Eq(p[2].Over(10)))
		m.Constrain("ball", model.Dot(x, x).Le(p[1].Times(0.2*float64(n))))
		m.Constrain("slack", sumOf(x, model.Abs).Le(p[3].Times(float64(n))))
		asked := model.Vector{x[0], x[n-1], f, mix().Mul(p[0])}
		s := solve(t, m)
		for k, value := range values {
			const step = 1e-4
			p[k].Set(value + step)
			above := solve(t, m).Values(asked)
			p[k].Set(value - step)
			below := solve(t, m).Values(asked)
			p[k].Set(value)
			for i, e := range asked {
				want := (above[i] - below[i]) / (2 * step)
				check.Near(t, fmt.Sprint("seed ", seed, ", derivative ", i, " by ", p[k]), s.Derivative(e, p[k]), want, 1e-4*max(1, math.Abs(want)))
			}
		}
		check.OK(t, s.Err())
	}
}

// In each model x has no derivative at p = 0, but y = 2p has, and so has any sum that is given.
func TestWhereThereIsNoDerivative(t *testing.T) {
	type e = model.Expr
	for name, c := range map[string]struct {
		state  func(m *model.Model, x, z, p e) (f e)
		reason string
		sum    float64
	}{
		"a bound": {func(_ *model.Model, x, z, p e) e { return x.Lower(0).Sub(p).Pow(2).Add(z.Pow(2)) }, "a bound of x is only just active", 0},
		"a constraint": {func(m *model.Model, x, z, p e) e {
			m.Constrain("c", x.Add(z).AtMost(2))
			return x.Minus(1).Sub(p).Pow(2).Add(z.Minus(1).Pow(2))
		}, "constraint c is only just active", 0},
		"a degenerate vertex": {func(m *model.Model, x, z, p e) e {
			m.Constrain("c", x.Lower(1).Add(z.Lower(1)).Ge(p.Plus(2)))
			return x.Add(z.Times(2))
		}, "only just active", 0},
		"a kink": {func(_ *model.Model, x, z, p e) e {
			return model.Sum(x.Minus(1).Sub(p).Pow(2), model.Abs(x).Times(2), z.Pow(2))
		}, "only just on a kink", 0},
		"an edge": {func(m *model.Model, x, z, p e) e {
			m.Constrain("c", x.Lower(0).Add(z.Lower(0)).Ge(p.Times(3).Plus(1)))
			return x.Add(z)
		}, "not unique", 3},
		"a valley": {func(_ *model.Model, x, z, p e) e { return x.Add(z).Sub(model.Exp(p)).Pow(2) }, "not unique", 1},
		"a tilted edge": {func(m *model.Model, x, z, p e) e {
			m.Constrain("c", x.Lower(0).Add(z.Lower(0)).Equals(1))
			return x.Mul(p.Plus(1)).Add(z)
		}, "not unique", 0},
	} {
		t.Run(name, func(t *testing.T) {
			m := model.New()
			x, y, z, p := m.Var("x").Start(3), m.Var("y"), m.Var("z").Start(2), m.Param("p", 0)
			m.Minimize(c.state(m, x, z, p).Add(y.Sub(p.Times(2)).Pow(2)))
			s := solve(t, m)
			if check.Near(t, "of y", s.Derivative(y, p), 2, 1e-9); c.sum != 0 {
				check.Near(t, "of the sum", s.Derivative(x.Add(z), p), c.sum, 1e-7)
			}
			check.OK(t, s.Err())
			check.Equal(t, "that of x is NaN", math.IsNaN(s.Derivative(x, p)), true)
			check.Fails(t, s.Err(), "x has no derivative by p", c.reason)
		})
	}
}

func TestDependentEquationsDoNoHarm(t *testing.T) {
	m := model.New()
	x, p := m.Var("x").Start(1), m.Params("p", 4, 9)
	m.Constrain("c", x.Pow(2).Eq(p[0]))
	m.Constrain("c", x.Pow(2).Times(3).Eq(p[0].Times(3)))
	s := solve(t, m)
	check.AllNear(t, "derivatives", []float64{s.Derivative(x, p[0]), s.Derivative(x.Mul(p[1]), p[1])}, []float64{0.25, 2}, 1e-8)
	check.Equal(t, "by a variable", math.IsNaN(s.Derivative(p[0], x)), true)
	check.Fails(t, s.Err(), "x, which is not a parameter")
}
