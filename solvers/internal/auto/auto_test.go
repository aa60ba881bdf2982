package auto_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/auto"
)

const n = auto.WideVariables + 1

// bowl is Σ aⱼ(xⱼ − 1)² + coupling·(Σ(xⱼ − 1))², with curvatures a from 1 to the given spread.
func bowl(spread, coupling float64) solvers.Problem {
	a := floats.LogSpan(make(vec, n), 1, spread)
	return solvers.Problem{
		Func: func(x vec) float64 {
			sum := coupling * math.Pow(floats.Sum(x)-float64(n), 2)
			for j, v := range x {
				sum += a[j] * (v - 1) * (v - 1)
			}
			return sum
		},
		Grad: func(g, x vec) {
			common := 2 * coupling * (floats.Sum(x) - float64(n))
			for j, v := range x {
				g[j] = 2*a[j]*(v-1) + common
			}
		},
	}
}

func TestTheProblemDecidesThePath(t *testing.T) {
	bounded := bowl(2, 0)
	bounded.Lower = slices.Repeat(vec{-1}, n)
	for _, c := range []struct {
		name    string
		problem solvers.Problem
		phases  string
	}{
		{"bounds need factors", bounded, "regular"},
		{"an easy wide problem needs none", bowl(2, 0), "trust-region"},
		{"a hard one is handed over", bowl(1e4, 0), "trust-region regular"},
		{"unless its Hessian is dense", bowl(1e3, 1), "trust-region"},
	} {
		var phases []string
		result, err := solvers.Minimize(t.Context(), c.problem, make(vec, n), &solvers.Settings{Callback: func(it solvers.Iterate) error {
			phases = slices.Compact(append(phases, it.Phase))
			return nil
		}}, nil)
		check.OK(t, err)
		check.AllNear(t, c.name+": x", result.X, slices.Repeat(vec{1}, n), 1e-5)
		check.Equal(t, c.name+": phases", strings.Join(phases, " "), c.phases+" active-set")
	}
}
