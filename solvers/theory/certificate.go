package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Inequality is one condition, Value ≤ Bound.
type Inequality struct {
	Name         string
	Value, Bound float64
}

// Holds reports whether Value ≤ Bound. It is false if either is NaN.
func (q Inequality) Holds() bool { return q.Value <= q.Bound }

// Excess returns by how much Value is above Bound; it is negative if there is room.
func (q Inequality) Excess() float64 { return q.Value - q.Bound }

// String states the inequality and its margin.
func (q Inequality) String() string {
	if q.Holds() {
		return fmt.Sprintf("%s holds: %.6g ≤ %.6g", q.Name, q.Value, q.Bound)
	}
	return fmt.Sprintf("%s fails by %.6g: %.6g > %.6g", q.Name, q.Excess(), q.Value, q.Bound)
}

// Certificate is Assumption 2.3 for one tuple: the four inequalities of (2.4), in
// the paper's order, and then the two conditions on the start.
type Certificate [6]Inequality

// Certify checks Assumption 2.3 for a start with the given ‖λ₀‖ and ‖c(x₀)‖. The
// parameters must be positive.
func (c Constants) Certify(lambdaNorm, feasibility float64) Certificate {
	return Certificate{
		{"(G + βΔ + ρMκΔ²)/σ ≤ Λ", c.leastLambda(), c.Lambda},
		{"G/β + 3MΛ/(β + ρσ²) ≤ Δ", c.G/c.Beta + 3*c.M*c.Lambda/(c.Beta+c.Rho*sq(c.Sigma)), c.Delta},
		{"C_mod ≤ 3β/8", c.CMod, 3 * c.Beta / 8},
		{"8C_λp/β ≤ ρ", 8 * c.CLambdaP / c.Beta, c.Rho},
		{"‖λ₀‖ ≤ Λ", lambdaNorm, c.Lambda},
		{"ρ‖c(x₀)‖ ≤ Λ", c.Rho * feasibility, c.Lambda},
	}
}

func (c Constants) leastLambda() float64 {
	return (c.G + c.Beta*c.Delta + c.Rho*c.M*c.Kappa*sq(c.Delta)) / c.Sigma
}

// Holds reports whether every inequality holds.
func (c Certificate) Holds() bool {
	for _, q := range c {
		if !q.Holds() {
			return false
		}
	}
	return true
}

// Err returns nil, or an error that says which inequalities fail and by how much.
func (c Certificate) Err() error {
	var failures []error
	for _, q := range c {
		if !q.Holds() {
			failures = append(failures, errors.New(q.String()))
		}
	}
	return errors.Join(failures...)
}

// Construct follows the proof of Proposition 2.4: it fixes ρ/β at twice its
// threshold, halves Δ until (2.5) holds, and doubles β until (2.4) does. The result
// is certified, with or without SOC, for a feasible start with λ₀ = 0.
func (r Regularity) Construct() (Parameters, error) {
	if err := r.Validate(); err != nil {
		return Parameters{}, err
	}
	tau, kappa := 2*max(32/sq(r.Sigma), 6*r.M/(r.Sigma*sq(r.Sigma))), r.Lc/2
	smallEnough := func(delta float64) bool {
		a := tau * r.M * kappa * delta
		h := 4 * sq((1+a)*(1+r.Lc*delta/r.Sigma)/r.Sigma)
		return a <= 1 && h < tau/8 && kappa*delta*(6/r.Sigma+tau*r.M)+tau/2*sq(kappa*delta) <= 1.0/8
	}
	p := Parameters{Delta: 1 / (tau * r.M * kappa)}
	for p.Delta > 0 && !math.IsInf(p.Delta, 1) && !smallEnough(p.Delta) {
		p.Delta /= 2
	}
	for p.Beta = r.G / p.Delta; p.Beta > 0 && !math.IsInf(p.Beta, 1); p.Beta *= 2 {
		p.Rho = tau * p.Beta
		if p.Lambda = r.Base(p).leastLambda(); r.Base(p).Certify(0, 0).Holds() {
			return p, nil
		}
	}
	return Parameters{}, errors.New("the certified parameters for these constants are beyond the range of float64")
}

// Tight returns certified parameters with the given β, whose Δ, Λ and ρ are each a
// thousandth above the least that (2.4) allows, given the others. A run comes much
// nearer to these bounds than to those of [Regularity.Construct].
func (r Regularity) Tight(beta float64, soc bool) (Parameters, error) {
	if err := cmp.Or(r.Validate(), core.Positive("beta", beta)); err != nil {
		return Parameters{}, err
	}
	const margin = 1.001
	p := Parameters{Beta: beta}
	least := func(inequality int) float64 { return margin * r.Constants(p, soc).Certify(0, 0)[inequality].Value }
	for range 200 { // a fixed-point iteration, which diverges if β is too small
		p.Rho = least(3)
		p.Lambda = least(0)
		p.Delta = least(1)
	}
	if !r.Constants(p, soc).Certify(0, 0).Holds() || math.IsInf(p.Rho, 1) {
		return Parameters{}, fmt.Errorf("found no certified parameters with β = %v: try a larger one", beta)
	}
	return p, nil
}
