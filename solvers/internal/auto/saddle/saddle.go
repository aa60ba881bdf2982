// Package saddle looks for a way down from a stationary point: along negative curvature,
// or along a direction so flat that second derivatives cannot tell.
package saddle

import (
	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// Surface is a Lagrangian near a point, on the directions that keep the constraints.
type Surface interface {
	// Times sets dst to the product of the Hessian and d, and reports whether it could.
	Times(dst, d []float64) bool
	// Project sets dst to M⁻¹r on those directions, for a positive-definite model M
	// of the Hessian.
	Project(dst, r []float64) bool
	// Measure returns the slope along d, and the length of d relative to the point.
	Measure(d []float64) (slope, length float64)
	// Gain returns by how much the surface is lower at step·d, whose relative length is share.
	Gain(d []float64, step, share float64) float64
}

// Escape returns a gain above the margin, found at the last point that it tried, or else 0.
// It takes at most the given number of products in n variables. variation is how much f varies
// over a relative length of 1.
func Escape(s Surface, n, products int, variation, margin float64) float64 {
	d, curvature := flattest(s, n, products)
	if d == nil {
		return 0
	}
	slope, length := s.Measure(d)
	for share := defaults.LongestEscape; share > defaults.ShortestEscape; share /= 4 {
		for _, step := range []float64{share / length, -share / length} {
			// The shortest step is always tried, since derivatives say nothing at a kink.
			if share/4 > defaults.ShortestEscape && !(step*(slope+step*curvature/2) <= defaults.Flat*variation*share*share) {
				continue
			}
			// A slope that seems negligible may last for far longer than x is.
			for last, stretch := 0.0, 1.0; stretch < defaults.Infinity; stretch *= defaults.LongestStep {
				gain := s.Gain(d, stretch*step, stretch*share)
				if gain > margin {
					return gain
				} else if !(gain > 2*last) || share < defaults.LongestEscape {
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
func flattest(s Surface, n, products int) (direction []float64, curvature float64) {
	var r, z, d, hd, solution []float64
	host.Allocate(n, &r, &z, &d, &hd, &solution)
	for j := range r {
		r[j] = host.Weight(0, j)
	}
	var first, previous, modelled float64 // modelled is dᵀMd
	for k := 0; k < products && s.Project(z, r); k++ {
		rz, keep := kernels.Dot(r, z), 0.0
		if k == 0 {
			first = rz
		} else {
			keep = rz / previous
		}
		kernels.Mix(d, 1, z, keep, d)
		if !(rz > defaults.Refined*first) || !s.Times(hd, d) {
			break
		}
		previous, modelled = rz, rz+keep*keep*modelled
		along := kernels.Dot(d, hd)
		if along < -defaults.Flat*modelled {
			return d, along
		}
		alpha := rz / max(along, defaults.Flat*modelled)
		kernels.AddScaled(solution, alpha, d)
		kernels.AddScaled(r, -alpha, hd)
		direction, curvature = solution, curvature+alpha*alpha*along
	}
	return direction, curvature
}
