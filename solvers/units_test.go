package solvers_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
)

func sumIs(total float64) func(vec) float64 {
	return func(x vec) float64 { return x[0] + x[1] - total }
}

func TestProblemsInPeoplesOwnUnits(t *testing.T) {
	ln := math.Log
	for _, c := range []struct {
		name        string
		problem     solvers.Problem
		start, want vec
	}{
		{"a budget of millions", differenced(func(x vec) float64 { return -ln(x[0]) - ln(x[1]) }, sumIs(5e6)), vec{1e6, 4e6}, vec{2.5e6, 2.5e6}},
		{
			"a barrier of one's own",
			differenced(func(x vec) float64 { return -36*x[0] - 0.1*(ln(x[1])+ln(x[2])) }, sumIs(1), func(x vec) float64 { return x[0] + x[2] - 25 }),
			vec{1, 1, 1}, vec{0.9972219, 0.0027781, 24.002778},
		},
		{
			"a can in metres",
			differenced(func(x vec) float64 { return 2 * math.Pi * x[0] * (x[0] + x[1]) }, func(x vec) float64 { return math.Pi*sq(x[0])*x[1] - 355e-6 }),
			vec{1, 1}, vec{0.038372, 0.076744},
		},
		{
			"a fixed cost", differenced(func(x vec) float64 { return 2e6 + math.Exp(x[0]) + sq(x[1]-2) }, diagonal),
			vec{0, 0}, vec{0.840841, 0.840841},
		},
		{
			"a variance", differenced(func(x vec) float64 { return 1e-9 * (sq(x[0]) + 4*sq(x[1])) }, sumIs(1)),
			vec{0.5, 0.5}, vec{0.8, 0.2},
		},
		{
			"a trace of a compound", differenced(func(x vec) float64 { return x[0]*(ln(x[0])+20) + x[1]*ln(x[1]) }, sumIs(1)),
			vec{0.5, 0.5}, vec{math.Exp(-20), 1},
		},
		{
			"ohms and farads", differenced(func(x vec) float64 { return x[0]/1e4 + x[1]*1e9 }, func(x vec) float64 { return x[0]*x[1] - 4e-5 }),
			vec{1e3, 1e-8}, vec{2e4, 2e-9},
		},
		{
			"a start in the wrong units", differenced(func(x vec) float64 { return sq(x[0]/1e7-3) + sq(x[1]*1e5-4) }),
			vec{1, 1}, vec{3e7, 4e-5},
		},
		{
			"a tiny f, from far away", differenced(func(x vec) float64 { return 1e-9 * rosenbrock(x) }),
			vec{-120, 100}, vec{1, 1},
		},
		{
			"a tinier f, along a valley", differenced(func(x vec) float64 { return 1e-12 * rosenbrock(x) }),
			vec{30, 200}, vec{1, 1},
		},
		{"nothing to minimise", differenced(func(vec) float64 { return 5 }, sumIs(4)), vec{3, 1}, vec{3, 1}},
		{
			"a start at a maximum", differenced(func(x vec) float64 { return x[0]*x[1] + sq(sq(x[0]-x[1]))/8 }, sumIs(4)),
			vec{2, 2}, nil,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := solvers.Minimize(t.Context(), c.problem, c.start, nil, nil)
			check.OK(t, err)
			for j, want := range c.want {
				check.Near(t, fmt.Sprint("x", j), result.X[j], want, 2e-5*want)
			}
			if c.want == nil {
				check.Near(t, "|x − y|", math.Abs(diagonal(result.X)), 1, 1e-5)
			}
		})
	}
}

func TestAMaximumIsNotASolution(t *testing.T) {
	product := differenced(func(x vec) float64 { return x[0] * x[1] }, sumIs(5))
	result, err := solvers.Minimize(t.Context(), product, vec{0, 0}, nil, nil)
	check.Equal(t, "status", result.Status, solvers.Unbounded)
	check.Fails(t, err, "f has fallen")

	// A tolerance that is set asks for R² and nothing else.
	result, err = solvers.Minimize(t.Context(), product, vec{0, 0}, &solvers.Settings{Tolerance: 1e-12}, nil)
	check.OK(t, err)
	check.AllNear(t, "x", result.X, vec{2.5, 2.5}, 1e-6)

	for _, n := range []int{3, 1100} { // one for each path
		weights := slices.Concat(vec{1}, floats.Span(make(vec, n-1), 1.5, 2))
		rayleigh := solvers.Problem{
			NumConstr: 1,
			Func:      func(x vec) float64 { return floats.Dot(x, floats.MulTo(make(vec, n), weights, x)) },
			Grad:      func(g, x vec) { floats.Scale(2, floats.MulTo(g, weights, x)) },
			Constr:    func(c, x vec) { c[0] = (floats.Dot(x, x) - 1) / 2 },
			Jac:       func(jac *mat.Dense, x vec) { jac.SetRow(0, x) },
		}
		result, err := solvers.Minimize(t.Context(), rayleigh, append(make(vec, n-1), 1), nil, nil)
		check.OK(t, err)
		check.Near(t, "the least eigenvalue, from the greatest", result.F, 1, 1e-6)
	}
}

func TestASolutionWithNoMultiplierIsNamed(t *testing.T) {
	touching := differenced(func(x vec) float64 { return x[1] + sq(x[2]-1) }, circle, func(x vec) float64 { return circle(vec{x[0] - 2, x[1]}) })
	result, err := solvers.Minimize(t.Context(), touching, vec{0.5, 0.5, 0}, nil, nil)
	check.Fails(t, err, "linearly dependent", "no multiplier")
	check.AllNear(t, "x", result.X, vec{1, 0, 1}, 1e-3)
}

// units restates a problem: f becomes F·(f + Constant), cᵢ becomes Cᵢcᵢ, and xⱼ becomes Xⱼxⱼ.
type units struct {
	F, Constant float64
	C, X        vec
}

func (u units) apply(p solvers.Problem, derivatives bool) solvers.Problem {
	original := func(x vec) vec { return floats.DivTo(make(vec, len(x)), x, u.X) }
	scaled := func(v, by vec) vec {
		if v == nil {
			return nil
		}
		return floats.MulTo(make(vec, len(v)), v, by)
	}
	q := solvers.Problem{
		NumConstr: p.NumConstr, Lower: scaled(p.Lower, u.X), Upper: scaled(p.Upper, u.X),
		ConstrLower: scaled(p.ConstrLower, u.C), ConstrUpper: scaled(p.ConstrUpper, u.C),
		Func:   func(x vec) float64 { return u.F * (p.Func(original(x)) + u.Constant) },
		Constr: func(c, x vec) { p.Constr(c, original(x)); floats.Mul(c, u.C) },
	}
	if derivatives && p.Grad != nil {
		q.Grad = func(g, x vec) { p.Grad(g, original(x)); floats.Div(g, u.X); floats.Scale(u.F, g) }
		q.Jac = func(jac *mat.Dense, x vec) {
			oracle, _ := solvers.NewOracle(p, len(x))
			oracle.At(original(x)).JacValues(jac.RawMatrix().Data)
			jac.Apply(func(i, j int, v float64) float64 { return v * u.C[i] / u.X[j] }, jac)
		}
	}
	return q
}

type knownProblem struct {
	name    string
	problem solvers.Problem
	start   vec
	optimum float64
}

// singleMinimum lists problems on which every path from the start ends at one value of f.
func singleMinimum() []knownProblem {
	list := []knownProblem{
		{"HS71", hs71(), vec{1, 5, 5, 1}, 17.0140173},
		{"HS35", hs35(), vec{0, 0, 0}, 1.0 / 9},
	}
	for _, c := range hs.All() {
		if slices.Contains([]string{"HS6", "HS7", "HS27", "HS28", "HS39", "HS42", "HS48", "HS49", "HS50", "HS51", "HS52"}, c.Name) {
			list = append(list, knownProblem{c.Name, c.Problem(), c.Start, c.Optimum})
		}
	}
	return list
}

func TestTheAnswerDoesNotDependOnUnits(t *testing.T) {
	problems := singleMinimum()
	check.Equal(t, "problems", len(problems), 13)
	factor := rapid.Map(rapid.IntRange(-32, 32), func(k int) float64 { return math.Pow(10, float64(k)/4) })
	check.Property(t, func(t *rapid.T) {
		c := problems[rapid.IntRange(0, len(problems)-1).Draw(t, "problem")]
		n, m, derivatives := len(c.start), c.problem.NumConstr, rapid.Bool().Draw(t, "derivatives")
		u := units{
			F: factor.Draw(t, "f"), Constant: rapid.SampledFrom(vec{0, 1, -1e3, 1e6}).Draw(t, "constant"),
			C: rapid.SliceOfN(factor, m, m).Draw(t, "c"), X: rapid.SliceOfN(factor, n, n).Draw(t, "x"),
		}
		result, err := solvers.Minimize(t.Context(), u.apply(c.problem, derivatives), floats.MulTo(make(vec, n), c.start, u.X), nil, nil)
		check.OK(t, err)
		x := floats.DivTo(make(vec, n), result.X, u.X)
		oracle, err := solvers.NewOracle(c.problem, n)
		check.OK(t, err)
		violation := oracle.At(x).Assess(make(vec, m)).Violation
		check.Near(t, c.name+" violation", violation, 0, 1e-5)
		check.Near(t, c.name+" f", c.problem.Func(x), c.optimum, 1e-5*max(1, math.Abs(c.optimum)))
	})
}
