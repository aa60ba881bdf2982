package solvers_test

import (
	"context"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/hs"
	"github.com/nrlalm/nrlalm/solvers"
)

type vec = []float64

// differenced returns a problem without derivatives.
func differenced(f func(x vec) float64, constraints ...func(x vec) float64) solvers.Problem {
	problem := solvers.Problem{Func: f, NumConstr: len(constraints)}
	if len(constraints) > 0 {
		problem.Constr = func(c, x vec) {
			for i, constraint := range constraints {
				c[i] = constraint(x)
			}
		}
	}
	return problem
}

func sq(v float64) float64     { return v * v }
func toPoint(x vec) float64    { return sq(x[0]-3) + sq(x[1]-4) }
func circle(x vec) float64     { return sq(x[0]) + sq(x[1]) - 1 }
func diagonal(x vec) float64   { return x[0] - x[1] }
func rosenbrock(x vec) float64 { return 100*sq(x[1]-sq(x[0])) + sq(1-x[0]) }

func TestAutoSolvesHockSchittkowski(t *testing.T) {
	for _, c := range hs.All() {
		exact := c.Problem()
		bare := solvers.Problem{Func: exact.Func, NumConstr: exact.NumConstr, Constr: exact.Constr}
		for _, problem := range []solvers.Problem{exact, bare, c.Scaled(1, 1e4), c.Scaled(1, 1e-4)} {
			result, err := solvers.Minimize(t.Context(), problem, c.Start, nil, nil)
			check.OK(t, err)
			check.Between(t, c.Name+" iterations", result.Iterations, 1, 60)
		}
		for _, scale := range []float64{1, 1e4} {
			result, err := solvers.Minimize(t.Context(), c.Scaled(scale, 1), c.Start, nil, nil)
			check.OK(t, err)
			check.Between(t, c.Name+" f", result.F/scale, math.Inf(-1), c.Optimum+1e-5*max(1, math.Abs(c.Optimum)))
		}
	}
}

func TestAutoOnAwkwardProblems(t *testing.T) {
	half := math.Sqrt2 / 2
	zero := func(vec) float64 { return 0 }
	entropy := func(x vec) float64 { return x[0]*math.Log(x[0]) + x[1]*math.Log(x[1]) + 5*x[0] }
	for _, c := range []struct {
		name    string
		problem solvers.Problem
		start   vec
		status  solvers.Status
		x       vec
	}{
		{"no constraints", differenced(rosenbrock), vec{-1.2, 1}, solvers.Converged, vec{1, 1}},
		{"a repeated constraint", differenced(toPoint, circle, circle), vec{2, 0}, solvers.Converged, vec{0.6, 0.8}},
		{"an always-zero constraint", differenced(toPoint, zero, circle), vec{2, 0}, solvers.Converged, vec{0.6, 0.8}},
		{"only an always-zero constraint", differenced(toPoint, zero), vec{2, 0}, solvers.Converged, vec{3, 4}},
		{"a zero Jacobian at the start", differenced(toPoint, circle), vec{0, 0}, solvers.Converged, vec{0.6, 0.8}},
		{
			"no derivative at all at the start", differenced(func(x vec) float64 { return 2*sq(x[0]) + sq(x[1]) }, circle),
			vec{0, 0}, solvers.Converged, nil,
		},
		{
			"more constraints than variables",
			differenced(toPoint, circle, diagonal, func(x vec) float64 { return x[0]*x[1] - 0.5 }),
			vec{2, 1}, solvers.Converged, vec{half, half},
		},
		{"a far constraint", differenced(zero, func(x vec) float64 { return x[0] - 1e7 }), vec{0}, solvers.Converged, vec{1e7}},
		{
			"an imaginary circle", differenced(toPoint, func(x vec) float64 { return circle(x) + 2 }),
			vec{1, 1}, solvers.Infeasible, nil,
		},
		{
			"parallel lines", differenced(toPoint, diagonal, func(x vec) float64 { return diagonal(x) - 1 }),
			vec{0, 0}, solvers.Infeasible, nil,
		},
		{
			"nearly equal lines", differenced(toPoint, diagonal, func(x vec) float64 { return diagonal(x) - 1e-4 }),
			vec{0, 0}, solvers.Infeasible, nil,
		},
		{
			"a line that misses a circle", differenced(toPoint, circle, func(x vec) float64 { return x[0] - 2 }),
			vec{0, 1}, solvers.Infeasible, nil,
		},
		{"a constant constraint", differenced(toPoint, func(vec) float64 { return 1 }), vec{0, 0}, solvers.Infeasible, nil},
		{
			"unbounded along a line", differenced(func(x vec) float64 { return x[0] + x[1] }, diagonal),
			vec{1, 0}, solvers.Unbounded, nil,
		},
		{
			"unbounded and concave", differenced(func(x vec) float64 { return -sq(x[0]) }, diagonal),
			vec{1, 0}, solvers.Unbounded, nil,
		},
		{"unbounded, no constraints", differenced(func(x vec) float64 { return -math.Exp(x[0]) }), vec{0}, solvers.Unbounded, nil},
		{
			"unbounded along a parabola",
			differenced(func(x vec) float64 { return -x[1] }, func(x vec) float64 { return x[1] - sq(x[0]) }),
			vec{1, 0}, solvers.Unbounded, nil,
		},
		{
			"NaN in f at trial points", differenced(entropy, func(x vec) float64 { return x[0] + x[1] - 1 }),
			vec{0.5, 0.5}, solvers.Converged, vec{1 / (1 + math.Exp(5)), 1 / (1 + math.Exp(-5))},
		},
		{
			"NaN in c at trial points",
			differenced(func(x vec) float64 { return sq(x[1]) }, func(x vec) float64 { return math.Log(x[0]) + 4 }),
			vec{0.9, 1}, solvers.Converged, vec{math.Exp(-4), 0},
		},
		{"NaN in f at the start", differenced(entropy, diagonal), vec{-1, 1}, solvers.NotFinite, nil},
		{"NaN in c at the start", differenced(toPoint, entropy), vec{-1, 1}, solvers.NotFinite, nil},
		{
			"differences lost beside a huge f", differenced(func(x vec) float64 { return 1e18 + toPoint(x) }),
			vec{0, 0}, solvers.Stalled, nil,
		},
		{
			"a wrong gradient", solvers.Problem{Func: toPoint, Grad: func(g, x vec) { g[0], g[1] = x[0]-2, x[1]-2 }},
			vec{0, 0}, solvers.Stalled, nil,
		},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := solvers.Minimize(t.Context(), c.problem, c.start, nil, nil)
			if result.Status != c.status || (err == nil) != (c.status == solvers.Converged) {
				t.Fatalf("%v at %v, with error %v; want %v", result, result.X, err, c.status)
			}
			if c.x != nil {
				check.AllNear(t, "x", result.X, c.x, 1e-5)
			}
		})
	}
}

func TestOptimalAndWarmStartsTakeNoStep(t *testing.T) {
	problem := differenced(toPoint, circle)
	result, err := solvers.Minimize(t.Context(), problem, vec{0.6, 0.8}, nil, nil)
	check.OK(t, err)
	check.Equal(t, "iterations from the optimum", result.Iterations, 0)
	for _, method := range exactMethods {
		warm, err := solvers.Minimize(t.Context(), problem, result.X, &solvers.Settings{Lambda: result.Lambda}, method)
		check.OK(t, err)
		check.Equal(t, "iterations from a warm start", warm.Iterations, 0)
	}
}

// projection is the problem of the point of Ax = b nearest to the origin, with A in
// each of the forms that a Jacobian can take.
func projection(a *mat.Dense, b vec) []solvers.Problem {
	m, n := a.Dims()
	mul := func(dst vec, a mat.Matrix, v vec) {
		mat.NewVecDense(len(dst), dst).MulVec(a, mat.NewVecDense(len(v), v))
	}
	base := solvers.Problem{
		NumConstr: m,
		Func:      func(x vec) float64 { return floats.Dot(x, x) / 2 },
		Grad:      func(g, x vec) { copy(g, x) },
		Constr:    func(c, x vec) { mul(c, a, x); floats.Sub(c, b) },
	}
	dense, sparse, products := base, base, base
	dense.Jac = func(jac *mat.Dense, _ vec) { jac.Copy(a) }
	products.JacVec = func(dst, _, v vec) { mul(dst, a, v) }
	products.JacTVec = func(dst, _, y vec) { mul(dst, a.T(), y) }
	var rows, cols []int32
	var values vec
	for k, v := range a.RawMatrix().Data {
		if v != 0 { // in two halves, since entries in one position add up
			rows, cols, values = append(rows, int32(k/n), int32(k/n)),
				append(cols, int32(k%n), int32(k%n)), append(values, v/2, v/2)
		}
	}
	sparse.SparseJac = &solvers.SparseJacobian{
		Pattern: func() ([]int32, []int32) { return rows, cols },
		Values:  func(dst, _ vec) { copy(dst, values) },
	}
	return []solvers.Problem{dense, sparse, products}
}

func TestEveryJacobianFormGivesTheProjection(t *testing.T) {
	for _, m := range []int{5, 130} { // the second is solved by conjugate gradients
		rng, n := seeds.Stream(1, "projection"), 2*m
		a, b := mat.NewDense(m, n, nil), seeds.FillNormal(make(vec, m), rng)
		for i := range m {
			a.Set(i, i, 3)
			a.Set(i, n-1, 1)                    // a dense column
			a.Set(0, rng.IntN(n), 0.1)          // a dense row
			a.Set(i, m+rng.IntN(m), b[m-1-i]/2) // no band
		}
		var want mat.VecDense
		check.OK(t, want.SolveVec(a, mat.NewVecDense(m, b)))
		for _, problem := range projection(a, b) {
			for _, method := range exactMethods {
				result, err := solvers.Minimize(t.Context(), problem, slices.Repeat(vec{1}, n), nil, method)
				check.OK(t, err)
				check.AllNear(t, "x", result.X, want.RawVector().Data, 1e-5)
			}
		}

		a.SetRow(1, a.RawRowView(0))
		for _, conflict := range []float64{0, 1} {
			b[1] = b[0] + conflict
			for _, problem := range projection(a, b) {
				result, _ := solvers.Minimize(t.Context(), problem, make(vec, n), nil, nil)
				check.Equal(t, "status with a repeated row", result.Status,
					map[float64]solvers.Status{0: solvers.Converged, 1: solvers.Infeasible}[conflict])
			}
		}
	}
}

// The least of xᵀDx on the sphere is the least element of D, and its only local minimum.
func TestAutoFindsTheLeastEigenvalue(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		rng := seeds.Stream(rapid.Uint64().Draw(t, "seed"), "eigenvalue")
		d := seeds.FillNormal(make(vec, rapid.IntRange(2, 40).Draw(t, "n")), rng)
		problem := solvers.Problem{
			NumConstr: 1,
			Func:      func(x vec) float64 { return floats.Dot(x, floats.MulTo(make(vec, len(x)), d, x)) / 2 },
			Grad:      func(g, x vec) { floats.MulTo(g, d, x) },
			Constr:    func(c, x vec) { c[0] = (floats.Dot(x, x) - 1) / 2 },
			Jac:       func(jac *mat.Dense, x vec) { jac.SetRow(0, x) },
		}
		result, err := solvers.Minimize(t.Context(), problem, seeds.FillNormal(make(vec, len(d)), rng), nil, nil)
		check.OK(t, err)
		check.Near(t, "−λ", -result.Lambda[0], floats.Min(d), 1e-5)
	})
}

func TestAutoStopsAllocatingOnceItsMemoryIsFull(t *testing.T) {
	flat := solvers.Problem{ // its flat minimum takes many iterations
		NumConstr: 1,
		Func:      func(x vec) float64 { return sq(sq(x[0])) + sq(sq(x[1]-x[2])) + sq(x[3]) },
		Grad: func(g, x vec) {
			g[0], g[1], g[2], g[3], g[4] = 4*x[0]*sq(x[0]), 4*(x[1]-x[2])*sq(x[1]-x[2]), -4*(x[1]-x[2])*sq(x[1]-x[2]), 2*x[3], 0
		},
		Constr: func(c, x vec) { c[0] = floats.Sum(x) },
		Jac:    func(jac *mat.Dense, _ vec) { floats.AddConst(1, jac.RawRowView(0)) },
	}
	allocations := func(iterations int) float64 {
		return testing.AllocsPerRun(2, func() {
			settings := &solvers.Settings{Tolerance: -1, Callback: func(it solvers.Iterate) error {
				if it.K == iterations {
					return context.Canceled
				}
				return nil
			}}
			result, _ := solvers.Minimize(t.Context(), flat, vec{10, 7, 2, -3, 1}, settings, solvers.Auto{Memory: 3})
			check.Equal(t, "iterations", result.Iterations, iterations)
		})
	}
	check.Near(t, "allocations in twenty more iterations", allocations(45)-allocations(25), 0, 2)
}
