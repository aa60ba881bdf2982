package interior

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
)

// suitsTrust reports whether the first steps should be those of package matrixfree.
// Without a Hessian they need the fewest gradients, but they know neither bounds nor units.
func (s *solver) suitsTrust() bool {
	return !s.model.Measured() && s.problem.IsPlain() && s.problem.M <= s.problem.N
}

// stepsByTrust returns an iteration that takes those steps, for a while.
func (s *solver) stepsByTrust(memory int) func() error {
	lambda := make([]float64, s.problem.M)
	stepper := matrixfree.NewStepper(s.run, s.x.User, lambda, memory)
	s.problem.SetMultipliers(s.y, lambda)
	escapes := s.escapes
	return func() error {
		if s.model.Measured() {
			return errSlow
		}
		if s.escapes > escapes {
			stepper, escapes = matrixfree.NewStepper(s.run, s.x.User, lambda, memory), s.escapes
		}
		err := stepper.Step(s.x.User, s.next.User)
		if host.GaveUp(err) {
			return errNoStep
		} else if _, unbounded := errors.AsType[*host.Failure](err); unbounded {
			return errRunaway
		} else if err != nil {
			return err
		}
		if !s.problem.Adopt(s.next) {
			return errNoStep
		}
		s.problem.SetMultipliers(s.y, lambda)
		s.x, s.next = s.next, s.x
		s.model.Learn(s.next, s.x, s.y)
		return nil
	}
}
