package solvers

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Residual is the KKT residual of a pair (x, λ), equation (2.1) of the paper.
type Residual struct {
	// Stationarity is ‖∇f + Jᵀλ‖. With finite differences it is never reported
	// below their rounding error.
	Stationarity float64
	// Feasibility is ‖c‖.
	Feasibility float64
}

// Squared returns R² = ‖∇f + Jᵀλ‖² + ‖c‖².
func (r Residual) Squared() float64 {
	return r.Stationarity*r.Stationarity + r.Feasibility*r.Feasibility
}

// Residual returns the KKT residual at the given multiplier. It is the one
// evaluator that judges every method.
func (p *Point) Residual(lambda []float64) Residual {
	return Residual{
		Stationarity: max(math.Sqrt(p.Slope(lambda).normSq), p.oracle.differ.roundingError(p)),
		Feasibility:  math.Sqrt(kernels.NormSq(p.C())),
	}
}

// FitMultiplier moves lambda to a multiplier that minimises ‖∇f + Jᵀλ‖. The
// Jacobian need not have full rank.
func (p *Point) FitMultiplier(lambda []float64) error {
	change := p.oracle.work
	if err := p.gram.solve(change, p.Slope(lambda).js, regularization{ridge: true}); err != nil {
		return err
	}
	kernels.AddScaled(lambda, -1, change)
	return nil
}

// Slope describes s = g + Jᵀλ at a point, where g is ∇f or an estimate of it. It
// is all that a step needs, and stays valid until the point's next slope.
type Slope struct {
	at        *Point
	g, lambda []float64
	js        []float64 // Js
	normSq    float64   // ‖s‖²
}

// Slope returns the slope of the Lagrangian at the given multiplier.
func (p *Point) Slope(lambda []float64) *Slope {
	if !p.known.slope || !slices.Equal(lambda, p.slope.lambda) {
		p.SlopeWith(p.Grad(), lambda)
		p.known.slope = true
	}
	return &p.slope
}

// SlopeWith is Slope with g in place of ∇f. It keeps g, without copying it.
func (p *Point) SlopeWith(g, lambda []float64) *Slope {
	s := &p.slope
	s.g, p.known.slope = g, false
	copy(s.lambda, lambda)
	s.normSq = p.sweep(Sweep{JU: s.js, Alpha: 1, V: g, Y: lambda})
	return s
}
