package model_test

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// twin is an expression beside its value at the start, by plain arithmetic.
type twin struct {
	model.Expr
	value float64
}

// unary holds each function of one argument, which is smooth at 0.4 or else at 1.4.
var unary = map[string]struct {
	build func(model.Expr) model.Expr
	value func(float64) float64
}{
	"abs": {model.Abs, math.Abs}, "floor": {model.Floor, math.Floor}, "ceil": {model.Ceil, math.Ceil},
	"sqrt": {model.Sqrt, math.Sqrt}, "exp": {model.Exp, math.Exp}, "log": {model.Log, math.Log}, "log10": {model.Log10, math.Log10},
	"sin": {model.Sin, math.Sin}, "cos": {model.Cos, math.Cos}, "tan": {model.Tan, math.Tan},
	"asin": {model.Asin, math.Asin}, "acos": {model.Acos, math.Acos}, "atan": {model.Atan, math.Atan},
	"sinh": {model.Sinh, math.Sinh}, "cosh": {model.Cosh, math.Cosh}, "tanh": {model.Tanh, math.Tanh},
	"asinh": {model.Asinh, math.Asinh}, "acosh": {model.Acosh, math.Acosh}, "atanh": {model.Atanh, math.Atanh},
	"log1p": {model.Log1p, math.Log1p}, "expm1": {model.Expm1, math.Expm1},
	"xlogx":    {model.XLogX, func(x float64) float64 { return x * math.Log(x) }},
	"logistic": {model.Logistic, func(x float64) float64 { return (1 + math.Tanh(x/2)) / 2 }},
}

// everyOperator returns a model with a constraint for each operator, and their values.
func everyOperator(t *testing.T) (*model.Model, []float64) {
	m := model.New()
	x, y := m.Var("x").Start(0.8), m.Var("y").Start(0.5)
	a, b := x.Mul(y), x.Add(y) // 0.4 and 1.3
	choice := func(r model.Relation) model.Expr { return model.If(r, a.Pow(2), b.Pow(2)) }
	const yes, no = 0.16, 1.69
	breaks, slopes := []float64{-1, 0.2, 1}, []float64{5, -1, 2, 3}
	cases := []twin{
		{a.Sub(b), -0.9}, {a.Div(b), 0.4 / 1.3}, {a.Plus(1).Times(2).Minus(3).Over(4).Neg(), 0.05}, {model.Const(0).Sub(a), -0.4},
		{model.Pow(a, b), math.Pow(0.4, 1.3)}, {model.SignPow(a.Neg(), b), -math.Pow(0.4, 1.3)}, {model.Atan2(a, b), math.Atan2(0.4, 1.3)},
		{model.Round(b.Pow(2), 1), 1.7}, {model.Trunc(b.Pow(2), 1), 1.6}, {model.Precision(b.Pow(2), 1), 2},
		{model.Hypot(a, b), math.Sqrt(1.85)}, {model.LogSumExp(a, b, x), math.Log(math.Exp(0.4) + math.Exp(1.3) + math.Exp(0.8))},
		{model.Mod(b, a), 0.1}, {model.Quot(b, a), 3}, {model.Min(b, a, x), 0.4}, {model.Max(a, b, x), 1.3},
		{model.Dot(model.Consts(2, 0, 1), model.Vector{x, y, a}), 2}, {model.Prod(), 1}, {model.Sum(), 0},
		{model.Piecewise(b, breaks, slopes), -0.2 + 1.6 + 0.9}, {model.Piecewise(b.Neg(), breaks, slopes), 1 - 1.5},
		{choice(a.Le(b)), yes}, {choice(a.Ge(b)), no}, {choice(a.Eq(b)), no}, {choice(model.Not(a.Equals(1))), yes},
		{choice(a.Between(0, 1)), yes}, {choice(b.Between(0, 1)), no}, {choice(a.AtMost(math.Inf(1))), yes},
		{choice(a.AtMost(1).And(b.AtMost(1))), no}, {choice(a.AtLeast(1).Or(b.AtLeast(1))), yes},
	}
	for name, f := range unary {
		argument := twin{a, 0.4}
		if math.IsNaN(f.value(0.4)) {
			argument = twin{a.Plus(1), 1.4}
		}
		check.Equal(t, "formula", f.build(x).String(), name+"(x)")
		cases = append(cases, twin{f.build(argument.Expr), f.value(argument.value)})
	}
	var values []float64
	for _, c := range cases {
		m.Constrain("c", c.AtMost(10))
		values = append(values, c.value)
	}
	return m, append(values, 0)
}

func TestEveryOperator(t *testing.T) {
	m, values := everyOperator(t)
	checkModel(t, m, values)
}

// randomModel draws smooth and moderate expressions from earlier ones, so that many are
// shared. It returns the values of the constraints and of the minimised objective.
func randomModel(r *rand.Rand) (_ *model.Model, values []float64) {
	m, number := model.New(), func() float64 { return 2*r.Float64() - 1 }
	var pool []twin
	for _, x := range m.Vars("x", 1+r.IntN(12)) {
		start := number()
		pool = append(pool, twin{x.Start(start), start})
	}
	p, c := m.Param("p", 7), number()
	pool = append(pool, twin{p, c}, twin{model.Const(c), c})
	pick := func() twin { return pool[len(pool)-1-r.IntN(min(len(pool), 1<<r.IntN(8)))] }
	for range r.IntN(80) {
		a, b, c := pick(), pick(), number()
		name := []string{"sin", "cos", "atan", "tanh", "logistic", "asinh"}[r.IntN(6)]
		mean, terms := twin{}, 2+r.IntN(8)
		for range terms {
			term := pick()
			mean = twin{mean.Add(term.Expr), mean.value + term.value}
		}
		choices := []twin{
			{unary[name].build(a.Expr), unary[name].value(a.value)},
			{a.Mul(b.Expr), a.value * b.value},
			{a.Sub(b.Expr).Times(c / 2), (a.value - b.value) * c / 2},
			{a.Div(b.Pow(2).Plus(2)), a.value / (b.value*b.value + 2)},
			{model.Pow(a.Plus(2), b.Expr).Over(3), math.Pow(a.value+2, b.value) / 3},
			{mean.Over(float64(terms)).Neg(), -mean.value / float64(terms)},
		}
		pool = append(pool, choices[r.IntN(len(choices))])
	}
	for range r.IntN(5) {
		body := pick()
		m.Constrain("c", []model.Relation{body.AtMost(1), body.AtLeast(-1), body.Equals(0.5), body.Between(-2, 3)}[r.IntN(4)])
		values = append(values, body.value)
	}
	f := pick()
	if m.Minimize(f.Expr); r.IntN(2) == 0 {
		m.Maximize(f.Expr)
		f.value = -f.value
	}
	_, _, _ = m.Problem() // so that the parameter changes after the model is compiled
	p.Set(c)
	return m, append(values, f.value)
}

func TestRandomModels(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, values := randomModel(rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0)))
		checkModel(t, m, values)
	})
}

// checkDerivatives compares a model at its start with the values of its constraints and
// objective, and with differences.
func checkDerivatives(t rapid.TB, m *model.Model, values []float64) {
	t.Helper()
	p, x, err := m.Problem()
	check.OK(t, err)
	c := make([]float64, p.NumConstr)
	if len(c) > 0 {
		p.Constr(c, x)
	}
	check.AllNear(t, "values", append(c, p.Func(x)), values, 1e-12)

	_, gradient, hessian := lagrangian(p, x)
	for j := range x {
		const step = 1e-5
		above, below := slices.Clone(x), slices.Clone(x)
		above[j], below[j] = x[j]+step, x[j]-step
		high, highGradient, _ := lagrangian(p, above)
		low, lowGradient, _ := lagrangian(p, below)
		check.Near(t, "gradient", gradient[j], (high-low)/(2*step), 1e-6)
		for k := range x {
			check.Near(t, "Hessian", hessian[j*len(x)+k], (highGradient[k]-lowGradient[k])/(2*step), 1e-6)
		}
	}
}

// checkModel is checkDerivatives, and also compares the model with the file that it writes.
func checkModel(t rapid.TB, m *model.Model, values []float64) {
	t.Helper()
	checkDerivatives(t, m, values)
	p, x, _ := m.Problem()
	_, gradient, hessian := lagrangian(p, x)
	var text bytes.Buffer
	check.OK(t, m.WriteNL(&text))
	file, err := ampl.Read(&text)
	check.OK(t, err)
	reread := file.Problem()
	_, fileGradient, fileHessian := lagrangian(reread, x)
	check.AllNear(t, "the file's start", file.Start, x, 0)
	check.AllNear(t, "the file's slacks", slacks(reread, x), slacks(p, x), 1e-12)
	check.AllNear(t, "the file's gradient", fileGradient, gradient, 1e-11)
	check.AllNear(t, "the file's Hessian", fileHessian, hessian, 1e-11)
	check.Equal(t, "the file's bounds", fmt.Sprint(reread.Lower, reread.Upper), fmt.Sprint(p.Lower, p.Upper))
}

// slacks returns f, and the distance of each constraint from its two limits.
func slacks(p solvers.Problem, x []float64) []float64 {
	list, c := []float64{p.Func(x)}, make([]float64, p.NumConstr)
	for i := range c {
		p.Constr(c, x)
		list = append(list, c[i]-p.ConstrLower[i], p.ConstrUpper[i]-c[i])
	}
	return list
}

// lagrangian returns f + Σ cos(i)·cᵢ, its gradient and its dense Hessian.
func lagrangian(p solvers.Problem, x []float64) (value float64, gradient, hessian []float64) {
	n, c, lambda := len(x), make([]float64, p.NumConstr), make([]float64, p.NumConstr)
	value, gradient, hessian = p.Func(x), make([]float64, n), make([]float64, n*n)
	p.Grad(gradient, x)
	if len(c) > 0 {
		p.Constr(c, x)
		for i := range c {
			lambda[i] = math.Cos(float64(i))
			value += lambda[i] * c[i]
		}
		rows, cols := p.SparseJac.Pattern()
		entries := make([]float64, len(rows))
		p.SparseJac.Values(entries, x)
		for k, entry := range entries {
			gradient[cols[k]] += lambda[rows[k]] * entry
		}
	}
	rows, cols := p.Hessian.Pattern()
	entries := make([]float64, len(rows))
	p.Hessian.Values(entries, x, 1, lambda)
	for k, entry := range entries {
		i, j := int(rows[k]), int(cols[k])
		hessian[i*n+j], hessian[j*n+i] = entry, entry
	}
	return value, gradient, hessian
}

// Written out as trees, these would have 2¹⁰⁰ nodes, or nest 20,000 deep.
func TestSharedAndDeepExpressions(t *testing.T) {
	for name, c := range map[string]struct {
		links int
		link  func(e, x model.Expr) model.Expr
		value float64
	}{
		"doubling":       {100, func(e, _ model.Expr) model.Expr { return e.Add(e).Over(2) }, 0.25},
		"nesting":        {20_000, func(e, _ model.Expr) model.Expr { return model.Abs(e) }, 0.25},
		"a sum leftward": {20_000, func(e, x model.Expr) model.Expr { return x.Sub(e) }, 0.25},
	} {
		t.Run(name, func(t *testing.T) {
			m := model.New()
			x := m.Var("x").Start(0.5)
			e := x.Pow(2)
			for range c.links {
				e = c.link(e, x)
			}
			m.Minimize(e)
			checkModel(t, m, []float64{c.value})
			check.Between(t, "characters for each link", len(m.String())/c.links, 1, 50)
		})
	}
}

// A term that differs from the last only in its constants is compiled by a shorter way, unless
// one of those shapes it.
func TestTermsThatNearlyRepeat(t *testing.T) {
	m := model.New()
	x, y, p := m.Var("x").Start(0.8), m.Var("y").Start(0.5), m.Param("p", 0.25)
	var sum twin
	for _, c := range [][4]float64{{1, 2, 0.3, 1}, {1, 2, 0.4, 3}, {1, 3, 0.4, 3}, {1, 2.5, 0.5, 1}, {1, 2, 0.6, 2}, {2, 2, 0.6, 1}, {3, 2, -1, 1}, {3, 2, 0.7, 1}} {
		for range 3 {
			c[2] += 0.01
			sum = twin{sum.Add(model.Exp(x.Mul(y).Times(c[2])).Times(c[0]).Pow(c[1]).Times(c[3] / 10)), sum.value + math.Pow(math.Exp(0.4*c[2])*c[0], c[1])*c[3]/10}
		}
	}
	for _, leaf := range []twin{{x, 0.8}, {y, 0.5}, {p, 0.25}, {p, 0.25}, {model.Const(0.1), 0.1}} {
		sum = twin{sum.Add(model.Sin(x.Add(leaf.Expr))), sum.value + math.Sin(0.8+leaf.value)}
	}
	m.Minimize(sum.Expr)
	checkModel(t, m, []float64{sum.value})
}

// The frames of a large fit are not kept, unless it has parameters.
func TestALargeFitHasTheSameDerivativesEitherWay(t *testing.T) {
	var results [2][]float64
	for k := range results {
		m := model.New()
		b := m.Vars("b", 3).Start(2, 0.5, 1)
		if k == 1 {
			m.Constrain("unused", m.Param("p", 0).Equals(0))
		}
		m.Fit(model.Each(50_001, func(i int) model.Expr {
			return decay(b[0], b[1], float64(i)/1e4).Mul(model.Sin(b[2].Times(float64(i) / 1e3))).Minus(1)
		})...)
		p, x, err := m.Problem()
		check.OK(t, err)
		value, gradient, hessian := lagrangian(p, x)
		results[k] = slices.Concat([]float64{value}, gradient, hessian)
	}
	check.AllNear(t, "value, gradient and Hessian", results[0], results[1], 0)
}
