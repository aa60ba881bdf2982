package interior

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

// penalty is the paper's augmented Lagrangian, with ρ = 1/δ and a barrier:
//
//	σf + λᵀc + ‖c‖²/2δ − μ Σ ln gap.
//
// Its step exists whatever the rank of J, and even if c + Jp = 0 has no solution.
type penalty struct {
	sigma, delta float64
	lambda       []float64
	// residual is c + δ(λ − y), which is 0 where y is this function's multiplier.
	residual []float64
	// violation is ‖c‖∞ at the last update of λ, and steps counts the steps since.
	violation float64
	steps     int
	// vain counts the latest rises of ρ that did not help.
	vain int
}

func (p *penalty) start(at *scaled.Point) {
	p.sigma, p.delta, p.violation, p.steps, p.vain = 1, 1e-2, host.MaxAbs(at.C), 0, 0
	clear(p.lambda)
}

func (p *penalty) value(at *scaled.Point, barrier float64) float64 {
	return p.sigma*at.F + kernels.Dot(p.lambda, at.C) + kernels.NormSq(at.C)/2/p.delta + barrier
}

// measure sets the residual, and returns its greatest element.
func (p *penalty) measure(at *scaled.Point, y []float64) float64 {
	kernels.Mix(p.residual, p.delta, p.lambda, -p.delta, y)
	kernels.AddScaled(p.residual, 1, at.C)
	return host.MaxAbs(p.residual)
}

// stepByMultipliers is an iteration of the method of multipliers. Once the penalty
// function is about minimal, it updates λ ← λ + ρc, and raises ρ if c is slow to fall.
func (s *solver) stepByMultipliers() error {
	const longest, leastDelta = 50, 1e-12
	p, b := &s.penalty, &s.barrier
	violation := host.MaxAbs(s.x.C)
	solved := s.pace.spent || s.misfit(p.measure(s.x, s.y)).solves(b.mu)
	if p.steps++; solved || p.steps > longest || violation > 1e2*max(1, p.violation) {
		if violation > max(p.violation/4, b.mu) {
			// If ρ no longer moves c, the constraints may be out of reach from here.
			if p.vain++; violation < 0.9*p.violation || violation < 1e-4 {
				p.vain = 0
			}
			if p.vain >= 3 || p.delta < leastDelta {
				p.vain = 0
				return s.restore()
			}
			p.delta /= 10
		}
		if solved {
			copy(p.lambda, s.y)
			b.mu = max(nextMu(b.mu), min(b.mu, violation/1e3))
			p.delta = min(p.delta, max(math.Sqrt(b.mu)/10, 1e-8))
		}
		p.violation, p.steps, s.pace.spent = violation, 0, false
	}
	err := s.lowerPenalty(p)
	if !errors.Is(err, errNoStep) {
		return err
	}
	if s.trouble.failedSearches++; s.trouble.failedSearches > maxFailedSearches {
		return err
	}
	s.pace.spent = true
	return s.stepByMultipliers()
}

// lowerPenalty takes one step that lowers p.
func (s *solver) lowerPenalty(p *penalty) error {
	const armijo, maxCorrected, maxRejections = 1e-4, 4, 30
	b, d, jp := &s.barrier, &s.step, s.rowWork
	p.measure(s.x, s.y)
	b.aimAt(b.mu)
	if err := s.factor(p.sigma, p.delta); err != nil {
		return err
	}
	if err := s.solveCarefully(d, p.residual, p.delta); err != nil {
		return err
	}
	kernels.Mix(jp, s.system.Delta, d.y, -1, p.residual)
	slope := p.sigma*kernels.Dot(s.x.Grad, d.v) + kernels.Dot(p.lambda, jp) + kernels.Dot(s.x.C, jp)/p.delta + b.slope(d.v)
	from := p.value(s.x, b.mu*b.logs)
	noise := 10 * host.Epsilon * (math.Abs(from) + p.sigma*math.Abs(s.x.F) + host.SumAbs(s.y))
	tiny := s.isTiny(d.v, slope, noise)
	for alpha, rejected := d.reach, 0; rejected < maxRejections; alpha, rejected = alpha/2, rejected+1 {
		falls := func() bool { return tiny || p.value(s.next, b.mu*b.trialLogs)-from <= armijo*alpha*slope+noise }
		if !s.try(d.v, alpha) {
			continue
		}
		taken, ok := d, falls()
		if !ok && rejected < maxCorrected && len(jp) > 0 {
			// The second-order correction adds what the linearization missed.
			taken = &s.other
			kernels.Mix(taken.y, 1/alpha, s.next.C, -1/alpha, s.x.C)
			kernels.AddScaled(taken.y, -s.system.Delta, d.y)
			kernels.AddScaled(taken.y, 2, p.residual)
			s.solve(taken, taken.y)
			ok = alpha <= taken.reach && s.try(taken.v, alpha) && falls()
		}
		if ok && s.advance(taken, alpha, rejected) {
			if p.sigma > 0 {
				s.model.Learn(s.next, s.x, s.y)
			}
			// As in the paper, β rises with each rejected trial, and falls when there is none.
			if s.damping = max(s.damping/4, 1e-14); rejected > 0 {
				s.damping = max(s.system.Beta, 1e-8) * float64(int(1)<<min(rejected, 6))
			}
			return nil
		}
		if err := s.run.Interrupted(); err != nil {
			return err
		}
	}
	s.damping = max(100*s.system.Beta, 1e-4)
	return errNoStep
}
