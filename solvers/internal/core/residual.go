package core

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// Residual is the KKT residual of a pair (x, λ), equation (2.1) of the paper, with
// terms for bounds and inequalities.
type Residual struct {
	// Stationarity is ‖∇f + Jᵀλ − LowerMult + UpperMult‖. With finite differences
	// it is never reported below their rounding error.
	Stationarity float64
	// Feasibility is the distance of c and x from their ranges: ‖c‖ for c = 0.
	Feasibility float64
	// Complementarity is the norm of the multipliers of bounds and inequalities, each
	// times its distance from its limit, or times 1 if that is less.
	Complementarity float64
}

// Squared returns R², the sum of the squares: ‖∇f + Jᵀλ‖² + ‖c‖² for c = 0 alone.
func (r Residual) Squared() float64 {
	return r.Stationarity*r.Stationarity + r.Feasibility*r.Feasibility + r.Complementarity*r.Complementarity
}

// Residual returns the KKT residual at the given multiplier. It is the one
// evaluator that judges every method. A bound that is nearer than 1 is given the multiplier that fits.
func (p *Point) Residual(lambda []float64) Residual { return p.residual(lambda, nil) }

// residual is Residual with a method's own multipliers of the bounds, as in [Note], unless z is nil.
func (p *Point) residual(lambda, z []float64) Residual {
	o := p.oracle
	var stationarity, feasibility, complementarity float64 // squared
	if o.bounded {
		lower, upper := o.Bounds()
		for j, s := range p.lagrangianGrad(lambda) {
			if z != nil && lower[j] < upper[j] {
				stationarity += square(s - z[j])
				complementarity += square(z[j] * min(1, Gap(z[j], p.x[j], lower[j], upper[j])))
			} else if gap := Gap(s, p.x[j], lower[j], upper[j]); gap < 1 {
				complementarity += square(s * gap)
			} else {
				stationarity += s * s
			}
			feasibility += square(excess(p.x[j], lower[j], upper[j]))
		}
	} else {
		stationarity = p.Slope(lambda).normSq
	}
	if o.ranged {
		lower, upper := o.ConstrBounds()
		for i, c := range p.C() {
			complementarity += square(lambda[i] * min(1, Gap(-lambda[i], c, lower[i], upper[i])))
			feasibility += square(excess(c, lower[i], upper[i]))
		}
	} else {
		feasibility += kernels.NormSq(p.C())
	}
	r := Residual{math.Sqrt(stationarity), math.Sqrt(feasibility), math.Sqrt(complementarity)}
	if o.differ != nil {
		r.Stationarity = max(r.Stationarity, o.differ.roundingError(p))
	}
	return r
}

// violation returns the distance of c from its ranges.
func (p *Point) violation() (distance float64) {
	lower, upper := p.oracle.ConstrBounds()
	for i, c := range p.C() {
		distance += square(excess(c, lower[i], upper[i]))
	}
	return math.Sqrt(distance)
}

// lagrangianGrad returns ∇f + Jᵀλ, in shared workspace.
func (p *Point) lagrangianGrad(lambda []float64) []float64 {
	o := p.oracle
	if o.s == nil {
		o.s = kernels.Make[float64](o.n)
	}
	grad := p.Grad()
	if sparse, ok := p.jacobian.(*sparseJacobian); ok { // one product, where a sweep has two
		p.linearize()
		o.counts.Products++
		sparse.transMul(o.s, nil, lambda)
		kernels.AddScaled(o.s, 1, grad)
	} else {
		p.AddJacTVec(o.s, 1, grad, lambda)
	}
	return o.s
}

// boundMultipliers splits z by its sign. Where there is none, it gives each element of ∇f + Jᵀλ to
// the bound that it presses on, as Residual does.
func (p *Point) boundMultipliers(lambda, z []float64) (lowerMult, upperMult []float64) {
	lower, upper := p.oracle.Bounds()
	both := make([]float64, 2*len(p.x))
	lowerMult, upperMult = both[:len(p.x):len(p.x)], both[len(p.x):]
	for j, s := range p.lagrangianGrad(lambda) {
		if z != nil && lower[j] < upper[j] {
			s = z[j]
		} else if Gap(s, p.x[j], lower[j], upper[j]) >= max(1, math.Abs(p.x[j])) {
			s = 0
		}
		lowerMult[j], upperMult[j] = max(s, 0), max(-s, 0)
	}
	return lowerMult, upperMult
}

func square(v float64) float64 { return v * v }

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

// NormSq returns ‖s‖².
func (s *Slope) NormSq() float64 { return s.normSq }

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
