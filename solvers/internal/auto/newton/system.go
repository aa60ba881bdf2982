// Package newton holds the iterate of a primal-dual interior-point method, and computes its steps.
// It owns the linear system, and the regularisation that makes each step one of descent. The
// notation is that of Nocedal and Wright (2006), chapter 19.
package newton

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// The parameters of the regularisation.
const (
	GreatestFirstMultiplier = 1e3   // IPOPT's λ_max
	FirstBeta               = 1e-4  // IPOPT's δ_w⁰
	firstBetaGrowth         = 100.0 // IPOPT's κ̄_w⁺
	betaGrowth              = 8.0   // IPOPT's κ_w⁺
	betaDecay               = 3.0   // IPOPT's 1/κ_w⁻
	farFromLastBeta         = 1e5   // beyond this factor, β grows as at first (IPOPT)
	LeastBeta               = 1e-20 // IPOPT's δ_w^min
	greatestBeta            = 1e30  // IPOPT's δ_w^max is 1e40
	RankDelta               = 1e-8  // times μ^¼, where J lacks rank (IPOPT's δ_c)
	leastSquaresRidge       = 1e-10 // δ, which picks the shortest multipliers and stays under the tolerance
	deficientInARow         = 3     // after so many such matrices, J is taken always to lack rank (IPOPT)
	longestStep             = 1e3   // times ‖v‖∞, so that a ray is followed while f can still be computed
	leastDamping            = 1e-8  // the β from which damping starts
	NoDamping               = 1e-13 // and where it ends
	dampingDecay            = 4.0   // off β, after a good step
	Refined                 = 1e-10 // the relative residual that an iterative solve aims at (IPOPT)
	stepAccuracy            = 1e-8  // the one for a step, which the next iteration mends anyway
	mostRegularisations     = 3     // of an inaccurate system, before its step is tried as it is
	leastGuessedCurvature   = 1e-2  // before any step
	signPasses              = 4     // of the search for the least multipliers
)

// ErrNoDescent means that no regularisation gives the matrix the inertia of a minimum.
var ErrNoDescent = errors.New("the step's linear system cannot be solved")

// System is the linear system of the steps on one problem.
type System struct {
	*Matrix
	// Learner is the model of the Hessian if that is a quasi-Newton one, and otherwise nil.
	Learner hessian.QuasiNewton

	model      hessian.Model
	sigma, rhs []float64
	// damping is the least β, as in Levenberg and Marquardt's method, and lastBeta the last
	// that the inertia asked for.
	damping, lastBeta float64
	// deficient counts the latest matrices in a row whose J lacked rank.
	deficient int
	// convex is set once a constant Hessian has proved positive semidefinite.
	// leastConvex is the last β and δ that rounding has then asked for.
	convex      bool
	leastConvex float64
	// constantH is that Hessian in the units of the convex phase. It lies in the model's workspace, which can only get the same values again.
	constantH []float64
	active    *ActiveSystem

	gaussNewton gaussNewton
}

// NewSystem analyses the system for a model of the Hessian.
func NewSystem(p *scaled.Problem, model hessian.Model, earlier Analysis, options ldl.Options) (*System, error) {
	matrix, err := NewMatrix(p, model.Pattern(), earlier, options)
	s := &System{Matrix: matrix, model: model, sigma: make([]float64, p.Dim()), rhs: make([]float64, p.Dim())}
	s.Learner, _ = model.(hessian.QuasiNewton)
	if p.M > p.Dim() {
		s.deficient = deficientInARow
	}
	return s, err
}

// Forget drops what was learnt about β, for a subproblem of another scale, and sets its least value.
func (s *System) Forget(damping float64) { s.damping, s.lastBeta = damping, 0 }

// ResetModel starts a quasi-Newton model afresh, so that a step along the gradient is of a typical length.
func (s *System) ResetModel(x *Iterate) {
	if s.Learner != nil {
		s.Learner.Reset(max(kernels.Norm(x.Grad)/max(1, kernels.Norm(x.V[:len(x.Grad)])/2), leastGuessedCurvature))
	}
}

// Damp makes the next steps shorter: β will be the given multiple of the present one, or more.
func (s *System) Damp(factor float64) { s.damping = factor * max(s.Beta, leastDamping) }

// Relax lowers the least β after a step that went well.
func (s *System) Relax() {
	s.damping /= dampingDecay
	if s.damping < NoDamping {
		s.damping = 0
	}
}

// Prepare factors the system of a subproblem at x.
func (s *System) Prepare(x *Iterate, p Subproblem) error {
	if done, err := s.gaussNewton.prepare(s, x, p); done || err != nil {
		return err
	}
	h, err := s.model.At(x.Point, p.Sigma, x.Y)
	if err != nil {
		return err
	}
	return s.factorWith(h, x, p)
}

func (s *System) factorWith(h []float64, x *Iterate, p Subproblem) error {
	x.Curvature(s.sigma)
	s.Set(h, x.Jac, s.sigma)
	return s.correctInertia(s.damping, p.Delta, x.Mu)
}

// correctInertia factors with at least the given β and δ, and raises them until the inertia
// is right. It is Algorithm IC of Wächter and Biegler (2006).
func (s *System) correctInertia(least, delta, mu float64) error {
	rankDelta := max(delta, RankDelta*math.Sqrt(math.Sqrt(mu)))
	known, deficient := s.deficient >= deficientInARow, 0
	if known {
		delta, deficient = rankDelta, s.deficient
	}
	for beta := least; beta <= greatestBeta; {
		inertia, err := s.Factor(beta, delta)
		switch {
		case err != nil:
			return err
		case inertia == Correct:
			s.deficient = deficient
			if beta > least {
				s.lastBeta = beta
			}
			return nil
		case inertia == RankDeficient && delta < rankDelta:
			delta, deficient = rankDelta, s.deficient+1
		case inertia == RankDeficient && s.CanRaiseThreshold():
			s.RaiseThreshold()
		default:
			beta = nextBeta(beta, least, s.lastBeta)
		}
	}
	return ErrNoDescent
}

// nextBeta returns the β to try after one that failed, given the last that was needed.
func nextBeta(failed, least, last float64) float64 {
	switch {
	case last == 0 || failed > farFromLastBeta*last:
		return max(FirstBeta, firstBetaGrowth*failed)
	case failed == least:
		return max(LeastBeta, last/betaDecay, betaGrowth*failed)
	}
	return betaGrowth * failed
}

// Backsolve computes the step that d aims at, with the factors at hand, and reports whether it is accurate.
func (s *System) Backsolve(d *Step, x *Iterate) bool {
	d.RightSide(s.rhs, x)
	kernels.Scale(d.Y, -1, d.Residual)
	goal := stepAccuracy
	if d.Mu == 0 { // a predictor is never taken
		goal = AccurateSolve
	}
	accurate := s.Solve(d.V, d.Y, s.rhs, d.Y, goal)
	d.Beta = s.Beta
	d.Complete(x)
	return accurate
}

// Step sets d to the step to the minimum of a subproblem. It factors again while the result
// is inaccurate, and once if the step is so long that it can only come from a singular matrix.
func (s *System) Step(d *Step, x *Iterate, p Subproblem) error {
	d.SetTarget(x, p)
	longest := longestStep * max(1, kernels.MaxAbs(x.V))
	for regularised, shortened := 0, false; ; {
		accurate := s.Backsolve(d, x)
		beta, delta, length := s.Beta, s.Delta, kernels.MaxAbs(d.V)
		switch {
		case accurate && (length <= 10*longest || shortened), regularised == mostRegularisations:
			return s.gaussNewton.followValley(s, d, x)
		case accurate:
			beta, shortened = max(beta, -d.Slope(x)/kernels.Norm(d.V)/longest), true
		case s.CanRaiseThreshold():
			s.RaiseThreshold()
		default:
			s.damping = max(firstBetaGrowth*s.Beta, Refined)
			beta, delta, regularised = s.damping, max(firstBetaGrowth*delta, Refined), regularised+1
		}
		if err := s.correctInertia(beta, delta, x.Mu); err != nil {
			return err
		}
	}
}

// FitMultipliers sets y by least squares for the present z, unless that makes it absurdly large.
func (s *System) FitMultipliers(x *Iterate) error {
	defer x.Measure(1)
	copy(s.sigma, slices.Repeat([]float64{1}, len(s.sigma)))
	err := s.leastSquares(x.Y, x, x.Z)
	if !(kernels.MaxAbs(x.Y) <= GreatestFirstMultiplier*max(1, kernels.MaxAbs(x.Grad)/scaled.GreatestSlope)) {
		clear(x.Y)
	}
	return err
}

// LeastMultipliers returns the shortest y that fits a solution, as far as a few passes find it.
// Each active bound takes up the error in its variable, until its multiplier has the wrong sign.
// It returns nil as soon as an element exceeds the limit, for later passes leave more to y.
func (s *System) LeastMultipliers(x *Iterate, limit float64) ([]float64, error) {
	y, bounds := make([]float64, len(x.Y)), x.Problem.Bounds
	clear(s.sigma)
	copy(s.sigma, slices.Repeat([]float64{1}, len(x.Grad)))
	for k, bound := range bounds {
		if x.Active(k) {
			s.sigma[bound.Index] = core.Infinity
		}
	}
	for pass, changed := 0, true; changed && pass < signPasses; pass++ {
		if err := s.leastSquares(y, x, nil); err != nil || kernels.MaxAbs(y) > limit {
			return nil, err
		}
		x.LagrangianGrad(s.rhs, 1, y)
		changed = false
		for k, bound := range bounds {
			if j := bound.Index; x.Active(k) && s.sigma[j] > 1 && bound.Sign*s.rhs[j] < -Refined {
				s.sigma[j], changed = Refined, true
			}
		}
	}
	return y, nil
}

// Unpinned returns y, with each equality in one variable in the place of that variable's bounds, if that shortens it.
// Where a state starts on its bound, the two push against each other with whatever force the barrier has left them.
func (x *Iterate) Unpinned() []float64 {
	p, y := x.Problem, slices.Clone(x.Y)
	entries, done := make([]int32, p.M), make([]bool, p.N)
	for _, i := range p.SlackRows {
		entries[i]++
	}
	for k, i := range p.Jacobian.Rows {
		if x.Jac[k] != 0 {
			entries[i]++
		}
	}
	for k, i := range p.Jacobian.Rows {
		if j := p.Jacobian.Cols[k]; entries[i] == 1 && !done[j] {
			if alone := y[i] - x.Dual[j]/x.Jac[k]; math.Abs(alone) < math.Abs(y[i])/2 {
				y[i], done[j] = alone, true
			}
		}
	}
	return y
}

// leastSquares sets y to minimise the squares of ∇f + Jᵀy − z, each divided by its sigma.
func (s *System) leastSquares(y []float64, x *Iterate, z []float64) error {
	clear(y)
	if len(y) == 0 {
		return nil
	}
	s.Set(nil, x.Jac, s.sigma)
	if err := s.correctInertia(0, leastSquaresRidge, 0); err != nil {
		return err
	}
	x.LagrangianGrad(s.rhs, -1, y)
	for k, multiplier := range z {
		s.rhs[x.Problem.Bounds[k].Index] += x.Problem.Bounds[k].Sign * multiplier
	}
	s.Solve(s.rhs, y, s.rhs, y, Refined)
	return nil
}
