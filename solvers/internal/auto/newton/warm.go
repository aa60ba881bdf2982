package newton

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const warmMu = 1e-3 // times the error at a warm start, to the power 1.5

// StartWarm is Start for a point and a Y that nearly solve the problem. It gives each bound
// the multiplier that fits, and takes μ from the error that is left, unless one is given. It
// sets p to the least move off the bounds after which no gap·z is below μ.
func (x *Iterate) StartWarm(mu float64, p []float64) {
	x.Start(0, 0)
	x.LagrangianGrad(x.Dual, 1, x.Y)
	copy(p, x.Dual)
	for k, bound := range x.Problem.Bounds {
		x.Z[k] = 0
		if z := bound.Sign * x.Dual[bound.Index]; z > x.Gap[k] { // the bound seems active
			x.Z[k], p[bound.Index] = z, z*x.Gap[k]
		}
	}
	if mu == 0 {
		mu = min(max(warmMu*math.Pow(max(kernels.MaxAbs(p), kernels.MaxAbs(x.C)), 1.5), LeastMu), FirstMu)
	}
	x.Mu = mu
	clear(p)
	for k, bound := range x.Problem.Bounds {
		gap := max(x.Gap[k], min(mu/x.Z[k], math.Sqrt(mu)))
		if other := x.opposite(k); other >= 0 {
			gap = max(x.Gap[k], min(gap, (x.Gap[k]+x.Gap[other])/2))
		}
		p[bound.Index] += bound.Sign * (gap - x.Gap[k])
		x.Z[k] = max(x.Z[k], mu/gap)
	}
}

// opposite returns the other bound of the same element of v, or −1.
func (x *Iterate) opposite(k int) int {
	bounds := x.Problem.Bounds
	if other := k + int(bounds[k].Sign); 0 <= other && other < len(bounds) && bounds[other].Index == bounds[k].Index {
		return other
	}
	return -1
}

// Renew forgets all that the system has learnt of the problem's values, and keeps its storage.
func (s *System) Renew() {
	*s = System{Matrix: s.Matrix, model: s.model, sigma: s.sigma, rhs: s.rhs, active: s.active}
	s.ResetThreshold()
}
