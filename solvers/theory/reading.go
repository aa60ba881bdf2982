package theory

// Statement is a result of the paper that the monitor checks.
type Statement int

// The main statements, which are read into [Monitor.Readings].
const (
	// Identity is (2.2): ∇f + Jᵀλ⁺ + βp − ρJᵀd = 0.
	Identity Statement = iota
	// StepBound is ‖p‖ ≤ Δ, of Lemma 2.6, and so ‖x⁺ − x‖/χ ≤ Δ.
	StepBound
	// MultiplierBound is ‖λ‖ ≤ Λ, of Lemma 2.6.
	MultiplierBound
	// Descent is Theorem 2.9: (β/4)‖pₖ‖² ≤ Φₖ − Φₖ₊₁.
	Descent
	// ResidualBound is Lemma 2.11: R²ₖ₊₁ ≤ C_R(‖pₖ‖² + ‖pₖ₋₁‖²).
	ResidualBound
	// Rate is Theorem 2.12: the mean of R²₂ … R²_K is at most C_det/(K − 1).
	Rate
)

// The estimates that their proofs rest on, and the level set, which are read into [Monitor.Estimates].
const (
	// Linearization is (2.3), ‖d‖ ≤ κ_lin‖p‖², or with SOC (4.2), ‖d‖ ≤ κ_d‖p‖⁴.
	Linearization Statement = Rate + 1 + iota
	// Correction is ‖x⁺ − x − p‖ ≤ κ_q‖p‖², of (4.2). It is read only with SOC.
	Correction
	// PrimalDescent is Lemma 2.7: (β/2)‖p‖² ≤ L(x, λ) − L(x⁺, λ).
	PrimalDescent
	// MultiplierChange is Lemma 2.8: ‖λ⁺ − λ‖² ≤ C_λp(‖pₖ‖² + ‖pₖ₋₁‖²).
	MultiplierChange
	// Level is Φₖ ≤ Φ̄₁ and f ≤ H_det, of Theorem 2.10, as heights above their lower bounds.
	Level
	// Feasibility is ‖c‖ ≤ 2Λ/ρ, of Theorem 2.10.
	Feasibility
)

var statementNames = [...]string{
	"identity", "step", "multiplier", "descent", "residual", "rate",
	"linearization", "correction", "primal-descent", "multiplier-change", "level", "feasibility",
}

// String returns the statement's short name.
func (s Statement) String() string { return statementNames[s] }

// Reading is one statement at one iterate.
type Reading struct {
	Statement Statement
	K         int
	// The statement is Measured ≤ Bound.
	Measured, Bound float64
	// Rounding is how far floating-point error alone can carry Measured over Bound.
	Rounding float64
	// Settled is set once the step is too near its own rounding error to show anything.
	Settled bool
}

// Holds reports whether the statement holds, to rounding.
func (r Reading) Holds() bool { return r.Measured <= r.Bound+r.Rounding }

// Slack returns the factor by which Measured could grow before the statement failed.
func (r Reading) Slack() float64 { return (r.Bound + r.Rounding) / r.Measured }

// Resolution is the factor by which a quantity must exceed its rounding error to be
// taken at its value, and the most slack that an informative reading may have.
const Resolution = 100

// Informative reports whether a reading that holds is evidence for its statement: the
// run has not settled and, for an inequality, the bound is neither lost in rounding nor
// out of reach. A reading that fails is evidence against it in any case.
func (r Reading) Informative() bool {
	return !r.Settled && (r.Statement == Identity || r.Bound >= Resolution*r.Rounding && r.Slack() <= Resolution)
}
