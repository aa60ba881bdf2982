package newton

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	flatCurvature  = 1e-10 // of a row of H: a negative curvature that is smaller may be rounding
	convexGrowth   = 100.0 // of β and δ, where rounding has spoilt the inertia
	convexDecay    = 10.0  // and their fall in each step after that
	greatestConvex = 1e-6  // with more, the steps are no longer Newton's
)

// Convex returns the diagonal of the Hessian of f at x if that is positive semidefinite, and otherwise nil.
func (s *System) Convex(x *Iterate) ([]float64, error) {
	h, err := s.model.At(x.Point, 1, make([]float64, len(x.Y)))
	if err != nil {
		return nil, err
	}
	// Gershgorin's discs mostly tell, and spare the factors.
	diagonal, others := make([]float64, s.firstRow), make([]float64, s.firstRow)
	for k, value := range h {
		if i, j := s.rows[k], s.cols[k]; i == j {
			diagonal[i] += value
		} else {
			others[i], others[j] = others[i]+math.Abs(value), others[j]+math.Abs(value)
		}
	}
	dominant, lifted := true, s.firstRow > s.n
	copy(s.sigma, slices.Repeat([]float64{1}, len(s.sigma)))
	for j, d := range diagonal[:s.n] {
		if d < 0 && !lifted {
			return nil, nil
		}
		if dominant = dominant && d >= (1-flatCurvature)*others[j]; d != 0 || others[j] > 0 {
			s.sigma[j] = flatCurvature * (math.Abs(d) + others[j])
		}
	}
	if !dominant || lifted {
		s.Set(h, x.Jac, s.sigma)
		if inertia, err := s.Factor(0, core.Infinity); err != nil || inertia != Correct { // such a δ leaves J out
			return nil, err
		}
	}
	s.convex = true
	return diagonal[:s.n], nil
}

// PrepareConvex factors the system of a convex problem, whose inertia is right for any positive β and
// δ. Where the factors deny that, rounding is to blame.
func (s *System) PrepareConvex(x *Iterate, beta, delta float64) (err error) {
	if s.constantH == nil {
		if s.constantH, err = s.model.At(x.Point, 1, x.Y); err != nil {
			return err
		}
	}
	x.Curvature(s.sigma)
	s.Set(s.constantH, x.Jac, s.sigma)
	for least := s.leastConvex / convexDecay; least <= greatestConvex; least = convexGrowth * max(least, min(beta, delta)) {
		if inertia, err := s.Factor(max(beta, least), max(delta, least)); err != nil || inertia == Correct {
			s.leastConvex = least
			return err
		}
		if s.CanRaiseThreshold() {
			s.RaiseThreshold()
		}
	}
	return ErrNoDescent
}

// Project sets V to the nearest point that meets the linear constraints, whatever the bounds. It begins
// the convex phase, whose units must be final before its first step.
func (s *System) Project(x *Iterate) error {
	if s.constantH = nil; len(x.Y) == 0 {
		return nil
	}
	copy(s.sigma, slices.Repeat([]float64{1}, len(s.sigma)))
	s.Set(nil, x.Jac, s.sigma)
	if err := s.correctInertia(0, leastSquaresRidge, 0); err != nil {
		return err
	}
	clear(s.rhs)
	kernels.Scale(x.Y, -1, x.C)
	s.Solve(s.rhs, x.Y, s.rhs, x.Y, AccurateSolve)
	kernels.AddScaled(x.V, 1, s.rhs)
	return nil
}

// Reduce sets y by least squares, with the factors of [System.Project]. It returns the largest
// element of ∇f + Jᵀy, which the bounds must then hold back.
func (s *System) Reduce(x *Iterate) float64 {
	clear(x.Y)
	x.LagrangianGrad(s.rhs, -1, x.Y)
	if len(x.Y) > 0 {
		s.Solve(s.rhs, x.Y, s.rhs, x.Y, AccurateSolve)
	}
	return kernels.MaxAbs(s.rhs)
}

// Centre moves V to at least the given gap from each bound, or else to the middle of its range, and
// makes each gap·z equal to μ. It reports whether all is finite there.
func (x *Iterate) Centre(gap, mu float64) (finite bool) {
	bounds := x.Problem.Bounds
	for k, bound := range bounds {
		bounds[k].OneSided = false
		least := gap
		if other := x.opposite(k); other >= 0 {
			least = min(gap, math.Abs(bounds[other].Limit-bound.Limit)/2)
		}
		if bound.Sign*(x.V[bound.Index]-bound.Limit) < least {
			x.V[bound.Index] = bound.Limit + bound.Sign*least
		}
	}
	if x.Place(); !x.Evaluate() || !x.Differentiate() {
		return false
	}
	x.Start(mu, 0)
	for k, gap := range x.Gap {
		x.Z[k] = mu / gap
	}
	x.Measure(1)
	return true
}
