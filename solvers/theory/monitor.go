package theory

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/solvers"
)

// Monitor checks a run against the theorems. It sees only the pairs (xₖ, λₖ), and
// works out the rest with an oracle of its own.
type Monitor struct {
	// Readings holds every check so far of the statements up to [Rate], and Estimates
	// every check of the others.
	Readings, Estimates []Reading
	// Length[k] is the length of the primal–dual path up to iterate k, which
	// Theorem 2.13 says is finite.
	Length []float64

	constants      Constants
	step           *solvers.Step
	x, next, z     *solvers.Point
	lambda         []float64
	lastStepSq     float64 // ‖pₖ₋₁‖²
	phi, cDet, sum float64 // Φₖ, C_det and ΣR²
	f0             float64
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
	p, err := m.lastStep()
	if err != nil {
		return err
	}
	d := m.linearizationError(p)
	step, lambdaNorm := floats.Norm(p, 2), floats.Norm(lambda, 2)
	stepSq, twoStepsSq := sq(step), sq(step)+m.lastStepSq

	// x is known to a few units in its last place, which c magnifies by M, the
	// multiplier update by ρ, and the residual by M again.
	const ulps = 16 * 0x1p-52
	xError := ulps * max(1, floats.Norm(m.x.X(), 2))
	cError := c.M * xError
	residualError := c.Rho*c.M*cError + ulps*(c.G+c.M*c.Lambda)
	phi := m.next.Lagrangian(lambda, c.Rho) + c.CLambdaP/c.Rho*stepSq
	phiError := ulps*max(1, math.Abs(phi)) + max(lambdaNorm, floats.Norm(m.lambda, 2))*cError

	read := func(s Statement, measured, bound, rounding float64) {
		reading := Reading{s, k, measured, bound, rounding, c.Beta*step < Resolution*residualError}
		if s <= Rate {
			m.Readings = append(m.Readings, reading)
		} else {
			m.Estimates = append(m.Estimates, reading)
		}
	}
	readSquare := func(s Statement, measured, bound, rootError float64) {
		read(s, measured, bound, sq(math.Sqrt(bound)+rootError)-bound)
	}
	read(Identity, m.identityError(lambda, p, d), 0, residualError)
	read(StepBound, max(step, floats.Distance(m.next.X(), m.x.X(), 2)/c.Chi), c.Delta, 0)
	read(MultiplierBound, lambdaNorm, c.Lambda, 0)
	if c.SOC {
		read(Linearization, floats.Norm(d, 2), c.KappaD*sq(stepSq), cError)
		read(Correction, floats.Distance(m.next.X(), m.z.X(), 2), c.KappaQ*stepSq, cError/c.Sigma)
	} else {
		read(Linearization, floats.Norm(d, 2), c.KappaLin*stepSq, cError)
	}
	read(PrimalDescent, c.Beta/2*stepSq, m.x.Lagrangian(m.lambda, c.Rho)-m.next.Lagrangian(m.lambda, c.Rho), phiError)

	if k == 1 {
		m.cDet, m.f0 = c.CDet(phi), m.x.F()
	} else {
		residualSq := m.next.Residual(lambda).Squared()
		m.sum += residualSq
		readSquare(MultiplierChange, sq(floats.Distance(lambda, m.lambda, 2)), c.CLambdaP*twoStepsSq, c.Rho*cError)
		read(Descent, c.Beta/4*stepSq, m.phi-phi, phiError)
		readSquare(ResidualBound, residualSq, c.CR*twoStepsSq, residualError)
		read(Rate, m.sum/float64(k-1), m.cDet/float64(k-1), 0)
	}
	// H_det is as far above f's lower bound as Φ̄₁ is above Φ's.
	read(Level, max(phi-c.PhiLow, m.next.F()-c.FLow), c.PhiHigh(m.f0)-c.PhiLow, phiError)
	read(Feasibility, floats.Norm(m.next.C(), 2), 2*c.Lambda/c.Rho, cError)
	m.phi, m.lastStepSq = phi, stepSq
	return nil
}

// lastStep returns p. Without SOC it is the move that the method made. With SOC the
// move includes the correction, so the monitor takes the step itself, to m.z.
func (m *Monitor) lastStep() ([]float64, error) {
	end := m.next
	if c := m.constants; c.SOC {
		if err := m.step.Take(m.z, m.x.Slope(m.lambda), c.Rho, c.Beta); err != nil {
			return nil, err
		}
		end = m.z
	}
	return floats.SubTo(make([]float64, len(end.X())), end.X(), m.x.X()), nil
}

// linearizationError returns d = c(x⁺) − c − Jp.
func (m *Monitor) linearizationError(p []float64) []float64 {
	d := make([]float64, len(m.lambda))
	m.x.JacVec(d, p)
	floats.Add(d, m.x.C())
	return floats.SubTo(d, m.next.C(), d)
}

// identityError returns ‖∇f + Jᵀ(λ⁺ − ρd) + βp‖.
func (m *Monitor) identityError(lambda, p, d []float64) float64 {
	y := floats.AddScaledTo(make([]float64, len(d)), lambda, -m.constants.Rho, d)
	sum := floats.AddScaledTo(make([]float64, len(p)), m.x.Grad(), m.constants.Beta, p)
	m.x.AddJacTVec(sum, 1, sum, y)
	return floats.Norm(sum, 2)
}

// All returns the Readings and then the Estimates.
func (m *Monitor) All() []Reading { return slices.Concat(m.Readings, m.Estimates) }

// Failures returns the first failure of each broken statement.
func (m *Monitor) Failures() (failures []Reading) {
	var broken [len(statementNames)]bool
	for _, r := range m.All() {
		if !r.Holds() && !broken[r.Statement] {
			broken[r.Statement], failures = true, append(failures, r)
		}
	}
	slices.SortFunc(failures, func(a, b Reading) int { return cmp.Compare(a.Statement, b.Statement) })
	return failures
}

// Err returns nil, or an error with the first failure of each broken statement.
func (m *Monitor) Err() error {
	var all []error
	for _, r := range m.Failures() {
		all = append(all, fmt.Errorf("%v fails at iterate %d: %.6g > %.6g", r.Statement, r.K, r.Measured, r.Bound+r.Rounding))
	}
	return errors.Join(all...)
}
