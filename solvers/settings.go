package solvers

import "time"

// The values that a zero in [Settings] stands for.
const (
	DefaultTolerance     = 1e-12
	DefaultMaxIterations = 1000
)

// Settings holds what is common to all methods. The zero value is ready to use.
type Settings struct {
	// Tolerance ends the run at the first iterate with
	//
	//	R² = ‖∇f + Jᵀλ‖² + ‖c‖² ≤ Tolerance.
	//
	// With bounds or inequalities, R² is [Residual.Squared]. A negative value is never
	// met. Zero means DefaultTolerance, except with [Auto]. That then asks for errors that
	// are small beside their own terms, in any units, and for no negative curvature. On a
	// well-scaled problem it reaches DefaultTolerance too.
	Tolerance float64
	// MaxIterations limits the accepted steps. Zero means DefaultMaxIterations,
	// or the planned number of steps for a stochastic method.
	MaxIterations int
	// TimeLimit limits the run's time, callbacks aside. Zero means no limit.
	TimeLimit time.Duration

	// Lambda is the starting multiplier. Nil means zeros. To warm-start a run,
	// pass the X and Lambda of an earlier Result.
	Lambda []float64

	// Callback is called at each evaluated iterate, the start included, with the
	// clock stopped. An error ends the run with the status Stopped. The iterate's
	// Point and Lambda are valid only during the call, and must not be changed.
	Callback func(Iterate) error

	// Checkpoints lists the iterations at which a stochastic run is evaluated,
	// besides its first and last; each costs a full gradient. Other runs are
	// evaluated at every iteration.
	Checkpoints []int
	// Seed fixes the samples of a stochastic run.
	Seed uint64
	// Sampler replaces the seeded uniform sampler. Nil means that one.
	Sampler Sampler

	// Strict lets a run converge only at a point that [Assessment.Solved] accepts,
	// whatever the tolerance.
	Strict bool
}

func (s *Settings) validate(m int) error {
	switch {
	case !isFinite(s.Tolerance):
		return Fail(Invalid, "Tolerance is %v", s.Tolerance)
	case s.MaxIterations < 0:
		return Fail(Invalid, "MaxIterations is %d", s.MaxIterations)
	case s.TimeLimit < 0:
		return Fail(Invalid, "TimeLimit is %v", s.TimeLimit)
	case s.Lambda != nil && len(s.Lambda) != m:
		return Fail(Invalid, "Lambda has length %d, but NumConstr is %d", len(s.Lambda), m)
	case firstNotFinite(s.Lambda) >= 0:
		return Fail(Invalid, "Lambda[%d] is not finite", firstNotFinite(s.Lambda))
	}
	return nil
}

// Iterate is what a callback learns about one iterate.
type Iterate struct {
	// K is the number of steps taken so far.
	K        int
	Point    *Point
	Lambda   []float64
	Residual Residual
	// Beta is the proximal coefficient of the step that led here, and Rejected
	// the number of trials before it. Beta is 0 at the start, and for methods
	// that have none.
	Beta     float64
	Rejected int
	Counts   Counts
	// Elapsed is the run's time so far, callbacks aside.
	Elapsed time.Duration
}
