// Package saddle looks for negative curvature, by which a stationary point is seen
// not to be a minimum.
package saddle

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// MaxEscapes is how often a run may move off a saddle point.
const MaxEscapes = 10

// Confirms reports whether a function has fallen, beyond rounding, by a fair share of
// the predicted change. That guards against curvature that is only the error of differences.
func Confirms(from, to, predicted float64) bool {
	return to-from <= predicted/4 && from-to > 1e-14*math.Abs(from)
}

// Surface is a Hessian on the directions that keep the constraints.
type Surface interface {
	// Times sets dst to the product of the Hessian and d, and reports whether it could.
	Times(dst, d []float64) bool
	// Project sets dst to M⁻¹r on those directions, for a positive-definite model M
	// of the Hessian.
	Project(dst, r []float64) bool
}

// Find runs at most the given number of conjugate-gradient steps, from a right-hand
// side that looks random but is the same on every run. It returns the first direction
// whose curvature is clearly negative, with that curvature, or nil.
func Find(s Surface, n, steps int) (d []float64, curvature float64) {
	// clearly is a share of the model's curvature, and is above the error of differences.
	const clearly, solved = 1e-4, 1e-10
	if steps <= 0 {
		return nil, 0
	}
	r, z, hd := host.FillNormal(kernels.Make[float64](n), 0), kernels.Make[float64](n), kernels.Make[float64](n)
	d = kernels.Make[float64](n)
	var first, previous, modelled float64 // modelled is dᵀMd
	for step := range steps {
		if !s.Project(z, r) {
			break
		}
		rz, keep := kernels.Dot(r, z), 0.0
		if step == 0 {
			first = rz
		} else {
			keep = rz / previous
		}
		if !(rz > solved*first) {
			break
		}
		kernels.Mix(d, 1, z, keep, d)
		if previous, modelled = rz, rz+keep*keep*modelled; !s.Times(hd, d) {
			break
		}
		if curvature = kernels.Dot(d, hd); curvature < -clearly*modelled {
			return d, curvature
		}
		// The shift keeps the recurrence going through flat directions.
		kernels.AddScaled(r, -rz/max(curvature, clearly*modelled), hd)
	}
	return nil, 0
}
