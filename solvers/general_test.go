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
	"github.com/nrlalm/nrlalm/solvers"
)

var inf = math.Inf(1)

// denseHessian gives a Hessian by its elements.
func denseHessian(n int32, element func(i, j int32, x vec, sigma float64, lambda vec) float64) *solvers.SparseHessian {
	var rows, cols []int32
	for i := range n {
		for j := range i + 1 {
			rows, cols = append(rows, i), append(cols, j)
		}
	}
	return &solvers.SparseHessian{
		Pattern: func() ([]int32, []int32) { return rows, cols },
		Values: func(dst, x vec, sigma float64, lambda vec) {
			for k := range dst {
				dst[k] = element(rows[k], cols[k], x, sigma, lambda)
			}
		},
	}
}

// hs71 is problem 71 of Hock and Schittkowski, with all its derivatives.
func hs71() solvers.Problem {
	product := floats.Prod
	return solvers.Problem{
		Lower: vec{1, 1, 1, 1}, Upper: vec{5, 5, 5, 5}, NumConstr: 2, ConstrLower: vec{25, 40}, ConstrUpper: vec{inf, 40},
		Func: func(x vec) float64 { return x[0]*x[3]*(x[0]+x[1]+x[2]) + x[2] },
		Grad: func(g, x vec) {
			copy(g, vec{x[3] * (2*x[0] + x[1] + x[2]), x[0] * x[3], x[0]*x[3] + 1, x[0] * (x[0] + x[1] + x[2])})
		},
		Constr: func(c, x vec) { c[0], c[1] = product(x), floats.Dot(x, x) },
		Jac: func(jac *mat.Dense, x vec) {
			for j, xj := range x {
				jac.SetCol(j, vec{product(x) / xj, 2 * xj})
			}
		},
		Hessian: denseHessian(4, func(i, j int32, x vec, sigma float64, lambda vec) float64 {
			ofF := [4][4]float64{{2 * x[3]}, {x[3]}, {x[3]}, {2*x[0] + x[1] + x[2], x[0], x[0]}}[i][j]
			if i == j {
				return sigma*ofF + 2*lambda[1]
			}
			return sigma*ofF + lambda[0]*product(x)/x[i]/x[j]
		}),
	}
}

// hs35 is their problem 35, with none.
func hs35() solvers.Problem {
	problem := differenced(
		func(x vec) float64 {
			return 9 - 8*x[0] - 6*x[1] - 4*x[2] + 2*sq(x[0]) + 2*sq(x[1]) + sq(x[2]) + 2*x[0]*x[1] + 2*x[0]*x[2]
		},
		func(x vec) float64 { return x[0] + x[1] + 2*x[2] },
	)
	problem.Lower, problem.ConstrUpper = vec{0, 0, 0}, vec{3}
	return problem
}

// guarded fails the test if the problem is evaluated outside its bounds.
func guarded(t rapid.TB, p solvers.Problem) solvers.Problem {
	guard := func(x vec) {
		for j := range x {
			if p.Lower != nil && !(x[j] >= p.Lower[j]) || p.Upper != nil && !(x[j] <= p.Upper[j]) {
				t.Errorf("evaluated at %v, outside %v and %v", x, p.Lower, p.Upper)
			}
		}
	}
	q := p
	q.Func = func(x vec) float64 { guard(x); return p.Func(x) }
	if p.Grad != nil {
		q.Grad = func(g, x vec) { guard(x); p.Grad(g, x) }
	}
	if p.Constr != nil {
		q.Constr = func(c, x vec) { guard(x); p.Constr(c, x) }
	}
	return q
}

func TestBoundsAndInequalitiesWithAnyDerivatives(t *testing.T) {
	second, first, none := hs71(), hs71(), hs71()
	first.Hessian, none.Hessian, none.Grad, none.Jac = nil, nil, nil, nil
	for _, problem := range []solvers.Problem{second, first, none} {
		for _, settings := range []*solvers.Settings{nil, {Tolerance: 1e-16}, {Strict: true}} {
			result, err := solvers.Minimize(t.Context(), guarded(t, problem), vec{-7, 5, 50, 1}, settings, nil)
			check.OK(t, err)
			check.AllNear(t, "x", result.X, vec{1, 4.7429994, 3.8211503, 1.3794082}, 1e-6)
			check.AllNear(t, "λ", result.Lambda, vec{-0.5522937, 0.1614686}, 1e-6)
			check.AllNear(t, "LowerMult", result.LowerMult, vec{1.0878712, 0, 0, 0}, 1e-5)
			check.AllNear(t, "UpperMult", result.UpperMult, vec{0, 0, 0, 0}, 1e-6)
			check.Between(t, "R²", result.Residual.Squared(), 0, 1e-12)
			check.Equal(t, "the Hessian is used", result.Counts.Hess > 0, problem.Hessian != nil)
		}
	}
}

func TestAwkwardBoundsAndRanges(t *testing.T) {
	root := func(x vec) float64 { return math.Sqrt(x[0]) + sq(x[1]-1) }
	for _, c := range []struct {
		name    string
		problem solvers.Problem
		status  solvers.Status
		x       vec
		message string
	}{
		{"one side", within(differenced(toPoint), nil, vec{2, inf}), solvers.Converged, vec{2, 4}, ""},
		{"a fixed variable", within(differenced(toPoint, circle), vec{0.8, 0}, vec{0.8, inf}), solvers.Converged, vec{0.8, 0.6}, ""},
		{"all fixed", within(differenced(toPoint, diagonal), vec{1, 1}, vec{1, 1}), solvers.Converged, vec{1, 1}, ""},
		{"all fixed wrongly", within(differenced(toPoint, diagonal), vec{1, 2}, vec{1, 2}), solvers.Infeasible, nil, "c[0] is 1 outside its range"},
		{"a sliver", within(differenced(toPoint), vec{1, 1}, vec{1 + 1e-13, 9}), solvers.Converged, vec{1, 4}, ""},
		{"crossed bounds", within(differenced(toPoint), vec{0, 2}, vec{1, 1}), solvers.Infeasible, nil, "x[1] cross"},
		{"a crossed range", ranged(differenced(toPoint, circle), vec{1}, vec{0}), solvers.Infeasible, nil, "c[0] cross"},
		{"a bound that is NaN", within(differenced(toPoint), vec{0, math.NaN()}, nil), solvers.Invalid, nil, "Lower[1]"},
		{"too few bounds", within(differenced(toPoint), nil, vec{0}), solvers.Invalid, nil, "Upper has length 1"},
		{"a free row", ranged(differenced(toPoint, circle), vec{-inf}, nil), solvers.Converged, vec{3, 4}, ""},
		{"a range", ranged(differenced(toPoint, circle), vec{0}, vec{3}), solvers.Converged, vec{1.2, 1.6}, ""},
		{"a shifted equality", ranged(differenced(toPoint, circle), vec{99}, vec{99}), solvers.Converged, vec{6, 8}, ""},
		{"repeated rows", ranged(differenced(toPoint, circle, circle, circle), nil, vec{0, 0, 0}), solvers.Converged, vec{0.6, 0.8}, ""},
		{"no interior", ranged(differenced(toPoint, diagonal, diagonal), vec{0, -inf}, vec{inf, 0}), solvers.Converged, vec{3.5, 3.5}, ""},
		{"a single feasible point", within(differenced(toPoint, sumIs(2)), vec{1, 1}, nil), solvers.Converged, vec{1, 1}, ""},
		{"bounds that miss the constraint", within(differenced(toPoint, circle), vec{1, 1}, nil), solvers.Infeasible, vec{1, 1}, "local minimum of 1"},
		{"f undefined outside", within(differenced(root), vec{0.01, -inf}, nil), solvers.Converged, vec{0.01, 1}, ""},
		{"unbounded off a bound", within(differenced(func(x vec) float64 { return x[0] - x[1] }), vec{0, 0}, nil), solvers.Unbounded, nil, "fallen"},
		{"a far bound", within(differenced(func(x vec) float64 { return x[0] - x[1] }), vec{0, 0}, vec{1, 1e9}), solvers.Converged, nil, ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			result, err := solvers.Minimize(t.Context(), guarded(t, c.problem), vec{-2, 0.5}, nil, nil)
			if result.Status != c.status {
				t.Fatalf("%v at %v, with error %v; want %v", result, result.X, err, c.status)
			}
			if c.message != "" {
				check.Fails(t, err, c.message)
			}
			if c.x != nil {
				check.AllNear(t, "x", result.X, c.x, 1e-5)
			}
		})
	}
}

func TestAMethodThatCannotTakeBoundsSaysSo(t *testing.T) {
	bounded, ranged, open := differenced(toPoint, circle), differenced(toPoint, circle), differenced(toPoint, circle)
	bounded.Lower, ranged.ConstrUpper = vec{0, -inf}, vec{0}
	open.Lower, open.ConstrLower, open.ConstrUpper = vec{-inf, -inf}, vec{0}, vec{0}
	for _, method := range exactMethods[1:] {
		for want, problem := range map[string]solvers.Problem{"bounds on x": bounded, "ranges on c": ranged} {
			result, err := solvers.Minimize(t.Context(), problem, vec{1, 0}, nil, method)
			check.Equal(t, "status", result.Status, solvers.Invalid)
			check.Fails(t, err, want)
		}
		_, err := solvers.Minimize(t.Context(), open, vec{0.6, 0.8}, &solvers.Settings{Lambda: vec{4}}, method)
		check.OK(t, err)
	}
}

func TestTheEvaluatorJudgesComplementarity(t *testing.T) {
	// min x + y with x ≥ 0 and y ≥ 0, the second as a constraint.
	problem := differenced(sumIs(0), func(x vec) float64 { return x[1] })
	problem.Lower, problem.ConstrLower = vec{0, -inf}, vec{0}
	oracle, err := solvers.NewOracle(problem, 2)
	check.OK(t, err)
	for _, c := range []struct {
		x              vec
		lambda         float64
		residual       vec
		violation, kkt float64
		row            int
	}{
		{vec{0, 0}, -1, vec{0, 0, 0}, 0, 0, -1},
		{vec{0.3, 0.4}, -1, vec{0, 0, 0.5}, 0, 0.4, -1},
		{vec{7, 0}, -1, vec{1, 0, 0}, 0, 1, -1},
		{vec{0, -2}, -1, vec{0, 2, 0}, 2, 0, 0},
		{vec{0, 0}, 3, vec{4, 0, 3}, 0, 4.0 / 3, -1}, // the wrong sign
	} {
		r, a := oracle.At(c.x).Residual(vec{c.lambda}), oracle.At(c.x).Assess(vec{c.lambda})
		check.AllNear(t, "residual", vec{r.Stationarity, r.Feasibility, r.Complementarity}, c.residual, 1e-9)
		check.AllNear(t, "assessment", vec{a.Violation, a.KKT}, vec{c.violation, c.kkt}, 1e-9)
		check.Equal(t, "worst row", a.WorstRow, c.row)
		check.Equal(t, "solved", a.Solved(), c.violation+c.kkt == 0)
	}
}

func TestCheckDerivativesChecksTheHessian(t *testing.T) {
	problem, x := hs71(), vec{1, 5, 2, 3}
	check.OK(t, solvers.CheckDerivatives(guarded(t, problem), x))
	right := problem.Hessian.Values
	problem.Hessian.Values = func(dst, x vec, sigma float64, lambda vec) {
		right(dst, x, sigma, lambda)
		dst[4] += lambda[1] / 100
	}
	check.Fails(t, solvers.CheckDerivatives(problem, x), "Hessian of c[1]: row 2, column 1 is 0.01")
	problem.Hessian.Pattern = func() (rows, cols []int32) { return []int32{0}, []int32{1} }
	check.Fails(t, solvers.CheckDerivatives(problem, x), "outside the lower triangle")
}

// The nearest point of the simplex has a closed form, which a sort finds.
func TestProjectionOnTheSimplex(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n := rapid.SampledFrom([]int{2, 3, 5, 20, 30, 110}).Draw(t, "n")
		target := seeds.FillNormal(make(vec, n), seeds.Stream(rapid.Uint64().Draw(t, "seed"), "simplex"))
		problem := solvers.Problem{
			Lower: make(vec, n), NumConstr: 1,
			Func:   func(x vec) float64 { return sq(floats.Distance(x, target, 2)) / 2 },
			Grad:   func(g, x vec) { floats.SubTo(g, x, target) },
			Constr: func(c, x vec) { c[0] = floats.Sum(x) - 1 },
			Jac:    func(jac *mat.Dense, _ vec) { floats.AddConst(1, jac.RawRowView(0)) },
		}
		result, err := solvers.Minimize(t.Context(), guarded(t, problem), make(vec, n), nil, nil)
		check.OK(t, err)
		level, sum := -inf, 0.0
		for k, v := range slices.Backward(slices.Sorted(slices.Values(target))) {
			sum += v
			level = max(level, (sum-1)/float64(n-k))
		}
		for j, v := range target {
			check.Near(t, "x", result.X[j], max(v-level, 0), 1e-4)
			check.Near(t, "LowerMult", result.LowerMult[j], max(level-v, 0), 1e-4)
		}
	})
}

// chain hangs links of total length 2 between (0, 0) and (1, 0). x holds the joints.
func chain(links int) (solvers.Problem, vec) {
	start, length := make(vec, 2*(links-1)), 2/float64(links)
	for k := 1; k < links; k++ {
		along := float64(k) / float64(links)
		start[2*k-2], start[2*k-1] = along, -math.Sin(math.Pi*along)/2
	}
	// link visits each coordinate of each link, with the indices of its ends, or −1.
	link := func(x vec, visit func(k, from, to int, span float64)) {
		for i := range 2 * links {
			from, to, span := i-2, i, float64(1-i%2) // the far end is at (1, 0)
			if to < len(x) {
				span = x[to]
			} else {
				to = -1
			}
			if from >= 0 {
				span -= x[from]
			}
			visit(i/2, from, to, span)
		}
	}
	entries := func(x vec, visit func(row, col int, value float64)) {
		link(x, func(k, from, to int, span float64) {
			if from >= 0 {
				visit(k, from, -2*span)
			}
			if to >= 0 {
				visit(k, to, 2*span)
			}
		})
	}
	weights := slices.Repeat(vec{0, length}, links-1)
	return solvers.Problem{
		NumConstr: links,
		Func:      func(x vec) float64 { return floats.Dot(weights, x) },
		Grad:      func(g, _ vec) { copy(g, weights) },
		Constr: func(c, x vec) {
			for k := range c {
				c[k] = -sq(length)
			}
			link(x, func(k, _, _ int, span float64) { c[k] += sq(span) })
		},
		SparseJac: &solvers.SparseJacobian{
			Pattern: func() (rows, cols []int32) {
				entries(start, func(row, col int, _ float64) { rows, cols = append(rows, int32(row)), append(cols, int32(col)) })
				return rows, cols
			},
			Values: func(dst, x vec) { entries(x, func(_, _ int, value float64) { dst[0], dst = value, dst[1:] }) },
		},
	}, start
}

func TestAThousandLinksHangAsACatenary(t *testing.T) {
	problem, start := chain(1000)
	result, err := solvers.Minimize(t.Context(), problem, start, nil, nil)
	check.OK(t, err)
	const a = 0.2296402 // a·sinh(1/2a) = 1
	check.Near(t, "the sag", floats.Min(result.X), a*(1-math.Cosh(0.5/a)), 1e-4)
}

func TestAnIterationWithBoundsAllocatesNothing(t *testing.T) {
	flat := solvers.Problem{ // its flat minimum takes many iterations
		Lower: vec{-100, -100}, NumConstr: 1, ConstrUpper: vec{100},
		Func:   func(x vec) float64 { return sq(sq(sq(x[0]))) + sq(x[1]) },
		Grad:   func(g, x vec) { g[0], g[1] = 8*math.Pow(x[0], 7), 2*x[1] },
		Constr: func(c, x vec) { c[0] = x[0] + x[1] },
		Jac:    func(jac *mat.Dense, _ vec) { floats.AddConst(1, jac.RawRowView(0)) },
		Hessian: denseHessian(2, func(i, j int32, x vec, sigma float64, _ vec) float64 {
			return sigma * [3]float64{56 * math.Pow(x[0], 6), 0, 2}[i+j]
		}),
	}
	allocations := func(iterations int) float64 {
		return testing.AllocsPerRun(2, func() {
			result, _ := solvers.Minimize(context.Background(), flat, vec{50, 7}, &solvers.Settings{MaxIterations: iterations, Tolerance: -1}, nil)
			check.Equal(t, "iterations", result.Iterations, iterations)
		})
	}
	check.Near(t, "allocations in twenty more iterations", allocations(25)-allocations(5), 0, 2)
}
