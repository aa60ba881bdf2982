package auto

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/termination"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const escapeViolation = 1e-3 // per relative length; so little can come only from curvature

// escape looks for a lower point near a stationary one, and moves there if it finds any.
func escape(p *parts, differencer *hessian.Differencer) (escaped bool, err error) {
	if !p.system.Convex() {
		p.system.Forget(0)
		err = p.system.Prepare(p.x, p.x.BarrierProblem(p.x.Mu))
	}
	if errors.Is(err, newton.ErrNoDescent) {
		return false, nil
	} else if err != nil {
		return false, err
	}
	x, products := p.x, min(termination.CurvatureProducts, len(p.x.V))
	if p.system.Convex() && (len(x.Z) == 0 || x.Errors.Mean <= termination.Tolerance) { // the factors are the true Hessian's
		products = 0
	}
	margin := p.checker.Margin() / x.Problem.Units.F
	for k := range x.Z { // what is left to gain by moving onto the bounds does not count
		margin += 10 * x.Gap[k] * multiplier(x, k)
	}
	differencer.Centre(x.Point, 1, x.Y)
	gain := termination.Escape(surface{p, differencer}, len(x.V), products, margin)
	if gain == 0 {
		return false, nil
	}
	// A barrier in proportion to the gain lets the iterates leave the bounds that they were on.
	p.d.Mu, p.d.Sigma, p.d.AlphaZ = max(x.Mu, gain/float64(10*max(1, len(x.Z)))), 1, 0
	escaped = p.trial.Accept(x, p.d, 0)
	if escaped {
		p.x, p.trial, p.search.Tiny = p.trial, p.x, 0
	}
	return escaped, nil
}

// multiplier returns that of a bound. At a start, z may still be far larger.
func multiplier(x *newton.Iterate, k int) float64 {
	return min(x.Z[k], math.Abs(x.Dual[x.Problem.Bounds[k].Index]))
}

// surface is the Lagrangian along the constraints, for the search for a way down. It uses the step as workspace.
type surface struct {
	*parts
	differencer *hessian.Differencer
}

func (s surface) Project(dst, r []float64) bool {
	clear(s.d.Y)
	s.system.Solve(dst, s.d.Y, r, s.d.Y, newton.Refined)
	return core.Finite(kernels.NormSq(dst))
}

func (s surface) Times(dst, d []float64) bool {
	finite := s.differencer.Times(dst, d)
	for k, bound := range s.x.Problem.Bounds {
		dst[bound.Index] += multiplier(s.x, k) / s.x.Gap[k] * d[bound.Index]
	}
	return finite
}

func (s surface) Length(d []float64) float64 { return s.x.RelativeLength(d, 1) }

// Gain follows the direction as far as the bounds allow, and corrects it to stay on the constraints.
func (s surface) Gain(d []float64, step, share float64) float64 {
	x, trial, p := s.x, s.trial, s.d.V
	kernels.Scale(p, step, d)
	for range mostCorrections {
		for k, bound := range x.Problem.Bounds {
			p[bound.Index] = bound.Sign * max(bound.Sign*p[bound.Index], -newton.LeastFraction*x.Gap[k])
		}
		if !trial.Move(x, p, 1) {
			break
		}
		gain := x.F - trial.F + kernels.Dot(x.Y, x.C) - kernels.Dot(x.Y, trial.C)
		for j, g := range x.Grad { // along a level ray, rounding alone would show a gain
			gain -= core.Indistinct * math.Abs(g*p[j])
		}
		if gain <= 0 || kernels.MaxAbs(trial.C) <= kernels.MaxAbs(x.C)+escapeViolation*min(1, share) {
			return gain
		}
		correction := make([]float64, len(p))
		kernels.Mix(s.d.Y, 1, x.C, -1, trial.C)
		s.system.Solve(correction, s.d.Y, correction, s.d.Y, newton.AccurateSolve)
		kernels.AddScaled(p, 1, correction)
	}
	return 0
}
