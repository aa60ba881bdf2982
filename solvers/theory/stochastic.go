package theory

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// Noise holds the constants of Assumption 3.1.
type Noise struct {
	// SigmaF bounds the standard deviation of a sampled gradient, and Ls is its
	// Lipschitz constant in mean square.
	SigmaF, Ls float64
}

// StochasticConstants holds the constants of Section 3, base or corrected.
type StochasticConstants struct {
	Constants
	Noise
	// F0 is f(x₀).
	F0 float64
	// CLambdaE and CEStar weigh the estimator's error in (3.5) and (3.6).
	CLambdaE, CEStar float64
	// D0 and D1 bound the steps by the estimator's error (Lemma 3.4).
	D0, D1 float64
	// CRSt bounds the KKT residual (Lemma 3.5).
	CRSt float64
	// GammaE and GammaP bound the total squared error and the total squared step.
	GammaE, GammaP float64
	// CSt is the constant of Theorem 3.6: E[R²] ≤ CSt/(K − 1).
	CSt float64
}

// Stochastic returns the constants of Section 3, for a start with f(x₀) = f0.
func (c Constants) Stochastic(noise Noise, f0 float64) StochasticConstants {
	s := StochasticConstants{Constants: c, Noise: noise, F0: f0}
	s.CLambdaE = 4 / sq(c.Sigma)
	s.CEStar = 2/c.Beta + s.CLambdaE/c.Rho
	s.D0 = sq(c.Delta) + 4*(c.PhiHigh(f0)-c.PhiLow)/c.Beta
	s.D1 = 8 * s.CEStar / c.Beta
	s.CRSt = max(2*sq(c.Cs)+c.CLambdaP/sq(c.Rho), 2+s.CLambdaE/sq(c.Rho))
	s.GammaE = 2*sq(noise.SigmaF) + s.D0/s.D1
	s.GammaP = 2*s.D1*sq(noise.SigmaF) + 2*s.D0
	s.CSt = 2 * s.CRSt * (s.GammaP + s.GammaE)
	return s
}

// Schedule returns (3.8) for the horizon k: B = K, Q = ⌈√K⌉ and
// b = max(1, ⌈2·D₁·L_s²·χ²·Q⌉).
func (s StochasticConstants) Schedule(k int) lalm.Schedule {
	q := math.Ceil(math.Sqrt(float64(k)))
	return lalm.Schedule{Steps: k, Period: int(q), Refresh: k, Update: max(1, int(math.Ceil(2*s.D1*sq(s.Ls*s.Chi)*q)))}
}

// HSt returns the level of f that a run exceeds with probability at most delta.
func (s StochasticConstants) HSt(delta float64) float64 {
	return s.HDet(s.F0) + 2*s.CEStar*s.GammaE/delta
}

// Localized reports whether a point with the given f and ‖c‖ is in S_st(delta). It
// is the smallest set that Theorem 3.7 allows as a membership test.
func (s StochasticConstants) Localized(delta, f, feasibility float64) bool {
	return f <= s.HSt(delta) && feasibility <= 2*s.Lambda/s.Rho
}

// Expectations holds the bounds of Corollary 3.8 on three expected values.
type Expectations struct{ Attempts, ResidualSq, Gradients float64 }

// Bounds returns Corollary 3.8 for the horizon k and the exit probability delta.
// With delta = 0 it is Theorem 3.6.
func (s StochasticConstants) Bounds(k int, delta float64) Expectations {
	schedule, attempts := s.Schedule(k), 1/(1-delta)
	refreshes := math.Ceil(float64(k) / float64(schedule.Period))
	return Expectations{
		Attempts:   attempts,
		ResidualSq: attempts * s.CSt / float64(k-1),
		Gradients:  attempts * (refreshes*float64(schedule.Refresh) + 2*float64(k*schedule.Update)),
	}
}
