package newton

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	// A spring of this stiffness holds a variable on its bound. Its force is the bound's multiplier,
	// and stays finite where more bounds are held than the constraints allow.
	stiffness = 1e10
	// A bound that is further away than heldGap is not held at first, whatever presses towards it.
	heldGap = 1e-3
	// mostTrials limits the sets that one step tries. Each costs a factorisation.
	mostTrials = 8
)

// ErrUnsettled is the kind of [ErrNoDescent] that shows a start to be far from the solution's active set.
var ErrUnsettled = fmt.Errorf("%w: the active set does not settle", ErrNoDescent)

// ActiveSet takes Newton's steps with no barrier: it holds some bounds, and ignores the others.
// Its iterates may lie on their bounds, and have z = 0 for those that are not held.
type ActiveSet struct{ held []bool }

// Start guesses the set at a point and a Y that nearly solve the problem, and completes the iterate.
func (a *ActiveSet) Start(x *Iterate) {
	a.held = a.held[:0]
	x.LagrangianGrad(x.Dual, 1, x.Y)
	for k, bound := range x.Problem.Bounds {
		x.Gap[k], x.Z[k] = bound.Sign*(x.V[bound.Index]-bound.Limit), bound.Sign*x.Dual[bound.Index]
		if a.held = append(a.held, x.Z[k] > x.Gap[k] && x.Gap[k] <= heldGap); !a.held[k] {
			x.Z[k] = 0
		}
	}
	x.Mu = 0
	clear(x.trend)
	x.Measure(1)
}

// Step sets d to the minimum of the quadratic model at x, within the linearized constraints and the
// bounds. It holds each bound that a trial crosses, and lets go of each that pulls (Hintermüller, Ito and
// Kunisch, 2002). The error is [ErrUnsettled] if that does not soon end, and [ErrNoDescent] if the model has no minimum.
func (a *ActiveSet) Step(d *Step, x *Iterate, s *System) error {
	h, err := s.model.At(x.Point, 1, x.Y)
	if err != nil {
		return err
	}
	s.Set(h, x.Jac, s.sigma)
	delta, fewest := 0.0, len(a.held)
	for range mostTrials {
		a.aim(x, s)
		inertia, err := s.Factor(0, delta)
		if inertia == RankDeficient && delta == 0 && err == nil {
			delta = RankDelta
			inertia, err = s.Factor(0, delta)
		}
		if inertia != Correct || err != nil {
			return cmp.Or(err, ErrNoDescent)
		}
		kernels.Scale(d.Y, -1, x.C)
		s.Solve(d.V, d.Y, s.rhs, d.Y, math.Inf(1)) // the next step mends its errors
		switches := a.update(d, x)
		if switches == 0 {
			return nil
		} else if fewest = min(fewest, switches); switches > 2*fewest {
			break
		}
	}
	return ErrUnsettled
}

// aim sets the system's Σ and right side for the present set.
func (a *ActiveSet) aim(x *Iterate, s *System) {
	clear(s.sigma[:x.Problem.N])
	kernels.Fill(s.sigma[x.Problem.N:], 1/stiffness) // a slack is eliminated by its own pivot
	kernels.Scale(s.rhs, -1, x.Dual)
	for k, bound := range x.Problem.Bounds {
		if a.held[k] {
			s.sigma[bound.Index] = stiffness
			s.rhs[bound.Index] += bound.Sign * (x.Z[k] - stiffness*x.Gap[k])
		}
	}
}

// update completes a step with the changes in z, and returns how many bounds it has held or let go.
func (a *ActiveSet) update(d *Step, x *Iterate) (switches int) {
	for k, bound := range x.Problem.Bounds {
		gap, held := x.Gap[k]+bound.Sign*d.V[bound.Index], a.held[k]
		if d.Z[k] = -x.Z[k]; held {
			d.Z[k] = -stiffness * gap
			a.held[k] = x.Z[k]+d.Z[k] >= 0
		} else {
			a.held[k] = gap < -Refined
		}
		if a.held[k] != held {
			switches++
		}
	}
	return switches
}

// Move sets x to the end of a step from another iterate, and reports whether all is finite there.
func (a *ActiveSet) Move(x, from *Iterate, d *Step) (finite bool) {
	p := x.Problem
	kernels.Add(x.V, from.V, d.V)
	kernels.Add(x.Y, from.Y, d.Y)
	kernels.Add(x.Z, from.Z, d.Z)
	a.confine(x)
	if x.Place(); !x.Evaluate() || !x.Differentiate() {
		return false
	}
	if len(p.SlackRows) > 0 { // a slack that is not held follows its constraint
		for k, i := range p.SlackRows {
			x.V[p.N+k] += x.C[i]
		}
		a.confine(x)
		x.Evaluate()
	}
	x.Mu = 0
	clear(x.trend)
	x.Measure(1)
	return true
}

// confine puts v on the bounds that are held and within the others, and sets the gaps.
func (a *ActiveSet) confine(x *Iterate) {
	for k, bound := range x.Problem.Bounds {
		if a.held[k] || bound.Sign*(x.V[bound.Index]-bound.Limit) < 0 {
			x.V[bound.Index] = bound.Limit
		}
	}
	for k, bound := range x.Problem.Bounds {
		x.Gap[k] = bound.Sign * (x.V[bound.Index] - bound.Limit)
	}
}
