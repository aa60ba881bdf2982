package model_test

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// stagedModel repeats one random formula at each stage, with other variables and some other numbers.
func stagedModel(seed uint64) *model.Model {
	r, m := rand.New(rand.NewPCG(seed, 1)), model.New()
	stages, width := 20+r.IntN(120), 1+r.IntN(4)
	x := m.Vars("x", stages+1, width).StartFunc(func(int) float64 { return 2*r.Float64() - 1 }).Rows(width)
	gain, wind, cost := m.Param("gain", 7), m.Params("wind", slices.Repeat([]float64{7}, stages)...), model.Const(0)
	for k := range stages {
		same := rand.New(rand.NewPCG(seed, 2))
		pool := append(model.Vector{gain, wind[k], model.Const(r.Float64())}, x[k]...)
		pick := func() model.Expr { return pool[len(pool)-1-same.IntN(min(len(pool), 2<<same.IntN(4)))] }
		for range 30 {
			a, b := pick(), pick()
			pool = append(pool, model.Vector{
				model.Sin(a).Add(b.Times(0.3)), model.Cos(a.Mul(b)), a.Div(b.Pow(2).Plus(2)), model.Tanh(a.Sub(b)),
				model.If(a.AtLeast(0.1), model.Sqrt(a), b), model.Exp(a.Pow(2).Neg()).Mul(b),
			}[same.IntN(6)])
		}
		for _, next := range x[k+1] {
			m.Constrain("move", next.Eq(pick().Add(pick())))
		}
		cost = cost.Add(pick().Mul(x[k][0])).Add(x[k][0].Times(0.5))
	}
	m.Minimize(cost)
	_, _, _ = m.Problem() // so that the parameters change after the model is compiled
	gain.Set(r.Float64())
	for _, w := range wind {
		w.Set(r.Float64())
	}
	return m
}

// prepared returns the problem as the default method gets it, or else as one of the paper's does.
func prepared(t *testing.T, m *model.Model, hessian bool) (solvers.Problem, []float64) {
	p, x, err := m.Problem()
	check.OK(t, err)
	check.OK(t, p.Prepare(context.Background(), 1, hessian))
	return p, x
}

func TestRepeatedStagesHaveTheSameDerivativesWhenFused(t *testing.T) {
	const draws = 40
	rounded := 0
	for seed := range uint64(draws) {
		m := stagedModel(seed)
		plain, x := prepared(t, m, false)
		fused, _ := prepared(t, m, true)
		check.AllNear(t, "values", slacks(fused, x), slacks(plain, x), 1e-12)
		_, gradient, hessian := lagrangian(plain, x)
		_, fusedGradient, fusedHessian := lagrangian(fused, x)
		check.AllNear(t, "gradient", fusedGradient, gradient, 1e-11)
		check.AllNear(t, "Hessian", fusedHessian, hessian, 1e-10)
		if !slices.Equal(fusedHessian, hessian) {
			rounded++
		}
	}
	check.Between(t, "the draws whose last digits show that other code has run", rounded, draws/2, draws)
}

func TestAnUndefinedConstraintWithNoMultiplierAddsNothingWhenFused(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 30).Start(0.5)
	for _, v := range x {
		shared := v
		for range 12 {
			shared = model.Sin(shared).Mul(v).Plus(0.1)
		}
		m.Constrain("defined", shared.Pow(2).AtMost(1))
		m.Constrain("undefined", model.Log(shared.Minus(9)).AtMost(1))
	}
	var entries [2][]float64
	for k := range entries {
		p, start := prepared(t, m, k == 1)
		rows, _ := p.Hessian.Pattern()
		entries[k] = make([]float64, len(rows))
		p.Hessian.Values(entries[k], start, 1, slices.Repeat([]float64{1, 0}, len(x)))
	}
	check.Between(t, "an entry", math.Abs(entries[1][0]), 1e-3, 1e3)
	check.AllNear(t, "the Hessian", entries[1], entries[0], 1e-12)
}

func TestConstrTermsBoundsTheRoundingOfTermsThatCancel(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 2)
	m.Constrain("hover", x[0].Plus(9.81).Mul(model.Cos(x[1])).Minus(9.81).Mul(x[1].Plus(3)).Equals(0))
	p, _ := prepared(t, m, true)
	c, terms, worst := make([]float64, 1), make([]float64, 1), 0.0
	for k := range 100 {
		at := []float64{1e-12 * math.Sin(float64(k)), 0}
		p.Constr(c, at)
		p.ConstrTerms(terms, at)
		worst = max(worst, math.Abs(c[0]-3*at[0])/(0x1p-53*terms[0]))
	}
	check.Between(t, "the worst error, over its bound", worst, 0.1, 1)
}
