// Package theory is Sections 2–4 of the paper as code: the constants of the
// analysis, certificates for parameters, a monitor that checks a real run against
// the theorems, and the stochastic method as the theorems state it.
//
// The conditions are sufficient, not necessary, and certified parameters are very
// cautious. Everything here assumes that the regularity constants hold wherever
// the iterates go; it cannot check that.
package theory

import (
	"cmp"
	"fmt"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// Regularity holds the constants of Assumption 2.1.
type Regularity struct {
	// G bounds ‖∇f‖, and Lf is the Lipschitz constant of ∇f.
	G, Lf float64
	// M bounds ‖J‖, and Lc is the Lipschitz constant of J.
	M, Lc float64
	// Sigma bounds the least singular value of J from below.
	Sigma float64
	// FLow bounds f from below.
	FLow float64
}

// Validate returns an error unless the constants are positive and σ ≤ M.
func (r Regularity) Validate() error {
	err := cmp.Or(core.Positive("G", r.G), core.Positive("Lf", r.Lf),
		core.Positive("M", r.M), core.Positive("Lc", r.Lc), core.Positive("Sigma", r.Sigma))
	if err == nil && r.Sigma > r.M {
		return fmt.Errorf("σ = %v exceeds M = %v, but both bound the singular values of J", r.Sigma, r.M)
	}
	return err
}

// Parameters is a tuple (Δ, β, ρ, Λ) for Assumption 2.3.
type Parameters struct {
	// Delta is the bound on steps, and Lambda the bound on multipliers.
	Delta, Beta, Rho, Lambda float64
}

// Constants holds the constants of Section 2 or, for SOC, those of Table 4.1.
type Constants struct {
	Regularity
	Parameters
	SOC bool

	// KappaLin is L_c/2, KappaQ is L_c/(2σ), and KappaD is L_c³/(8σ²).
	KappaLin, KappaQ, KappaD float64
	// Kappa bounds the linearization error by Kappa·‖p‖². It is κ_lin, or κ_d·Δ².
	Kappa float64
	// Chi bounds the displacement by Chi·‖p‖. It is 1, or 1 + κ_q·Δ.
	Chi float64
	// CMod collects the errors in the primal descent estimate.
	CMod float64
	// Ap, Bp and CLambdaP bound the change in the multiplier (Lemma 2.8).
	Ap, Bp, CLambdaP float64
	// Cs and CR bound the KKT residual (Lemma 2.11).
	Cs, CR float64
	// PhiLow bounds the Lyapunov function from below (Theorem 2.9).
	PhiLow float64
	// DeltaKL, AKL and BKL are the constants in the proof of Theorem 2.13.
	DeltaKL, AKL, BKL float64
}

// Base returns the constants of NR-LALM.
func (r Regularity) Base(p Parameters) Constants { return r.Constants(p, false) }

// Corrected returns the constants of NR-LALM+SOC.
func (r Regularity) Corrected(p Parameters) Constants { return r.Constants(p, true) }

// Constants returns the base constants, or the corrected ones if soc is set.
func (r Regularity) Constants(p Parameters, soc bool) Constants {
	c := Constants{Regularity: r, Parameters: p, SOC: soc}
	c.KappaLin, c.KappaQ, c.KappaD = r.Lc/2, r.Lc/(2*r.Sigma), r.Lc*sq(r.Lc/r.Sigma)/8
	c.Kappa, c.Chi = c.KappaLin, 1
	if soc {
		c.Kappa, c.Chi, c.CMod = c.KappaD*sq(p.Delta), 1+c.KappaQ*p.Delta, r.G*c.KappaQ
	}
	c.CMod += r.Lf/2*sq(c.Chi) + c.Kappa*(3*p.Lambda+p.Rho*r.M*p.Delta) + p.Rho/2*sq(c.Kappa*p.Delta)
	c.Ap = p.Beta + p.Rho*r.M*c.Kappa*p.Delta
	c.Bp = c.Ap + (r.Lf+r.Lc*p.Lambda)*c.Chi
	c.CLambdaP = 4 * sq(max(c.Ap, c.Bp)/r.Sigma)
	c.Cs = c.Bp // the two formulas agree term by term
	c.CR = sq(c.Cs) + c.CLambdaP/sq(p.Rho)
	c.PhiLow = r.FLow - sq(p.Lambda)/(2*p.Rho)
	c.DeltaKL = p.Beta/4 - c.CLambdaP/p.Rho
	c.AKL = c.DeltaKL / (2 * (1 + c.CLambdaP))
	c.BKL = c.Cs + p.Beta/2 + r.M + 1/p.Rho
	return c
}

// PhiHigh returns the bound on Φ₁ in (2.6), for a start with f(x₀) = f0.
func (c Constants) PhiHigh(f0 float64) float64 {
	return f0 + c.G*c.Chi*c.Delta + (4*sq(c.Lambda)+c.CLambdaP*sq(c.Delta))/c.Rho
}

// HDet returns the level that f never exceeds, for a start with f(x₀) = f0.
func (c Constants) HDet(f0 float64) float64 { return c.PhiHigh(f0) + sq(c.Lambda)/(2*c.Rho) }

// CDet returns the constant of Theorem 2.12, for a run whose Φ₁ is phi1.
func (c Constants) CDet(phi1 float64) float64 {
	return c.CR * (sq(c.Delta) + 8*(phi1-c.PhiLow)/c.Beta)
}

// Method returns the algorithm that the constants are about.
func (c Constants) Method() lalm.Fixed { return lalm.Fixed{Rho: c.Rho, Beta: c.Beta, SOC: c.SOC} }

func sq(v float64) float64 { return v * v }
