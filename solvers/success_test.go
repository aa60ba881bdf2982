package solvers_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func within(p solvers.Problem, lower, upper vec) solvers.Problem {
	p.Lower, p.Upper = lower, upper
	return p
}

func ranged(p solvers.Problem, lower, upper vec) solvers.Problem {
	p.ConstrLower, p.ConstrUpper = lower, upper
	return p
}

func TestMultipliersStaySmallWithoutAnInterior(t *testing.T) {
	first, twice := func(x vec) float64 { return x[0] }, func(x vec) float64 { return 2*x[0] - x[1] }
	valley := func(x vec) float64 { return sq(x[1]) - 1.8*x[1]*(1-x[0]) }
	for _, c := range []struct {
		name    string
		problem solvers.Problem
		start   vec
		f       float64
	}{
		{"a row fixes a variable on its bound", within(differenced(valley, first), vec{0, 0}, vec{inf, 1}), vec{0, 0}, -0.81},
		{
			"a row holds two variables on theirs",
			within(differenced(valley, func(x vec) float64 { return x[0] + x[2] }), vec{0, 0, 0}, vec{inf, 1, inf}), vec{1, 0, 1}, -0.81,
		},
		{
			"an equality as two inequalities",
			ranged(within(differenced(func(x vec) float64 { return 3*x[0] - 3*x[1] }, twice, twice), vec{0, 0}, vec{10, 10}), vec{-inf, 0}, vec{0, inf}),
			vec{0, 0}, -15,
		},
		{
			"complementary variables",
			within(differenced(func(x vec) float64 { return -x[0] - x[1] }, func(x vec) float64 { return x[0] * x[1] }), vec{0, 0}, vec{5, 5}),
			vec{1, 1}, -5,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := solvers.Minimize(t.Context(), guarded(t, c.problem), c.start, nil, nil)
			check.OK(t, err)
			check.Near(t, "f", result.F, c.f, 1e-7)
			check.Between(t, "the multipliers", floats.Norm(result.Lambda, inf), 0, 1e3)
		})
	}
}

// wrapper is a method that only hands the run to Auto.
type wrapper struct{}

func (wrapper) Solve(run *solvers.Run) error { return solvers.Auto{}.Solve(run) }

func TestSuccessIsMeasuredAtThePointItself(t *testing.T) {
	fit := func(x vec) (sum float64) {
		for t := 0.0; t <= 40; t += 2 {
			sum += sq(x[0]*math.Exp(x[1]*t) - 2*math.Exp(0.1*t))
		}
		return sum
	}
	sigmoid := func(x vec) (sum float64) {
		for t := 0.0; t <= 40; t += 2 {
			sum += sq(x[0]/(1+math.Exp(-x[1]*(t-x[2]))) - 1500/(1+math.Exp(-0.2*(t-20))))
		}
		return sum
	}
	for _, c := range []struct {
		name        string
		problem     solvers.Problem
		start, want vec
		method      solvers.Method
	}{
		{"a steep start", differenced(func(x vec) float64 { return math.Exp(x[0]) + math.Exp(2-x[0]) + sq(x[1]-1) }), vec{40, 0}, vec{1, 1}, nil},
		{"a steeper one", differenced(func(x vec) float64 { return math.Cosh(x[0]-1) + sq(x[1]-1.1) }), vec{69.1, 0}, vec{1, 1.1}, nil},
		{"a fit whose parameters differ in size", differenced(sigmoid), vec{100, 0.1, 10}, vec{1500, 0.2, 20}, nil},
		{"an exponential fit", differenced(fit), vec{1, 1}, vec{2, 0.1}, nil},
		{"a distant origin", differenced(func(x vec) float64 { return -math.Exp(-sq(x[0] - 1e6)) }), vec{1e6 + 0.5}, vec{1e6}, nil},
		{"a plateau", differenced(func(x vec) float64 { return -math.Exp(-sq(x[0] - 1)) }), vec{9}, vec{1}, nil},
		{
			"a tiny solution", differenced(func(vec) float64 { return 0 }, func(x vec) float64 { return x[0]*x[1] - 1e-14 }, diagonal),
			vec{1, 1}, vec{1e-7, 1e-7}, nil,
		},
		{
			"a trace in an equilibrium",
			differenced(func(vec) float64 { return 0 }, func(x vec) float64 { return x[0]*x[1] - 1e-14 }, func(x vec) float64 { return x[0] - x[1] - 8e-4 }),
			vec{1, 1}, vec{8e-4, 1.25e-11}, nil,
		},
		{"a wrapped method", differenced(func(x vec) float64 { return 1e-9 * toPoint(x) }), vec{0, 0}, vec{3, 4}, wrapper{}},
		{"a narrow valley", differenced(func(x vec) float64 { return 1e8*sq(x[0]-x[1]) + sq(x[0]+x[1]-2) }), vec{5, -1}, vec{1, 1}, nil},
		{
			"a steep variable on its bound",
			within(differenced(func(x vec) float64 { return 1e12*x[0] + sq(x[1]-1) }), vec{0, -inf}, nil), vec{1, 5}, vec{0, 1}, nil,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := solvers.Minimize(t.Context(), c.problem, c.start, nil, c.method)
			check.OK(t, err)
			for j, want := range c.want {
				check.Near(t, "x", result.X[j], want, 1e-4*min(want, 1)+1e-15)
			}
		})
	}
}

func TestAPeakFittedFromFarOffIsCalledFlat(t *testing.T) {
	peak := func(x vec, at float64) float64 { return x[0] * math.Exp(-sq((at-x[1])/x[2])/2) }
	fit := differenced(func(x vec) (sum float64) {
		for at := 400.0; at <= 700; at += 10 {
			sum += sq(peak(x, at) - peak(vec{2, 550, 20}, at))
		}
		return sum
	})
	for _, start := range []vec{{1, 1, 1}, {1, 300, 5}} {
		_, err := solvers.Minimize(t.Context(), fit, start, nil, nil)
		check.Fails(t, err, "f is flat here")
	}
}

func TestARoundedFunctionIsSolvedOrCalledNoisy(t *testing.T) {
	cost := within(differenced(func(x vec) float64 { return math.Round(100*(500/x[0]+2*x[0])) / 100 }), vec{1}, nil)
	for _, start := range (vec{2, 20, 50, 300}) {
		result, err := solvers.Minimize(t.Context(), cost, vec{start}, nil, nil)
		check.Near(t, "x", result.X[0], 15.8, 0.5)
		if err != nil {
			check.Fails(t, err, "f is noisy")
		}
	}
}

func TestTheMultipliersFitWhereTwoRowsNearlyAgree(t *testing.T) {
	spheres := differenced(func(x vec) float64 { return sq(x[0]+2.73) + sq(x[1]+3.18) }, circle, func(x vec) float64 { return circle(x) - 3e-8 })
	result, err := solvers.Minimize(t.Context(), within(spheres, vec{-20, -20}, nil), vec{2, 3}, nil, nil)
	check.OK(t, err)
	check.AllNear(t, "x", result.X, vec{-0.651383, -0.758754}, 1e-5)
	check.Near(t, "stationarity", result.Residual.Stationarity, 0, 1e-5)
}

func TestAStationaryPointThatIsNoMinimumIsLeft(t *testing.T) {
	for name, f := range map[string]func(x vec) float64{
		"a kink":            func(x vec) float64 { return -math.Abs(x[0]) + sq(x[1]) },
		"an inflection":     func(x vec) float64 { return x[0]*sq(x[0]) + sq(x[1]) },
		"a flat maximum":    func(x vec) float64 { return -sq(sq(x[0])) + sq(x[1]) },
		"a monkey's saddle": func(x vec) float64 { return x[0] * x[1] * (x[0] + x[1]) / 2 },
	} {
		result, err := solvers.Minimize(t.Context(), within(differenced(f), vec{-1, -1}, vec{1, 1}), vec{0, 0}, nil, nil)
		check.OK(t, err)
		check.Between(t, name+": the distance from 0", floats.Norm(result.X, inf), 1-1e-6, 1)
		check.Between(t, name+": f", result.F, -1, -0.1)
	}
}

func TestASlowRunOffIsNamed(t *testing.T) {
	result, err := solvers.Minimize(t.Context(), within(differenced(func(x vec) float64 { return -math.Log(x[0]) }), vec{1}, nil), vec{1}, nil, nil)
	check.Equal(t, "status", result.Status, solvers.Unbounded)
	check.Fails(t, err, "x runs off")
}

func TestAStartWithoutDerivativesIsMendedOrNamed(t *testing.T) {
	norm := ranged(differenced(func(x vec) float64 { return -3*x[0] - 4*x[1] }, func(x vec) float64 { return math.Hypot(x[0], x[1]) }), nil, vec{2})
	norm.SparseJac = &solvers.SparseJacobian{
		Pattern: func() ([]int32, []int32) { return []int32{0, 0}, []int32{0, 1} },
		Values:  func(dst, x vec) { floats.ScaleTo(dst, 1/math.Hypot(x[0], x[1]), x) },
	}
	result, err := solvers.Minimize(t.Context(), norm, vec{0, 0}, nil, nil)
	check.OK(t, err)
	check.Near(t, "f", result.F, -10, 1e-6)

	norm.SparseJac.Values = func(dst, _ vec) { dst[0] = math.NaN() }
	_, err = solvers.Minimize(t.Context(), norm, vec{0, 0}, nil, nil)
	check.Fails(t, err, "not-finite", "the gradient of c[0]")
}

func TestAToleranceBelowRoundingIsNamed(t *testing.T) {
	result, err := solvers.Minimize(t.Context(), hs71(), vec{1, 5, 5, 1}, &solvers.Settings{Tolerance: -1}, nil)
	check.Fails(t, err, "stalled", "x is a solution")
	check.Near(t, "f", result.F, 17.0140173, 1e-6)
}

func TestAFarLimitNeitherSlowsTheStepsNorIsMissed(t *testing.T) {
	ball := ranged(differenced(func(x vec) float64 { return -x[0] }, circle), nil, vec{1e18})
	result, err := solvers.Minimize(t.Context(), ball, vec{0, 0}, nil, nil)
	check.OK(t, err)
	check.Near(t, "x", result.X[0], 1e9, 1e2)
}

func TestALimitReturnsTheBestIterate(t *testing.T) {
	least, last := inf, 0.0
	settings := &solvers.Settings{MaxIterations: 2, Callback: func(it solvers.Iterate) error {
		last = it.Point.F()
		least = min(least, last)
		return nil
	}}
	// The first steps leave the bound, which the start is all but on.
	slope := within(differenced(func(x vec) float64 { return x[0] }), vec{0}, nil)
	result, err := solvers.Minimize(t.Context(), slope, vec{1e-9}, settings, solvers.Auto{Barrier: "monotone", BoundPush: 1e-9})
	check.Fails(t, err, "iteration-limit")
	check.Between(t, "the last f over the least", last/least, 2, inf)
	check.Equal(t, "f", result.F, least)
	check.Equal(t, "x", result.X[0], least)
}

func TestTheResidualUsesTheMethodsOwnBoundMultipliers(t *testing.T) {
	var first solvers.Residual
	settings := &solvers.Settings{Callback: func(it solvers.Iterate) error {
		if it.K == 0 {
			first = it.Residual
		}
		return nil
	}}
	result, err := solvers.Minimize(t.Context(), within(differenced(func(x vec) float64 { return 3 * x[0] }), vec{0}, vec{1}), vec{0.5}, settings, nil)
	check.OK(t, err)
	check.Near(t, "stationarity at 0.5, where the two multipliers about cancel", first.Stationarity, 3, 0.2)
	check.AllNear(t, "x and the multipliers", slices.Concat(result.X, result.LowerMult, result.UpperMult), vec{0, 3, 0}, 1e-9)
}

func TestAGradientByTheUsersForwardDifferencesIsGoodEnough(t *testing.T) {
	const step = 1e-8 // cyipopt's
	f := func(x vec) float64 { return sq(x[0]-1) + sq(x[1]-2) + sq(x[2]) + sq(x[3]) }
	problem := solvers.Problem{Func: f, Grad: func(grad, x vec) {
		for j := range x {
			moved := slices.Clone(x)
			moved[j] += step
			grad[j] = (f(moved) - f(x)) / (moved[j] - x[j])
		}
	}}
	for _, start := range []vec{{0, 0, 0, 0}, {1, 1, 1, 1}} {
		result, err := solvers.Minimize(t.Context(), problem, start, nil, nil)
		check.OK(t, err)
		check.AllNear(t, "x", result.X, vec{1, 2, 0, 0}, step)
	}
}
