package model_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// The line through these synthetic readings at t = −2 … 2 is 3 + 2t.
var readings = []float64{-0.8, 0.9, 2.8, 4.9, 7.2}

const readingsRSS = 0.14

func fitReadings(m *model.Model, f func(t float64) model.Expr) model.Fit {
	return m.Fit(model.Each(len(readings), func(i int) model.Expr { return f(float64(i - 2)).Minus(readings[i]) })...)
}

func TestTheErrorsOfALine(t *testing.T) {
	m := model.New()
	a, b := m.Var("a"), m.Var("b")
	line := func(t float64) model.Expr { return a.Add(b.Times(t)) }
	fit := fitReadings(m, line)
	const variance = readingsRSS / 3
	s := solve(t, m)
	c := s.Covariance(a, line(1), a.Mul(b), model.Const(1))
	check.AllNear(t, "covariances", []float64{c.At(0, 0), c.At(0, 1), c.At(1, 1), c.At(2, 2), c.At(3, 3)},
		[]float64{variance / 5, variance / 5, variance * 0.3, variance * (4.0/5 + 9.0/10), 0}, 1e-9)
	lower, upper := s.Interval(b, 0.95)
	check.AllNear(t, "interval", []float64{2 - lower, upper - 2}, []float64{3.182446305 * s.StdErr(b), 3.182446305 * s.StdErr(b)}, 1e-8)

	fit.Weights(7, 7, 7, 7, 7).Huber(10)
	check.Near(t, "error with equal weights, and no outliers", solve(t, m).StdErr(b), s.StdErr(b), 1e-9)
	checkModel(t, m, []float64{7*(0.64+0.81+7.84) + 2*10*math.Sqrt(7)*(4.9+7.2) - 200})

	fit.Weights(0, 1, 1, 1, 0)
	rss, freedom := solve(t, m).RSS()
	check.AllNear(t, "RSS and freedom of three points", []float64{rss, float64(freedom)}, []float64{0.02 / 3, 1}, 1e-9)
	check.OK(t, s.Err())
}

func TestActiveLimitsTakeAwayFreedom(t *testing.T) {
	for name, c := range map[string]struct {
		limit            func(m *model.Model, a, b model.Expr)
		rss, ofA, ofB    float64 // the last two are the diagonal of Z(ZᵀJᵀJZ)⁻¹Zᵀ
		degreesOfFreedom float64
	}{
		"a slack bound": {func(_ *model.Model, _, b model.Expr) { b.Bounds(0, 2.001) }, readingsRSS, 0.2, 0.1, 3},
		"a bound":       {func(_ *model.Model, _, b model.Expr) { b.Upper(1) }, readingsRSS + 10, 0.2, 0, 4},
		"a bound of 0":  {func(_ *model.Model, _, b model.Expr) { b.Upper(0) }, readingsRSS + 40, 0.2, 0, 4},
		"a kink":        {func(m *model.Model, a, b model.Expr) { m.Constrain("c", model.Abs(a).Add(model.Abs(b)).AtMost(0.25)) }, readingsRSS + 45 + 30.625, 0, 0, 5},
		"one equation twice": {func(m *model.Model, a, b model.Expr) {
			m.Constrain("c", a.Eq(b))
			m.Constrain("c", a.Times(0.3).Eq(b.Times(0.3)))
		}, readingsRSS + 10.0/3, 1.0 / 15, 1.0 / 15, 4},
	} {
		t.Run(name, func(t *testing.T) {
			m := model.New()
			a, b := m.Var("a"), m.Var("b")
			fitReadings(m, func(t float64) model.Expr { return a.Add(b.Times(t)) })
			c.limit(m, a, b)
			s, variance := solve(t, m), c.rss/c.degreesOfFreedom
			rss, freedom := s.RSS()
			check.AllNear(t, "RSS, freedom and errors", []float64{rss, float64(freedom), s.StdErr(a), s.StdErr(b)},
				[]float64{c.rss, c.degreesOfFreedom, math.Sqrt(variance * c.ofA), math.Sqrt(variance * c.ofB)}, 1e-6)
		})
	}
}

// The states of a simulation may be variables, tied by equations, without changing the errors.
func TestAFitToALongSimulation(t *testing.T) {
	const steps, dt = 3000, 1e-3
	var errors [2][]float64
	for form := range errors {
		m, random := model.New(), rand.New(rand.NewPCG(1, 0))
		first, rate := m.Var("first").Start(1), m.Var("rate").Start(1)
		keep := rate.Times(-dt).Plus(1)
		x := model.Each(steps, func(k int) model.Expr { return first.Mul(keep.Pow(float64(k + 1))) })
		if form == 1 {
			x = m.Vars("x", steps).Start(1)
			for k, before := range append(model.Vector{first}, x[:steps-1]...) {
				m.Constrain("step", x[k].Eq(before.Mul(keep)))
			}
		}
		m.Fit(model.Each(steps/100, func(i int) model.Expr {
			return x[100*i].Minus(2*math.Exp(-0.07*float64(i)) + 0.05*random.NormFloat64())
		})...)
		s := solve(t, m)
		errors[form] = []float64{s.StdErr(first), s.StdErr(rate), s.StdErr(x[steps-1])}
	}
	check.AllNear(t, "errors", errors[1], errors[0], 1e-8)
}

func TestWhatTheDataDoNotDetermineIsInfinite(t *testing.T) {
	product := &model.Function{Name: "product", Value: func(x []float64) float64 { return math.Exp(math.Log(x[0]) + math.Log(x[1])) }}
	for want, slope := range map[string]func(a, b model.Expr) model.Expr{
		"determine a, only the combination a*b":         model.Expr.Mul,
		"determine a, only the combination a + 1e+06*b": func(a, b model.Expr) model.Expr { return a.Add(b.Times(1e6)) },
		"determine a: no residual depends on a here":    func(_, b model.Expr) model.Expr { return b },
		"determine a: a, b can change together":         func(a, b model.Expr) model.Expr { return product.Of(a, b) },
	} {
		t.Run(want, func(t *testing.T) {
			m := model.New()
			a, b, c := m.Var("a").Start(1), m.Var("b").Start(1), m.Var("c")
			fitReadings(m, func(t float64) model.Expr { return slope(a, b).Times(t).Add(c) })
			s := solve(t, m)
			check.AllNear(t, "errors", []float64{s.StdErr(slope(a, b)), s.StdErr(c)}, []float64{math.Sqrt(readingsRSS / 30), math.Sqrt(readingsRSS / 15)}, 1e-7)
			check.Mentions(t, s.String(), "+Inf", want, "with 3 degrees of freedom")
			check.OK(t, s.Err())
			check.Equal(t, "error of a", s.StdErr(a), math.Inf(1))
			check.Fails(t, s.Err(), want)
		})
	}
}

// JᵀJ has a condition number of about 1e20 here, even with its columns scaled.
func TestErrorsKeepTheirDigitsInCalendarYears(t *testing.T) {
	var errors [2]float64
	for k, origin := range []float64{0, 2000} {
		m, random := model.New(), rand.New(rand.NewPCG(1, 0))
		b := m.Vars("b", 4)
		m.Fit(model.Each(31, func(i int) model.Expr { return polynomial(b, origin+float64(i-15)).Minus(random.NormFloat64()) })...)
		errors[k] = solve(t, m).StdErr(b[3])
	}
	check.Near(t, "the ratio of the cubic term's errors", errors[1]/errors[0], 1, 1e-5)
}

func TestIntervalsCoverTheTruth(t *testing.T) {
	const trials, points = 400, 30
	for name, c := range map[string]struct {
		noise  func(r *rand.Rand, i int) float64
		option func(model.Fit)
	}{
		"plain": {func(r *rand.Rand, _ int) float64 { return 0.05 * r.NormFloat64() }, func(model.Fit) {}},
		"weighted": {func(r *rand.Rand, i int) float64 { return 0.1 * r.NormFloat64() / float64(i+1) }, func(f model.Fit) {
			weights := make([]float64, points)
			for i := range weights {
				weights[i] = float64((i + 1) * (i + 1))
			}
			f.Weights(weights...)
		}},
		"outliers": {func(r *rand.Rand, _ int) float64 { return r.NormFloat64() * []float64{0.5, 0.05}[min(r.IntN(10), 1)] }, func(f model.Fit) { f.Huber(0.067) }},
	} {
		m, random, covered := model.New(), rand.New(rand.NewPCG(1, 0)), 0
		a, rate, y := m.Var("a").Start(1), m.Var("rate").Start(1), m.Params("y", make([]float64, points)...)
		c.option(m.Fit(model.Each(points, func(i int) model.Expr { return decay(a, rate, float64(i)/10).Sub(y[i]) })...))
		for range trials {
			for i := range y {
				y[i].Set(3*math.Exp(-0.07*float64(i)) + c.noise(random, i))
			}
			if lower, upper := solve(t, m).Interval(model.Const(math.Ln2).Div(rate), 0.95); lower < math.Ln2/0.7 && math.Ln2/0.7 < upper {
				covered++
			}
		}
		t.Log(name, covered)
		check.Between(t, name+": intervals that cover the half-life", covered, 367, 393) // 380 ± 3 deviations
	}
}

func TestMistakesInAFit(t *testing.T) {
	for want, ask := range map[string]func(m *model.Model, x model.Expr) *solvers.Settings{
		"Fit is given no residuals":                 func(m *model.Model, _ model.Expr) *solvers.Settings { m.Fit(); return nil },
		"residual 1: y belongs to another model":    func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x, model.New().Var("y")); return nil },
		"Weights is given 1 values for 2":           func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x, x).Weights(1); return nil },
		"weight 1 is -1":                            func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x, x).Weights(1, -1); return nil },
		"Huber is given the threshold 0":            func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x, x).Huber(0); return nil },
		"no degrees of freedom":                     func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x); return nil },
		"need an objective that is stated with Fit": func(m *model.Model, x model.Expr) *solvers.Settings { m.Fit(x, x); m.Minimize(x.Pow(2)); return nil },
		"the fit has not converged": func(m *model.Model, x model.Expr) *solvers.Settings {
			m.Fit(model.Exp(x.Plus(9)), x)
			return &solvers.Settings{MaxIterations: 1}
		},
	} {
		m := model.New()
		x := m.Var("x").Start(1)
		s, _ := m.Solve(t.Context(), ask(m, x), nil)
		check.Equal(t, want+": the error is NaN", math.IsNaN(s.StdErr(x)), true)
		check.Fails(t, s.Err(), want)
	}
}

func TestGaussNewtonsMatrixIsFoundInAnySumOfSquares(t *testing.T) {
	m := model.New()
	x := m.Vars("x", 8).StartFunc(func(k int) float64 { return 0.1 * float64(k+1) })
	long := sumOf(x, model.Sin) // it becomes a row of its own
	r := model.Vector{long.Mul(x[0]), long.Minus(1), x[1], model.Exp(x[2].Mul(x[3]))}
	for k := range 5 {
		r = append(r, decay(x[0], x[1], float64(k+1)).Minus(1))
	}
	want := make([]float64, len(x)*len(x))
	for _, residual := range r {
		m.Minimize(residual)
		p, at, _ := m.Problem()
		_, g, _ := lagrangian(p, at)
		for k := range want {
			want[k] += 6 * g[k/len(x)] * g[k%len(x)]
		}
	}
	m.Minimize(model.Dot(r, r).Times(3).Plus(1))
	p, at, err := m.Problem()
	check.OK(t, err)
	for _, p := range []solvers.Problem{p, saved(t, m).Problem()} {
		p.Hessian.Values = p.Hessian.GaussNewton
		_, _, got := lagrangian(p, at)
		check.AllNear(t, "the matrix", got, want, 1e-12)
	}
	for name, f := range map[string]model.Expr{"a difference": r[0].Pow(2).Sub(r[1].Pow(2)), "a linear term": r[0].Pow(2).Add(x[0]), "a quadratic": model.Dot(x, x)} {
		m.Minimize(f)
		p, _, _ := m.Problem()
		check.Equal(t, "the matrix is offered for "+name, p.Hessian.GaussNewton != nil, false)
	}
}

func TestAFitKeepsToItsSideOfAPole(t *testing.T) {
	m := model.New()
	a, tau, c := m.Var("a").Start(1000), m.Var("tau").Start(1e-6), m.Var("c")
	m.Fit(model.Each(30, func(i int) model.Expr {
		at := 2e-8 * float64(i) / 29
		return a.Mul(model.Exp(model.Const(-at).Div(tau))).Add(c).Minus(1000*math.Exp(-at/4e-9) + 10)
	})...)
	check.Near(t, "the time constant", solve(t, m).Value(tau), 4e-9, 1e-15)
}
