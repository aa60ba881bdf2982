package model_test

import (
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// derivativesAt returns the value, the gradient and the Hessian of a formula.
func derivativesAt(t *testing.T, formula func(x model.Vector) model.Expr, at ...float64) (float64, []float64, []float64) {
	m := model.New()
	m.Minimize(formula(m.Vars("x", len(at)).Start(at...)))
	p, x, err := m.Problem()
	check.OK(t, err)
	return lagrangian(p, x)
}

func TestSpecialFunctionsAtTheirHardPlaces(t *testing.T) {
	const euler = 0.57721566490153286
	for name, c := range map[string]struct {
		f                          func(model.Expr) model.Expr
		x, value, slope, curvature float64
	}{
		"erf":          {model.Erf, 1, 0.84270079294971487, 2 / math.SqrtPi / math.E, -4 / math.SqrtPi / math.E},
		"log1p":        {model.Log1p, 1e-20, 1e-20, 1, -1},
		"expm1":        {model.Expm1, 1e-20, 1e-20, 1, 1},
		"lgamma":       {model.Lgamma, 1, 0, -euler, math.Pi * math.Pi / 6},
		"lgamma below": {model.Lgamma, -0.5, math.Log(2 * math.SqrtPi), 2 - euler - 2*math.Ln2, math.Pi*math.Pi/2 + 4},
		"xlogx":        {model.XLogX, 0, 0, math.Inf(-1), math.Inf(1)},
		"hypot at 0":   {func(x model.Expr) model.Expr { return model.Hypot(x, x) }, 0, 0, 0, 0},
		"logsumexp":    {func(x model.Expr) model.Expr { return model.LogSumExp(x, model.Const(1e4)) }, 1e4, 1e4 + math.Ln2, 0.5, 0.25},
	} {
		value, gradient, hessian := derivativesAt(t, func(x model.Vector) model.Expr { return c.f(x[0]) }, c.x)
		check.Near(t, name, value, c.value, 1e-14*math.Abs(c.value))
		check.AllNear(t, name+"'s derivatives", append(gradient, hessian...), []float64{c.slope, c.curvature}, 1e-13)
	}
}

func TestALongLogSumExpStaysSparse(t *testing.T) {
	const n = 3000
	m := model.New()
	x := m.Vars("x", n).StartFunc(func(k int) float64 { return 1000 + float64(k%3) })
	m.Minimize(model.LogSumExp(x...))
	m.Constrain("sum", model.Sum(x...).Equals(1000*n))
	p, _, err := m.Problem()
	check.OK(t, err)
	rows, _, _, _ := p.Lifted.Pattern()
	check.Between(t, "entries", len(rows), n, 2*n)
	check.Near(t, "objective", solve(t, m).Objective, 1000+math.Log(n), 1e-8)
}

// own is x·exp(y·z), with as many orders of derivatives as are asked for.
func own(orders int) *model.Function {
	f := &model.Function{Name: "own", Value: func(x []float64) float64 { return x[0] * math.Exp(x[1]*x[2]) }}
	if orders > 0 {
		f.Gradient = func(g, x []float64) {
			e := math.Exp(x[1] * x[2])
			g[0], g[1], g[2] = e, x[0]*x[2]*e, x[0]*x[1]*e
		}
	}
	if orders > 1 {
		f.Hessian = func(h *mat.SymDense, x []float64) {
			x0, y, z, e := x[0], x[1], x[2], math.Exp(x[1]*x[2])
			h.ScaleSym(e, mat.NewSymDense(3, []float64{0, z, y, z, x0 * z * z, x0 * (1 + y*z), y, x0 * (1 + y*z), x0 * y * y}))
		}
	}
	return f
}

func TestAFunctionOfOnesOwnIsItsFormula(t *testing.T) {
	written := func(a ...model.Expr) model.Expr { return a[0].Mul(model.Exp(a[1].Mul(a[2]))) }
	use := func(f func(...model.Expr) model.Expr) func(model.Vector) model.Expr {
		return func(x model.Vector) model.Expr {
			two, shared := model.Const(2), f(x...)
			return model.Sum(shared.Pow(2), model.Sin(shared), f(x[0], x[0], x[1]).Times(3), f(two, two, x[2]), f(two, two, two),
				f(x[0].Mul(x[1]), two, f(x[2], x[1], x[0]).Over(4)).Mul(x[1]))
		}
	}
	want, wantGradient, wantHessian := derivativesAt(t, use(written), 0.7, -0.4, 0.9)
	for orders, tolerance := range []float64{1e-5, 1e-8, 1e-13} {
		value, gradient, hessian := derivativesAt(t, use(own(orders).Of), 0.7, -0.4, 0.9)
		check.Near(t, "value", value, want, 1e-13)
		check.AllNear(t, "gradient", gradient, wantGradient, min(tolerance, 1e-9))
		check.AllNear(t, "Hessian", hessian, wantHessian, tolerance)
	}
}

func TestDifferencesFindTheirStep(t *testing.T) {
	for name, c := range map[string]struct {
		f        func(float64) float64
		x, slope float64
	}{
		"as good as zero":   {math.Exp, 1e-20, 1},
		"cancellation":      {func(x float64) float64 { return math.Exp(x) - 1 }, 1e-12, 1},
		"a tiny scale":      {func(x float64) float64 { return math.Sin(1e12 * x) }, 1e-12, 1e12 * math.Cos(1)},
		"a tiny scale at 0": {func(x float64) float64 { return math.Atan(1e9 * x) }, 0, 1e9},
		"a narrow feature":  {func(x float64) float64 { return math.Tanh(100 * (x - 300)) }, 300, 100},
		"one on a baseline": {func(x float64) float64 { return 1e5 + math.Tanh(100*(x-300)) }, 300, 100},
		"a domain's edge":   {func(x float64) float64 { return math.Exp(x) + 0*math.Sqrt(x) }, 0, 1},
		"near a pole":       {func(x float64) float64 { return math.Log(1 - x) }, 1 - 0x1p-20, -0x1p20},
	} {
		f := &model.Function{Name: "f", Value: func(x []float64) float64 { return c.f(x[0]) }}
		_, gradient, _ := derivativesAt(t, func(x model.Vector) model.Expr { return f.Of(x...) }, c.x)
		check.Near(t, name, gradient[0]/c.slope, 1, 1e-7)
	}
}

func TestAFunctionIsSolvedPrintedAndBlamed(t *testing.T) {
	m := model.New()
	x, p := m.Var("x"), m.Param("p", 2)
	call := own(0).Of(model.Const(1), p, x)
	m.Constrain("c", call.Equals(5))
	s := solve(t, m)
	check.AllNear(t, "x and the call", s.Values(model.Vector{x, call}), []float64{math.Log(5) / 2, 5}, 1e-7)
	check.Equal(t, "formula", call.String(), "own(1, p, x)")
	check.Fails(t, m.WriteNL(io.Discard), "cannot hold own")

	x.Start(1e3)
	_, err := m.Solve(t.Context(), nil, nil)
	check.Fails(t, err, "constraint c: own(1, p, x), with p = 2 and x = 1000, is +Inf")

	m = model.New()
	m.Minimize(model.Erf(m.Var("x")))
	check.Fails(t, m.WriteNL(io.Discard), "cannot hold erf")
}

func TestATableIsItsNaturalSpline(t *testing.T) {
	table := model.Table("hat", []float64{1, -1, 0}, []float64{0, 0, 1}) // 1 − 1.5x² + 0.5|x|³
	for x, want := range map[float64][]float64{0: {1, 0, -3}, 0.5: {0.6875, -1.125, -1.5}, -1: {0, 1.5, 0}, 3: {-3, -1.5, 0}, -2: {-1.5, 1.5, 0}} {
		value, gradient, hessian := derivativesAt(t, func(x model.Vector) model.Expr { return table(x[0]) }, x)
		check.AllNear(t, fmt.Sprint("at ", x), []float64{value, gradient[0], hessian[0]}, want, 1e-14)
	}
	line := model.Table("line", []float64{0, 2}, []float64{1, 5})
	check.Equal(t, "a table of two pairs", line(model.Const(1)).String(), "3")
}

func TestMistakesWithFunctions(t *testing.T) {
	nan := math.NaN()
	for want, build := range map[string]func(x model.Expr) model.Expr{
		"the table t has 2 xs and 1 ys":     model.Table("t", []float64{1, 2}, []float64{1}),
		"the table t has two values at 1":   model.Table("t", []float64{1, 2, 1}, []float64{1, 2, 3}),
		"pair 1 of the table t is (2, NaN)": model.Table("t", []float64{1, 2}, []float64{1, nan}),
		"own is given 0 arguments":          func(model.Expr) model.Expr { return own(0).Of() },
		"needs a Name":                      func(x model.Expr) model.Expr { return new(model.Function).Of(x) },
		"the constant NaN":                  func(x model.Expr) model.Expr { return own(0).Of(model.Const(nan), model.Const(1), x) },
		"belong to different models":        func(x model.Expr) model.Expr { return own(0).Of(x, x, model.New().Var("y")) },
	} {
		m := model.New()
		m.Minimize(build(m.Var("x")))
		check.Fails(t, m.Err(), want)
	}
}

// The first reading does not depend on the rate, so that its differences are noise alone.
func TestANoisySimulatorGivesTheRightFit(t *testing.T) {
	var want []float64
	for _, noise := range []float64{0, 1e-12, 1e-9, 1e-6} {
		for seed := range uint64(4) {
			simulator := &model.Function{Name: "simulator", Value: func(x []float64) float64 {
				random := rand.New(rand.NewPCG(math.Float64bits(x[0]+x[2])+seed, math.Float64bits(x[1])))
				return x[0] / (1 + x[0]*x[1]*x[2]) * (1 + noise*random.NormFloat64())
			}}
			m := model.New()
			a, rate := m.Var("a").Start(1), m.Var("rate").Lower(0).Start(1)
			m.Fit(model.Each(20, func(i int) model.Expr {
				at := float64(i) / 4
				return simulator.Of(a, rate, model.Const(at)).Minus(3/(1+1.2*at) + 0.02*math.Sin(float64(i*i)))
			})...)
			s, err := m.Solve(t.Context(), &solvers.Settings{MaxIterations: 100}, nil)
			check.OK(t, err)
			got := []float64{s.Value(a), s.Value(rate), s.StdErr(a), s.StdErr(rate)}
			if want == nil {
				want = got
			}
			check.AllNear(t, fmt.Sprint("values and errors with noise ", noise), got, want, 1e-4)
		}
	}
}
