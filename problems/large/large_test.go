package large_test

import (
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/large"
)

// The optima are IPOPT's on the same models, written apart in Pyomo. That of twelve
// electrons is the icosahedron's.
func TestOptima(t *testing.T) {
	for name, want := range map[string]float64{
		"bearing-20": -0.17997935, "cam-100": 4.2841471, "chain-100": 5.0697846, "electrons-12": 49.165253,
		"heat2d-15": 0.015857022, "heat3d-6": 0.0085602821, "rocket-100": 1.0128320,
	} {
		m, err := large.Named(name)
		check.OK(t, err)
		s, err := m.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		check.Near(t, name, s.Objective, want, 2e-5*math.Abs(want))
	}
}

// Each solution is known from its conditions of optimality. At this size there is no dense Hessian.
func TestLongSums(t *testing.T) {
	const n = 12_000
	for name, optimal := range map[string]func(x []float64, j int) float64{
		"squaresum": func(x []float64, j int) float64 { return math.Sin(float64(j)) - (floats.Sum(x) - 1) },
		"logsumexp": func(x []float64, j int) float64 { return math.Sin(float64(j)) - math.Exp(x[j]-floats.LogSumExp(x))/2 },
		"normlimit": func(x []float64, j int) float64 { return math.Sin(float64(j)) * x[1] / math.Sin(1) },
	} {
		m, err := large.Named(fmt.Sprint(name, "-", n))
		check.OK(t, err)
		s, err := m.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		check.Between(t, name+": Hessians", s.Result.Counts.Hess, 1, 60)
		for j := range 50 {
			check.Near(t, name, s.Result.X[j], max(0, optimal(s.Result.X, j)), 1e-4)
		}
		if name == "normlimit" {
			check.Near(t, "norm", floats.Norm(s.Result.X, 2), 1, 1e-6)
		}
	}
}

func TestUnknownNames(t *testing.T) {
	for _, name := range []string{"rocket", "rocket-1", "rocket-x", "plane-10"} {
		_, err := large.Named(name)
		check.Fails(t, err, name, "bearing, cam")
	}
}

func TestThePendulumComesToRest(t *testing.T) {
	p, state := large.NewPendulum(30), []float64{1, 0}
	for range 100 {
		p.State.Set(state...)
		s, err := p.Solve(t.Context(), nil, nil)
		check.OK(t, err)
		state = s.Values(p.Next)
	}
	check.AllNear(t, "angle and rate", state, []float64{0, 0}, 0.01)
}
