package mechanism

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/theory"
)

// Wave is a second globally regular problem, which is not the paper's:
//
//	f(u, v) = cos θ·sin u + sin θ·sin v,  c(u, v) = v − ε·cos u.
//
// The constraints of (5.1) fix all that its f depends on, so a run ends as soon as it is
// feasible. Here a run slides along the curve c = 0, and at u = 0 it meets the greatest
// slope of f and the greatest curvature of c, which brings it near the theorems' bounds.
type Wave struct {
	// Tilt is θ, in (0, π/2). It turns ∇f from along the curve to across it.
	Tilt float64
	// Height is ε, which must be positive.
	Height float64
}

// Regularity returns the constants of Assumption 2.1, which hold on all of R².
func (w Wave) Regularity() theory.Regularity {
	across, along := math.Sincos(w.Tilt)
	return theory.Regularity{G: 1, Lf: max(along, across), M: math.Hypot(1, w.Height), Lc: w.Height, Sigma: 1, FLow: -along - across}
}

// Start returns a point just below a crest of f, at which c has the given value.
func (w Wave) Start(c float64) []float64 {
	const u = 1.2
	return []float64{u, w.Height*math.Cos(u) + c}
}

// Problem returns the oracles.
func (w Wave) Problem() solvers.Problem {
	across, along := math.Sincos(w.Tilt)
	return solvers.Problem{
		Dim: 2, NumConstr: 1,
		Func:    func(x []float64) float64 { return along*math.Sin(x[0]) + across*math.Sin(x[1]) },
		Grad:    func(grad, x []float64) { grad[0], grad[1] = along*math.Cos(x[0]), across*math.Cos(x[1]) },
		Constr:  func(c, x []float64) { c[0] = x[1] - w.Height*math.Cos(x[0]) },
		JacVec:  func(dst, x, v []float64) { dst[0] = w.Height*math.Sin(x[0])*v[0] + v[1] },
		JacTVec: func(dst, x, y []float64) { dst[0], dst[1] = w.Height*math.Sin(x[0])*y[0], y[0] },
	}
}
