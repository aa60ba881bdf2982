package interior

import (
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
)

const (
	// slowAfter is how many iterations may pass without R² halving.
	slowAfter = 200
	// quasiNewtonFor is how many iterations pass before the Hessian is measured.
	quasiNewtonFor = 50
)

// foothold is the last iterate of a round that was about as feasible as any, in the
// user's units.
type foothold struct {
	x         []float64
	violation float64
	// reached is whether any round has met the constraints to rounding.
	reached bool
}

func (f *foothold) consider(at *scaled.Point) {
	if violation := host.MaxAbs(at.C); len(at.C) > 0 && violation <= max(f.violation, 1e-6) {
		f.x, f.violation = append(f.x[:0], at.User.X()...), violation
		f.reached = f.reached || violation <= 1e-12
	}
}

// trouble counts the signs that a round is failing.
type trouble struct {
	// tinySteps and crawls count the latest steps in a row that were too small to judge,
	// and that the search cut very short.
	tinySteps, crawls        int
	failedSearches, runaways int
}

// watch ends a round that is going nowhere, or to −∞.
func (s *solver) watch() error {
	const maxTinySteps = 20
	if s.iterations >= quasiNewtonFor {
		if err := s.measureHessian(); err != nil {
			return err
		}
	}
	switch {
	case s.startF-s.x.User.F() > 1e15*s.test.startScale && s.isRunningOff():
		return errRunaway
	case s.progress.Idle > slowAfter && s.problem.M > 0:
		return errSlow
	case host.MaxAbs(s.y) > 1e40: // the feasible set has no interior, and only a finite ρ holds y back
		return errSlow
	case s.trouble.tinySteps > maxTinySteps:
		return errNoStep
	}
	return nil
}

// isRunningOff reports whether x is feasible, and f falls there as if it had no floor:
// several steps have each added much to the whole fall.
func (s *solver) isRunningOff() bool {
	gain := (s.next.F - s.x.F) * s.problem.FUnit
	if !(gain > 0.1*(s.startF-s.x.User.F())) || s.feasibilityError() > host.LooseTolerance {
		return false
	}
	s.trouble.runaways++
	return s.trouble.runaways >= 5 || s.x.F < -1e50
}
