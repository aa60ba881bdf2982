package auto

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	squareSteps     = 60   // enough to cross twenty decades towards a bound
	leastShare      = 1e-2 // of its gap, that a variable keeps in a step that would cross its bound
	shortestSquare  = 1e-3 // of a step; a shorter one shows that the Jacobian is about to be singular
	shortShare      = 0.1  // of a step: one that the search cuts shorter is no progress
	watchdogSteps   = 5    // full steps that may make no progress, since Newton's method often recovers
	watchdogGrowth  = 1e2  // of the correction, in such a step
	contracted      = 0.9  // of a correction, for the next to be worth adding
	singularDamping = 1e-8 // of the equilibrated matrix, where the Jacobian is singular
)

// square is Newton's method for as many equations as unknowns, which leave nothing to minimise. It
// needs no barrier: each variable stops short of its own bound, and the others go on. A step is
// judged by the size of the next correction, relative to x, so no scaling of the equations
// matters. That is the natural monotonicity test of Deuflhard (2004).
type square struct {
	// natural lets the correction grow for a few steps. Otherwise only a fall in the violation excuses that.
	natural         bool
	steps, unproven int
	system          *newton.ActiveSystem
	// d is the step, and next the correction at a trial, by the same factors. Like the system's
	// other vectors, they have an element for each of the user's variables and constraints.
	d, next, terms, unit, reach []float64
	free                        []bool
}

func newSquare(p *parts, natural bool) *square {
	n, m := p.x.User.Oracle().Dims()
	s := &square{natural: natural, system: p.system.Active(p.x.Problem, p.x.User.X()), free: slices.Repeat([]bool{true}, n+m), reach: make([]float64, n)}
	kernels.Allocate(n+m, &s.d, &s.next, &s.terms, &s.unit)
	return s
}

func (*square) name() string { return "newton" }

func (s *square) step(p *parts) (phase, bool, error) {
	if s.steps++; s.steps > squareSteps || !s.solve(p.x.User) {
		return s, false, endNoStep
	}
	plain := slices.Clone(s.d)
	for alpha, rejected := 1.0, 0; alpha >= shortestSquare; alpha, rejected = alpha/2, rejected+1 {
		copy(s.d, plain) // the corrections belong to the full step alone
		after := s.try(p, alpha)
		before := s.length(s.d, p)
		if alpha == 1 && after <= before {
			after = s.correct(p, after)
		}
		progress := after <= (1-alpha/4)*before || before <= smallError
		excused := s.natural && after <= watchdogGrowth*before
		if violation := kernels.SumAbs(p.trial.C); !s.natural && !(violation <= looseError) {
			excused = violation <= (1-filterArmijo)*kernels.SumAbs(p.x.C) && core.Finite(after)
			progress = progress || excused && alpha > shortShare
		}
		if !progress && (!excused || s.unproven >= watchdogSteps) {
			continue
		}
		if !p.trial.Differentiate() {
			continue
		}
		if !progress {
			s.unproven++
		}
		p.search.Alpha, p.search.Rejected, p.search.Tiny, p.d.Beta = alpha, rejected, 0, 0
		if after <= smallError {
			p.search.Tiny = 1
		}
		p.x, p.trial = p.trial, p.x
		s.fitMultipliers(p.x)
		return s, true, nil
	}
	return s, false, endNoStep
}

// solve factors the Jacobian at x and sets the step, which is Levenberg and Marquardt's if that is singular.
func (s *square) solve(x *core.Point) (finite bool) {
	n := len(x.X())
	x.Terms(s.d[:n], s.terms, make([]float64, len(x.C())))
	clear(s.terms[:n])
	_ = s.system.Linearize(x, nil, nil) // only a Hessian can fail
	for _, way := range []struct {
		damping  float64
		relative bool
	}{{0, false}, {0, true}, {singularDamping, false}} {
		if _, err := s.system.Factor(s.free, s.terms, way.damping, way.relative, s.unit, s.reach); err != nil {
			return false
		}
		if s.correction(s.d, x, way.damping > 0) {
			break
		}
	}
	return true
}

// correction sets d to Newton's correction at a point, and reports whether the equations could be solved.
func (s *square) correction(d []float64, at *core.Point, rough bool) bool {
	n := len(at.X())
	limits, _ := at.Oracle().ConstrBounds()
	clear(d[:n])
	kernels.Mix(d[n:], 1, limits, -1, at.C())
	return s.system.Solve(d, rough)
}

// try moves the trial along the step, short of the bounds, and returns the length of the correction there.
func (s *square) try(p *parts, alpha float64) float64 {
	problem := p.x.Problem
	for j, column := range problem.Columns {
		lower, upper := problem.Range(j)
		from := p.x.V[j]
		v := from + alpha*s.d[column]/problem.Units.X[j]
		if v <= lower {
			v = lower + leastShare*(from-lower)
		} else if v >= upper {
			v = upper - leastShare*(upper-from)
		}
		p.trial.V[j] = v
	}
	if p.trial.Place(); !p.trial.Evaluate() {
		return math.Inf(1)
	}
	s.correction(s.next, p.trial.User, true)
	return s.length(s.next, p)
}

// correct adds the paper's second-order correction to a full step, for as long as each shortens the next.
func (s *square) correct(p *parts, length float64) float64 {
	for k := 0; k < mostCorrections && length > smallError; k++ {
		last := slices.Clone(s.d)
		kernels.AddScaled(s.d, 1, s.next)
		if shorter := s.try(p, 1); shorter <= contracted*length {
			length = shorter
		} else {
			s.d = last
			return s.try(p, 1)
		}
	}
	return length
}

// length returns the root mean square of a correction, relative to the variables at both ends of the step.
func (s *square) length(d []float64, p *parts) float64 {
	sum, sizes := 0.0, p.x.Problem.Units.Sizes
	for _, j := range p.x.Problem.Columns {
		relative := d[j] / max(math.Abs(p.x.User.X()[j]), math.Abs(p.trial.User.X()[j]), s.reach[j], looseError*sizes[j])
		sum += relative * relative
	}
	return math.Sqrt(sum / float64(p.x.Problem.N))
}

// fitMultipliers sets λ = −J⁻ᵀ∇f, by the factors at hand.
func (s *square) fitMultipliers(x *newton.Iterate) {
	if grad := x.User.Grad(); kernels.MaxAbs(grad) > 0 {
		clear(s.next)
		kernels.Scale(s.next[:len(grad)], -1, grad)
		s.system.Solve(s.next, true)
		x.Problem.SetMultipliers(x.Y, s.next[len(grad):])
	}
}
