package solvers_test

import (
	"cmp"
	"fmt"
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
)

// restated is a problem in other units and in another order: its x[j] is unit[j] times the original's x[order[j]].
type restated struct {
	order, rowOrder []int
	unit, rowUnit   vec
	fUnit           float64
}

func (r restated) original(x vec) vec {
	original := make(vec, len(x))
	for j, v := range x {
		original[r.order[j]] = v / r.unit[j]
	}
	return original
}

func (r restated) scale(values vec, order []int, units vec) (scaled vec) {
	for k := range values {
		scaled = append(scaled, values[order[k]]*units[k])
	}
	return scaled
}

// apply restates a problem, with derivatives up to the given order.
func (r restated) apply(p autotest.Problem, derivatives int) solvers.Problem {
	restate := func(f autotest.Function, unit float64) autotest.Function {
		return func(x autotest.X) complex128 {
			original := make(autotest.X, len(x))
			for j, v := range x {
				original[r.order[j]] = complex(real(v)/r.unit[j], imag(v)/r.unit[j])
			}
			return complex(unit, 0) * f(original)
		}
	}
	q := autotest.Problem{
		F: restate(p.F, r.fUnit), Start: p.Start, NoHessian: derivatives < 2,
		Lower: r.scale(p.Lower, r.order, r.unit), Upper: r.scale(p.Upper, r.order, r.unit),
		ConstrLower: r.scale(p.ConstrLower, r.rowOrder, r.rowUnit), ConstrUpper: r.scale(p.ConstrUpper, r.rowOrder, r.rowUnit),
	}
	for i, row := range r.rowOrder {
		q.C = append(q.C, restate(p.C[row], r.rowUnit[i]))
	}
	stated := q.Stated()
	switch derivatives {
	case 0:
		stated.Grad, stated.SparseJac = nil, nil
	case 2: // its differences are exact enough only in the original units
		n := len(r.order)
		stated.Hessian = denseHessian(int32(n), func(i, j int32, x vec, sigma float64, lambda vec) float64 {
			values, multipliers := make(vec, n*(n+1)/2), make(vec, len(lambda))
			for k, row := range r.rowOrder {
				multipliers[row] = lambda[k] * r.rowUnit[k]
			}
			p.HessValues(values, r.original(x), sigma*r.fUnit, multipliers)
			a, b := max(r.order[i], r.order[j]), min(r.order[i], r.order[j])
			return values[a*(a+1)/2+b] / r.unit[i] / r.unit[j]
		})
	}
	return stated
}

type uniqueSolution struct {
	autotest.Problem
	x vec
	// quadratic is whether it is a linear or quadratic program.
	quadratic bool
}

// uniqueSolutions lists problems that have one local minimum, which is known in closed form.
func uniqueSolutions() []uniqueSolution {
	type (
		x    = autotest.X
		rows = []autotest.Function
	)
	sq := autotest.Sq
	disc := autotest.Circle(1, 1)
	disc.ConstrUpper = vec{0}
	return []uniqueSolution{
		{disc, vec{0.6, 0.8}, false},
		{autotest.Problem{F: func(v x) complex128 { return 100*sq(v[1]-sq(v[0])) + sq(1-v[0]) }, Start: vec{-1.2, 1}}, vec{1, 1}, false},
		{autotest.Problem{ // wealth shared between two periods
			F: func(v x) complex128 { return 1/sq(v[0]) + 8/sq(v[1]) }, C: rows{func(v x) complex128 { return v[0] + v[1] - 3 }},
			Lower: vec{0, 0}, Start: vec{1, 1},
		}, vec{1, 2}, false},
		{autotest.Problem{ // a linear program
			F: func(v x) complex128 { return v[2] - 3*v[0] - 2*v[1] }, Lower: vec{0, 0, 0}, Start: vec{1, 1, 1}, ConstrUpper: vec{4, 3},
			C: rows{func(v x) complex128 { return v[0] + v[1] - v[2]/4 }, func(v x) complex128 { return v[0] }},
		}, vec{3, 1, 0}, true},
		{autotest.Problem{ // an equilibrium with a trace
			F: func(x) complex128 { return 0 }, Lower: vec{0, 0}, Start: vec{1, 1},
			C: rows{func(v x) complex128 { return v[0]*v[1] - 2e-12 }, func(v x) complex128 { return v[0] - v[1] - 2 }},
		}, vec{2, 1e-12}, false},
		{autotest.Problem{ // a line through three points
			F: func(v x) complex128 { return sq(v[0]+v[1]-2) + sq(v[0]+2*v[1]-6) + sq(v[0]+3*v[1]-7) + sq(v[2]-v[1]) }, Start: vec{1, 1, 1},
		}, vec{0, 2.5, 2.5}, true},
	}
}

// A success has the same x in any units, in any order and from any start. Where the start is not
// restated along with the problem, it may be too far off for one.
func TestARestatedProblemHasTheSameSolution(t *testing.T) { solveRestated(t, false) }

func TestARestatedProblemThatSaysItIsLinearHasTheSameSolution(t *testing.T) { solveRestated(t, true) }

func solveRestated(t *testing.T, declared bool) {
	problems, failures, farFailures := uniqueSolutions(), 0, 0
	for _, draw := range drawn(4796, 6477, 6865, 8329, 8864, 10285, 16633, 48479, 58021, 92176) {
		rng := seeds.Stream(uint64(draw), "restated")
		p, digits := problems[rng.IntN(len(problems))], float64(5*rng.IntN(4))
		units := func(n int) (units vec) {
			for range n {
				units = append(units, math.Pow(10, digits*(2*rng.Float64()-1)))
			}
			return units
		}
		n, m := len(p.x), len(p.C)
		r := restated{rng.Perm(n), rng.Perm(m), units(n), units(m), units(1)[0]}
		start, far := r.scale(p.Start, r.order, r.unit), rng.IntN(3) == 0
		if far {
			floats.Mul(start, units(n))
		}
		derivatives := min(rng.IntN(4), 2)
		stated := r.apply(p.Problem, derivatives)
		stated.LinearConstraints, stated.ConstantHessian = declared && p.quadratic, declared && p.quadratic
		result, err := solvers.Minimize(t.Context(), stated, start, traced(t), nil)
		switch result.Status {
		case solvers.Converged:
			for j, got := range r.original(result.X) {
				check.Near(t, fmt.Sprintf("draw %d, with %d derivatives: x[%d]", draw, derivatives, j), got, p.x[j], 1e-5*cmp.Or(p.x[j], 1))
			}
		case solvers.Infeasible, solvers.Unbounded:
			t.Errorf("draw %d, with %d derivatives: %v", draw, derivatives, err)
		default:
			if failures++; far {
				farFailures++
			}
		}
	}
	t.Logf("%d honest failures in %d draws, %d of them from far starts", failures, *draws, farFailures)
	check.Between(t, "failures from the restated start", failures-farFailures, 0, (*draws+99)/100)
	check.Between(t, "failures from far starts", farFailures, 0, *draws/10)
}
