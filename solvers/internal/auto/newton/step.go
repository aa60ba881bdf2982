package newton

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

// The parameters of the subproblem and of the step.
const (
	penaltyRatio             = 1e-2      // δ/μ; multipliers that the problem leaves open end near 10
	penaltyShare             = 4.0       // δ‖y‖² over the barrier's share of f; above 1, so that such multipliers shrink
	greatestPenalty          = 1e-10     // δ; a larger one would slow the steps on fine discretisations, whose J is nearly singular
	smallPenaltyShare        = 1e4       // as many bounds more, so that they shrink quickly on small problems too
	greatestPenaltyViolation = 1e-9      // δ·|y|; within the tolerance, so that the last steps need not undo it
	totalPenaltyViolation    = 1e-6      // its sum, within the loose one: along a discretised equation the rows' errors add up
	LeastFraction            = 0.99      // of the way to a bound (IPOPT's τ_min)
	greatestFraction         = 1 - 1e-10 // so that no gap becomes 0
	LeastMu                  = 1e-25     // far below any need, so that only rounding ends the fall of μ
	BarrierTolerance         = 10.0      // times μ: the error at which a barrier problem is solved (IPOPT's κ_ε)
)

// Subproblem is what a step sets out to minimise, the paper's augmented Lagrangian with
// ρ = 1/δ and a barrier:
//
//	σf + λᵀc + ‖c‖²/2δ − μ Σ ln gap.
//
// At its minimum c + δ(λ − y) = 0, which for δ = 0 is the constraint itself. A nil λ is 0.
type Subproblem struct {
	Sigma, Mu, Delta float64
	Lambda           []float64
}

// BarrierProblem returns the ordinary subproblem for μ. Its δ is tiny, and vanishes with μ.
// Where the constraints leave no room inside the bounds, that gives the barrier some, and
// keeps the multipliers near √(μ/δ). It moves f by δ‖y‖², about as much as the barrier does.
func (x *Iterate) BarrierProblem(mu float64) Subproblem {
	if len(x.Z) == 0 {
		return Subproblem{Sigma: 1, Mu: mu}
	}
	var greatest, total float64 // the violation that a unit of δ allows, in our units or the user's
	for i, y := range x.Y {
		violation := math.Abs(y) * max(1, x.Problem.Units.C[i])
		total += violation
		if violation > greatest { // max would make each row wait for the last
			greatest = violation
		}
	}
	limit := min(greatestPenalty, greatestPenaltyViolation/greatest, totalPenaltyViolation/total)
	ratio := min(penaltyRatio, (penaltyShare*float64(len(x.Z))+smallPenaltyShare)/kernels.NormSq(x.Y))
	return Subproblem{Sigma: 1, Mu: mu, Delta: min(limit, ratio*mu)}
}

func (x *Iterate) residual(p *Subproblem, i int) float64 {
	if p.Lambda == nil {
		return x.C[i] - p.Delta*x.Y[i]
	}
	return x.C[i] + p.Delta*(p.Lambda[i]-x.Y[i])
}

// Solves reports whether the iterate is near enough to the minimum of a subproblem.
func (x *Iterate) Solves(p Subproblem) bool {
	e, limit := x.Errors, BarrierTolerance*p.Mu
	solved := max(e.Dual, e.Greatest-p.Mu, p.Mu-e.Least) <= limit*e.Scale
	for i := 0; solved && i < len(x.C); i++ {
		solved = math.Abs(x.residual(&p, i)) <= limit
	}
	return solved
}

// Step is a Newton step, and what it aims at.
type Step struct {
	Subproblem
	// Residual is what the step removes from c, and Products the gap·z that it aims at.
	Residual, Products []float64

	V, Y, Z []float64
	// Beta is what was added to the Hessian.
	Beta float64
	// Alpha and AlphaZ are the longest steps that keep the gaps, and z, positive.
	Alpha, AlphaZ float64
}

// NewStep returns room for a step from x.
func NewStep(x *Iterate) *Step {
	d := &Step{V: make([]float64, len(x.V)), Alpha: 1}
	kernels.Allocate(len(x.Y), &d.Y, &d.Residual)
	kernels.Allocate(len(x.Z), &d.Z, &d.Products)
	return d
}

// SetTarget points the step from x to the minimum of a subproblem.
func (d *Step) SetTarget(x *Iterate, p Subproblem) {
	d.Subproblem = p
	for i := range d.Residual {
		d.Residual[i] = x.residual(&p, i)
	}
	for k := range d.Products {
		d.Products[k] = p.Mu
	}
}

// RightSide sets dst to the right-hand side of the step's equations in v.
func (d *Step) RightSide(dst []float64, x *Iterate) {
	kernels.Scale(dst, -1, x.Dual)
	for k, bound := range x.Problem.Bounds {
		dst[bound.Index] += bound.Sign * (d.Products[k]/x.Gap[k] - x.damping(k)*d.Mu)
	}
}

// Complete sets the step in z that goes with V, and the fraction to the boundary.
func (d *Step) Complete(x *Iterate) {
	var shrinkGap, shrinkZ float64 // the greatest relative falls
	for k, bound := range x.Problem.Bounds {
		z, perGap := x.Z[k], 1/x.Gap[k]
		growth := bound.Sign * d.V[bound.Index] * perGap
		d.Z[k] = d.Products[k]*perGap - z - z*growth
		if -d.Z[k] > shrinkZ*z {
			shrinkZ = -d.Z[k] / z
		}
		if -growth > shrinkGap {
			shrinkGap = -growth
		}
	}
	tau := min(max(LeastFraction, 1-d.Mu), greatestFraction)
	d.Alpha, d.AlphaZ = min(1, tau/shrinkGap), min(1, tau/shrinkZ)
}

// ProductAt returns gap·z of bound k, after the given lengths of the step.
func (d *Step) ProductAt(x *Iterate, k int, alpha, alphaZ float64) float64 {
	bound := &x.Problem.Bounds[k]
	return (x.Gap[k] + alpha*bound.Sign*d.V[bound.Index]) * (x.Z[k] + alphaZ*d.Z[k])
}

// Slope returns the derivative of σf − μ Σ ln gap along the step.
func (d *Step) Slope(x *Iterate) float64 {
	barrier := 0.0
	for k, bound := range x.Problem.Bounds {
		barrier += (x.damping(k) - 1/x.Gap[k]) * bound.Sign * d.V[bound.Index]
	}
	return d.Sigma*kernels.Dot(x.Grad, d.V) + d.Mu*barrier
}

// Objective returns σf − μ Σ ln gap.
func (p Subproblem) Objective(x *Iterate) float64 { return p.Sigma*x.F + p.Mu*x.Barrier }
