package solvers_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// longSum is to minimise Σ(xⱼ − sin j)² + s⁴, with s = Σ(j + 1)xⱼ, over x ≥ 0 and with s² + x₀ ≥ 1.
// The lifted form has two extra variables: the first half of s, and s.
func longSum(n int32) (dense, lifted solvers.Problem) {
	target, weights := make(vec, n), floats.Span(make(vec, n), 1, float64(n))
	var all []int32
	for j := range n {
		target[j], all = math.Sin(float64(j)), append(all, j)
	}
	sum := func(x vec) float64 { return floats.Dot(weights, x) }
	alongSum := func(x vec, sigma float64, lambda vec) float64 { return 12*sigma*sq(sum(x)) + 2*lambda[0] }
	dense = solvers.Problem{
		Lower: make(vec, n), NumConstr: 1, ConstrLower: vec{1},
		Func: func(x vec) float64 { return sq(floats.Distance(x, target, 2)) + sq(sq(sum(x))) },
		Grad: func(g, x vec) {
			floats.Scale(2, floats.SubTo(g, x, target))
			floats.AddScaled(g, 4*math.Pow(sum(x), 3), weights)
		},
		Constr: func(c, x vec) { c[0] = sq(sum(x)) + x[0] },
		Jac:    func(jac *mat.Dense, x vec) { floats.ScaleTo(jac.RawRowView(0), 2*sum(x), weights)[0]++ },
	}
	lifted = dense
	dense.Hessian = denseHessian(n, func(i, j int32, x vec, sigma float64, lambda vec) float64 {
		element := alongSum(x, sigma, lambda) * weights[i] * weights[j]
		if i == j {
			element += 2 * sigma
		}
		return element
	})
	lifted.Lifted = &solvers.LiftedHessian{
		Extra: 2,
		Pattern: func() (wRows, wCols, gRows, gCols []int32) {
			diagonal := append(slices.Clone(all), n+1)
			gRows = append(make([]int32, n/2), slices.Repeat([]int32{1}, int(n-n/2+1))...)
			return diagonal, diagonal, gRows, append(slices.Clone(all), n)
		},
		Values: func(w, g, x vec, sigma float64, lambda vec) {
			for j := range n {
				w[j], g[j] = 2*sigma, weights[j]
			}
			w[n], g[n] = alongSum(x, sigma, lambda), 1
		},
	}
	return dense, lifted
}

func TestALiftedHessianGivesTheStepsOfTheDenseOne(t *testing.T) {
	const n = 8
	start := slices.Repeat(vec{1}, n)
	dense, lifted := longSum(n)
	check.OK(t, solvers.CheckDerivatives(dense, start))
	both := lifted
	both.Hessian = denseHessian(n, func(int32, int32, vec, float64, vec) float64 { panic("Hessian is used beside Lifted") })
	oneFixed := slices.Repeat(vec{inf}, n)
	oneFixed[2] = 0
	for _, upper := range []vec{nil, oneFixed} {
		for _, method := range []solvers.Auto{{}, {Scaling: &solvers.Scaling{F: 1e-3, X: floats.Span(make(vec, n), 0.2, 9)}}} {
			for _, settings := range []solvers.Settings{{MaxIterations: 3}, {}} {
				want, err := solvers.Minimize(t.Context(), within(dense, dense.Lower, upper), start, &settings, method)
				check.Equal(t, "it converges", err == nil, settings.MaxIterations == 0)
				for _, problem := range []solvers.Problem{lifted, both} {
					got, _ := solvers.Minimize(t.Context(), within(problem, dense.Lower, upper), start, &settings, method)
					check.Equal(t, "status", got.Status, want.Status)
					check.AllNear(t, "x and λ", slices.Concat(got.X, got.Lambda), slices.Concat(want.X, want.Lambda), 1e-6)
					check.Between(t, "Hessians", got.Counts.Hess, 3, want.Counts.Hess+2)
				}
			}
		}
	}
}

func TestABadLiftedPatternIsNamed(t *testing.T) {
	type indices = []int32
	for _, c := range []struct {
		extra                      int
		wRows, wCols, gRows, gCols indices
		message                    string
	}{
		{-1, nil, nil, nil, nil, "an Extra that is not negative"},
		{1, indices{0}, nil, nil, nil, "1 rows for 0 columns"},
		{1, indices{0, 1}, indices{0, 2}, nil, nil, "W entry 1 is at (1, 2)"},
		{1, indices{3}, indices{0}, nil, nil, "W entry 0 is at (3, 0)"},
		{1, nil, nil, indices{1}, indices{0}, "G entry 0 is at (1, 0)"},
		{1, nil, nil, indices{0}, indices{-1}, "G entry 0 is at (0, -1)"},
		{2, nil, nil, indices{1, 1}, indices{2, 3}, "G entry 1 is at (1, 3)"}, // a variable in its own definition
	} {
		problem := differenced(toPoint)
		problem.Lifted = &solvers.LiftedHessian{
			Extra: c.extra, Values: func(_, _, _ vec, _ float64, _ vec) {},
			Pattern: func() (_, _, _, _ indices) { return c.wRows, c.wCols, c.gRows, c.gCols },
		}
		result, err := solvers.Minimize(t.Context(), problem, vec{0, 0}, nil, nil)
		check.Equal(t, "status", result.Status, solvers.Invalid)
		check.Fails(t, err, "Lifted", c.message)
	}
}
