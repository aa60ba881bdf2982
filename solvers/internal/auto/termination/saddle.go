package termination

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The parameters of the search for a way down.
const (
	CurvatureProducts = 20    // each costs a gradient
	flatCurvature     = 1e-4  // a share of ordinary curvature that differences can still tell from 0
	longestEscape     = 0.25  // relative to x
	shortestEscape    = 1e-4  // a shorter step would gain less than the test of success allows
	escapeRatio       = 16.0  // between the lengths that are tried
	escapeStretch     = 1e3   // between the lengths that are tried along a lasting slope
	conjugateGoal     = 1e-10 // of the first squared residual
)

// Surface is a Lagrangian near a point, on the directions that keep the constraints.
type Surface interface {
	// Times sets dst to the product of the Hessian and d, and reports whether it could.
	Times(dst, d []float64) bool
	// Project sets dst to M⁻¹r on those directions, for a positive-definite model M
	// of the Hessian.
	Project(dst, r []float64) bool
	// Length returns the length of d relative to the point.
	Length(d []float64) float64
	// Gain returns by how much the surface is lower at step·d, whose relative length is share.
	Gain(d []float64, step, share float64) float64
}

// Escape returns a gain above the margin, found at the last point that it tried, or else 0.
// It takes at most the given number of products in n variables; none, if the model is exact.
func Escape(s Surface, n, products int, margin float64) float64 {
	d := flattest(s, n, products)
	length := s.Length(d)
	for share := longestEscape; share > shortestEscape && length > 0; share /= escapeRatio {
		for _, step := range []float64{share / length, -share / length} {
			// A slope that seems negligible may last for far longer than x is.
			for last, stretch := 0.0, 1.0; stretch < core.Infinity; stretch *= escapeStretch {
				gain := s.Gain(d, stretch*step, stretch*share)
				if gain > margin {
					return gain
				} else if !(gain > 2*last) || share < longestEscape {
					break
				}
				last = gain
			}
		}
	}
	return 0
}

// flattest runs conjugate gradients from a right-hand side that looks random. It returns
// the first direction of negative curvature, or else the solution, which flat directions dominate.
func flattest(s Surface, n, products int) []float64 {
	var r, z, d, hd, solution []float64
	kernels.Allocate(n, &r, &z)
	for j := range r {
		r[j] = core.Weight(0, j)
	}
	if !s.Project(z, r) || products == 0 {
		return z
	}
	kernels.Allocate(n, &d, &hd, &solution)
	rz := kernels.Dot(r, z)
	first, keep, modelled := rz, 0.0, 0.0 // modelled is dᵀMd
	for range products {
		kernels.Mix(d, 1, z, keep, d)
		if !(rz > conjugateGoal*first) || !s.Times(hd, d) {
			break
		}
		modelled = rz + keep*keep*modelled
		curvature := kernels.Dot(d, hd)
		if curvature < -flatCurvature*modelled {
			return d
		}
		alpha := rz / max(curvature, flatCurvature*modelled)
		kernels.AddScaled(solution, alpha, d)
		kernels.AddScaled(r, -alpha, hd)
		if !s.Project(z, r) {
			break
		}
		next := kernels.Dot(r, z)
		keep, rz = next/rz, next
	}
	return solution
}
