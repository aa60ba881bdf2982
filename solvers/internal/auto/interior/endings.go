package interior

import (
	"errors"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// ending is where a round failed, in the user's units.
type ending struct {
	cause             error
	x, lambda         []float64
	f, violation, rSq float64
	// feasible and degenerate say whether the constraints hold there, and whether their
	// gradients are dependent.
	feasible, degenerate bool
}

type endings []ending

// add records the end of a round, and returns how many rounds have ended like it.
func (list *endings) add(s *solver, cause error) (alike int) {
	e := ending{
		cause: cause, x: slices.Clone(s.x.User.X()), lambda: slices.Clone(s.problem.UserMultipliers(s.y)),
		f: s.x.User.F(), violation: s.problem.Violation(s.x),
		feasible: s.isFeasible(),
	}
	_, e.rSq = s.x.User.Errors(e.lambda)
	e.degenerate = e.feasible && s.isDegenerate()
	*list = append(*list, e)
	near := func(a, b, share float64) bool { return math.Abs(a-b) <= share*math.Abs(a) }
	for _, other := range *list {
		if e.ranAway() || other.ranAway() {
			if e.ranAway() && other.ranAway() {
				alike++
			}
		} else if other.feasible == e.feasible && (e.feasible && near(e.f, other.f, 1e-4) || !e.feasible && near(e.violation, other.violation, 0.1)) {
			alike++
		}
	}
	return alike
}

func (e ending) ranAway() bool { return errors.Is(e.cause, errRunaway) }

// better prefers endings that ran away, by f; then feasible ones, by R²; and then the
// others, by their violation.
func (e ending) better(other ending) bool {
	if e.ranAway() || other.ranAway() {
		return e.ranAway() && (!other.ranAway() || e.f < other.f)
	}
	if e.feasible != other.feasible {
		return e.feasible
	}
	if e.feasible {
		return e.rSq < other.rSq
	}
	// A stationary point of the violation says more than a round that stopped beside it.
	weigh := func(e ending) float64 {
		if errors.Is(e.cause, errLeastViolation) {
			return e.violation / 2
		}
		return e.violation
	}
	return weigh(e) < weigh(other)
}

// giveUp returns to the best ending, and says what is wrong there.
func (list endings) giveUp(s *solver) error {
	best := list[0]
	for _, e := range list {
		if e.better(best) {
			best = e
		}
	}
	at := s.next.User
	copy(at.Edit(), best.x)
	s.run.Continue(at, best.lambda)
	switch {
	case best.ranAway():
		return host.Fail(host.Unbounded, "f has fallen from %.3g to %.3g along the constraints, at ‖x‖∞ = %.3g, and is still falling",
			s.startF, best.f, host.MaxAbs(best.x))
	case best.degenerate:
		return noMultiplier(best.lambda)
	case !best.feasible && !s.foothold.reached && errors.Is(best.cause, errLeastViolation):
		return host.Fail(host.Infeasible, "the violation has a local minimum of %.3g, and none of %d attempts from other points "+
			"met the constraints: they may have no solution", best.violation, len(list)-1)
	}
	return host.Fail(host.Stalled, "%w at R² = %.3g, in %d attempts: the derivatives may be wrong, the functions not smooth, "+
		"or the tolerance below their accuracy", best.cause, best.rSq, len(list))
}

func noMultiplier(lambda []float64) error {
	return host.Fail(host.Stalled, "the constraints' gradients are linearly dependent at x, as where two surfaces touch: "+
		"x may be a solution, but one with no multiplier (‖λ‖∞ has grown to %.3g)", host.MaxAbs(lambda))
}

// surge notices multipliers that grow step after step as the violation falls. They do
// so on the way to a solution that has none.
type surge struct {
	happened        bool
	steps           int
	size, violation float64
}

func (s *surge) observe(size, violation float64) {
	if s.steps++; size < 1.3*s.size || violation > s.violation/2 {
		s.steps = 0
	}
	s.size, s.violation, s.happened = size, violation, s.happened || s.steps >= 3
}
