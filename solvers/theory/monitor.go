package theory

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/solvers"
)

// Statement is a result of the paper that the monitor checks.
type Statement int

const (
	// Identity is (2.2): ∇f + Jᵀλ⁺ + βp − ρJᵀd = 0.
	Identity Statement = iota
	// StepBound is ‖p‖ ≤ Δ, of Lemma 2.6.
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

// String returns the statement's short name.
func (s Statement) String() string {
	return [...]string{"identity", "step", "multiplier", "descent", "residual", "rate"}[s]
}

// Reading is one statement at one iterate.
type Reading struct {
	Statement Statement
	K         int
	// The statement is Measured ≤ Bound.
	Measured, Bound float64
	// Rounding is how far floating-point error alone can carry Measured over Bound.
	Rounding float64
}

// Holds reports whether the statement holds, to rounding.
func (r Reading) Holds() bool { return r.Measured <= r.Bound+r.Rounding }

// Monitor checks a run against the theorems. It sees only the pairs (xₖ, λₖ), and
// works out the rest, the step included, with an oracle of its own.
type Monitor struct {
	// Readings holds every check so far.
	Readings []Reading
	// Length[k] is the length of the primal–dual path up to iterate k, which
	// Theorem 2.13 says is finite.
	Length []float64

	constants      Constants
	step           *solvers.Step
	x, next, z     *solvers.Point
	lambda         []float64
	lastStepSq     float64 // ‖pₖ₋₁‖²
	phi, cDet, sum float64 // Φₖ, C_det and ΣR²
}

// NewMonitor returns a monitor for one run of the problem in n variables.
func NewMonitor(problem solvers.Problem, n int, constants Constants) (*Monitor, error) {
	oracle, err := solvers.NewOracle(problem, n)
	if err != nil {
		return nil, err
	}
	return &Monitor{
		constants: constants, step: solvers.NewStep(oracle),
		x: oracle.NewPoint(), next: oracle.NewPoint(), z: oracle.NewPoint(),
	}, nil
}

// Observe takes the next iterate. Use it as the Callback of the run's settings. A
// broken statement does not stop the run; see [Monitor.Err].
func (m *Monitor) Observe(it solvers.Iterate) error {
	copy(m.next.Edit(), it.Point.X())
	length := 0.0
	if len(m.Length) > 0 {
		if err := m.checkStep(len(m.Length), it.Lambda); err != nil {
			return err
		}
		length = m.Length[len(m.Length)-1] + floats.Distance(m.next.X(), m.x.X(), 2) + floats.Distance(it.Lambda, m.lambda, 2)
	}
	m.Length = append(m.Length, length)
	m.x, m.next, m.lambda = m.next, m.x, slices.Clone(it.Lambda)
	return nil
}

// checkStep checks the step from m.x that led to iterate k, which is m.next.
func (m *Monitor) checkStep(k int, lambda []float64) error {
	c := m.constants
	if err := m.step.Take(m.z, m.x.Slope(m.lambda), c.Rho, c.Beta); err != nil {
		return err
	}
	read := func(s Statement, measured, bound, rounding float64) {
		m.Readings = append(m.Readings, Reading{s, k, measured, bound, rounding})
	}
	// x is known to a few units in its last place, which c magnifies by M, the
	// multiplier update by ρ, and the residual by M again.
	const ulps = 16 * 0x1p-52
	cError := ulps * c.M * max(1, floats.Norm(m.x.X(), 2))
	residualError := c.Rho*c.M*cError + ulps*(c.G+c.M*c.Lambda)

	stepSq := m.step.NormSq
	read(Identity, m.identityError(lambda), 0, residualError)
	read(StepBound, math.Sqrt(stepSq), c.Delta, 0)
	read(MultiplierBound, floats.Norm(lambda, 2), c.Lambda, 0)

	phi := m.next.Lagrangian(lambda, c.Rho) + c.CLambdaP/c.Rho*stepSq
	if k == 1 {
		m.cDet = c.CDet(phi)
	} else {
		residualSq := m.next.Residual(lambda).Squared()
		m.sum += residualSq
		read(Descent, c.Beta/4*stepSq, m.phi-phi, ulps*max(1, math.Abs(phi))+floats.Norm(lambda, 2)*cError)
		bound := c.CR * (stepSq + m.lastStepSq)
		read(ResidualBound, residualSq, bound, sq(math.Sqrt(bound)+residualError)-bound)
		read(Rate, m.sum/float64(k-1), m.cDet/float64(k-1), 0)
	}
	m.phi, m.lastStepSq = phi, stepSq
	return nil
}

// identityError returns ‖∇f + Jᵀ(λ⁺ − ρd) + βp‖, with d = c(x⁺) − c − Jp.
func (m *Monitor) identityError(lambda []float64) float64 {
	d := floats.SubTo(make([]float64, len(lambda)), m.next.C(), m.step.Model)
	y := floats.AddScaledTo(d, lambda, -m.constants.Rho, d)
	sum := floats.SubTo(make([]float64, len(m.x.X())), m.z.X(), m.x.X())
	floats.AddScaledTo(sum, m.x.Grad(), m.constants.Beta, sum)
	m.x.AddJacTVec(sum, 1, sum, y)
	return floats.Norm(sum, 2)
}

// Err returns nil, or an error with the first failure of each broken statement.
func (m *Monitor) Err() error {
	var first [Rate + 1]error
	for _, r := range m.Readings {
		if !r.Holds() && first[r.Statement] == nil {
			first[r.Statement] = fmt.Errorf("%v fails at iterate %d: %.6g > %.6g", r.Statement, r.K, r.Measured, r.Bound+r.Rounding)
		}
	}
	return errors.Join(first[:]...)
}
