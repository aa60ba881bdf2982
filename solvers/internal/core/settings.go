package core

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
	// met. Zero means DefaultTolerance, except with Auto. That then asks for errors that
	// are small beside their own terms, in any units, and for no negative curvature. On a
	// well-scaled problem it reaches DefaultTolerance too.
	Tolerance float64
	// MaxIterations limits the accepted steps. Zero means DefaultMaxIterations,
	// or the planned number of steps for a stochastic method.
	MaxIterations int
	// TimeLimit limits the run's time, callbacks aside. Zero means no limit.
	TimeLimit time.Duration

	// Threads limits the threads that factor matrices, and those of a problem that has
	// Prepare. Zero means one for each core. The result does not depend on it.
	Threads int

	// Lambda is the starting multiplier. Nil means zeros.
	Lambda []float64
	// WarmStart is the result of a similar problem of the same size. Its X and Lambda
	// replace the starting point, which may be nil, and the Lambda above. Auto takes them
	// to be near a solution. It also reuses the scaling, the ordering of the factors and
	// the estimate of the Hessian that an earlier run left in the result, where they still
	// fit. A Result written by hand needs only X.
	WarmStart *Result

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
	// Require lets a run converge only at an iterate for which it returns true. Nil means any.
	Require func(Iterate) bool
}

func (s *Settings) validate(m int) error {
	switch {
	case !Finite(s.Tolerance):
		return Fail(Invalid, "Tolerance is %v", s.Tolerance)
	case s.MaxIterations < 0:
		return Fail(Invalid, "MaxIterations is %d", s.MaxIterations)
	case s.TimeLimit < 0:
		return Fail(Invalid, "TimeLimit is %v", s.TimeLimit)
	case s.Threads < 0:
		return Fail(Invalid, "Threads is %d", s.Threads)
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
	// Mu is the barrier parameter of the step that led here, and StepLength the share of
	// that step that was taken. Phase names the kind of iteration. Note, which is mostly
	// empty, says why the method has started a new round. Only Auto sets these four.
	Mu, StepLength float64
	Phase, Note    string
	Counts         Counts
	// Elapsed is the run's time so far, callbacks aside.
	Elapsed time.Duration

	z []float64 // as in [Note]
}

// BoundMultipliers returns those of the bounds on x, as [Result] has them.
func (it Iterate) BoundMultipliers() (lowerMult, upperMult []float64) {
	return it.Point.boundMultipliers(it.Lambda, it.z)
}
