package large

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers"
)

// VanDerPol steers the Van der Pol oscillator to rest,
//
//	minimise ½∫₀⁵ (y² + v² + u²) dt  subject to  y′ = v, v′ = (1 − y²)v − y + u,
//
// from y = 1, v = 0, discretised by Euler's method. Its derivatives are written by hand.
//
// It returns the problem on the given number of time steps, and an infeasible
// start. Step k has the variables (uₖ, yₖ₊₁, vₖ₊₁) and two constraints.
func VanDerPol(steps int) (solvers.Problem, []float64) {
	h := 5 / float64(steps)
	// state returns y and v at the beginning of step k.
	state := func(x []float64, k int) (y, v float64) {
		if k == 0 {
			return 1, 0
		}
		return x[3*k-2], x[3*k-1]
	}
	// jacobian visits the entries of J in a fixed order.
	jacobian := func(x []float64, visit func(row, col int, value float64)) {
		for k := range steps {
			visit(2*k, 3*k+1, 1)
			visit(2*k+1, 3*k+2, 1)
			visit(2*k+1, 3*k, -h)
			if y, v := state(x, k); k > 0 {
				visit(2*k, 3*k-2, -1)
				visit(2*k, 3*k-1, -h)
				visit(2*k+1, 3*k-2, h*(2*y*v+1))
				visit(2*k+1, 3*k-1, -1-h*(1-y*y))
			}
		}
	}
	start := make([]float64, 3*steps)
	return solvers.Problem{
		Dim: len(start), NumConstr: 2 * steps,
		Func: func(x []float64) (sum float64) {
			for _, xi := range x {
				sum += xi * xi
			}
			return h / 2 * sum
		},
		Grad: func(grad, x []float64) {
			for i, xi := range x {
				grad[i] = h * xi
			}
		},
		Constr: func(c, x []float64) {
			for k := range steps {
				y, v := state(x, k)
				c[2*k] = x[3*k+1] - y - h*v
				c[2*k+1] = x[3*k+2] - v - h*((1-y*y)*v-y+x[3*k])
			}
		},
		SparseJac: &solvers.SparseJacobian{
			Pattern: func() (rows, cols []int32) {
				jacobian(start, func(row, col int, _ float64) {
					rows, cols = append(rows, int32(row)), append(cols, int32(col))
				})
				return rows, cols
			},
			Values: func(dst, x []float64) {
				jacobian(x, func(_, _ int, value float64) { dst[0], dst = value, dst[1:] })
			},
		},
	}, start
}

// BoundedVanDerPol is [VanDerPol] with the limits |u| ≤ 0.75 and v ≥ −0.4, both of which the solution
// meets, and with the Hessian.
func BoundedVanDerPol(steps int) (solvers.Problem, []float64) {
	problem, start := VanDerPol(steps)
	h, inf := 5/float64(steps), math.Inf(1)
	problem.Lower = slices.Repeat([]float64{-0.75, -inf, -0.4}, steps)
	problem.Upper = slices.Repeat([]float64{0.75, inf, inf}, steps)
	// Each step has its three diagonal entries, and then the one that joins v and y.
	problem.Hessian = &solvers.SparseHessian{
		Pattern: func() (rows, cols []int32) {
			rows, cols = make([]int32, 0, 4*steps), make([]int32, 0, 4*steps)
			for u := int32(0); int(u) < len(start); u += 3 {
				rows, cols = append(rows, u, u+1, u+2, u+2), append(cols, u, u+1, u+2, u+1)
			}
			return rows, cols
		},
		Values: func(dst, x []float64, sigma float64, lambda []float64) {
			for k := range steps {
				weight := 0.0 // of y²v, which the next step's second constraint has
				if k+1 < steps {
					weight = h * lambda[2*k+3]
				}
				y, v := x[3*k+1], x[3*k+2]
				dst[4*k], dst[4*k+1], dst[4*k+2], dst[4*k+3] = sigma*h, sigma*h+2*weight*v, sigma*h, 2*weight*y
			}
		},
	}
	return problem, start
}
