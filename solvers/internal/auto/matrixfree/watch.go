package matrixfree

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// feasibilityWatch notices when the method is stuck at a stationary point of ‖c‖.
//
// First derivatives cannot tell a minimum of ‖c‖ from a saddle, such as the centre
// of a sphere. So it jumps away a few times, ever further, before it gives up.
type feasibilityWatch struct{ stuck, jumps int }

// review takes the outcome of a search. It returns nil if a.next is to be the next
// iterate, and marks the trial if that is by a jump.
func (w *feasibilityWatch) review(a *Solver, t *trial, searchErr error) error {
	const patience, maxJumps = 5, 3
	noStep := errors.Is(searchErr, errNoStep)
	if searchErr != nil && !noStep {
		return searchErr
	}
	stillMoving := !noStep && t.rejected == 0 && t.normal.shift > 0
	if w.stuck++; stillMoving || !a.violationIsFlat(t, noStep) {
		w.stuck = 0
	}
	switch {
	case w.stuck == 0 && noStep:
		return host.Fail(host.Stalled, "%w at R² = %.3g: the derivatives may be wrong, or the tolerance below their accuracy",
			searchErr, rSq(a.run.Errors()))
	case w.stuck < patience && !noStep:
		return nil
	}
	for w.jumps < maxJumps {
		w.jumps++
		if a.jump(math.Pow(10, float64(w.jumps-maxJumps)), w.jumps) {
			w.stuck, t.jumped = 0, true
			return nil
		}
	}
	return host.Fail(host.Infeasible, "‖c‖ has a local minimum of %.3g: the constraints may have no solution", norm(a.x.C()))
}

// violationIsFlat reports whether c is too large, and yet no move can reduce it to
// first order. A failed search is evidence in itself, so then less is asked.
func (a *Solver) violationIsFlat(t *trial, noStep bool) bool {
	cSq, flat := kernels.NormSq(a.x.C()), 1e-6
	if noStep {
		flat = 1e-3
	}
	if cSq <= max(0, a.run.Tolerance()/2) || t.normal.gain > flat {
		return false
	}
	return t.normal.shift == 0 || math.Sqrt(a.x.GramTimes(a.jv, a.x.C()))*a.unit <= flat*cSq
}

// jump sets a.next at about the given relative distance from a.x, in a direction
// that looks random but is the same on every run. It reports whether all is finite there.
func (a *Solver) jump(distance float64, stream int) bool {
	next := host.FillNormal(a.next.Edit(), stream)
	for i, xi := range a.x.X() {
		next[i] = xi + distance*max(1, math.Abs(xi))*next[i]
	}
	a.radius = a.unit
	clear(a.lambda)
	a.run.NoteStep(0, 0)
	return host.Finite(a.next.F() + rSq(a.next.Errors(a.lambda)))
}
