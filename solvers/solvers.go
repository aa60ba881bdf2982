package solvers

import (
	"context"

	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// These types state a problem, and say how to solve it and how that went. Package
// solvers/internal/core documents their fields and methods.
type (
	// Problem is to minimise Func subject to ranges on Constr and bounds on x. Only Func is required.
	Problem = core.Problem
	// SparseJacobian gives the Jacobian of the constraints by its nonzero entries.
	SparseJacobian = core.SparseJacobian
	// SparseHessian gives the Hessian of the Lagrangian by its lower triangle.
	SparseHessian = core.SparseHessian
	// LiftedHessian gives that Hessian in a form that stays sparse for functions of long sums.
	LiftedHessian = core.LiftedHessian
	// Sweep asks for both products with the Jacobian in one pass over the variables.
	Sweep = core.Sweep

	// Settings holds what is common to all methods. The zero value is ready to use.
	Settings = core.Settings
	// Iterate is what a callback learns about one iterate.
	Iterate = core.Iterate
	// Sampler picks the terms of a sampled objective.
	Sampler = core.Sampler

	// Result is the point at which a run ended, and how the run went.
	Result = core.Result
	// Conflict is a set of constraints and bounds that cannot all hold.
	Conflict = core.Conflict
	// Limit is one side of the range of a constraint or a variable.
	Limit = core.Limit
	// Status says how a run ended.
	Status = core.Status
	// Error is the error of a run that did not succeed: its Status, and its Cause.
	Error = core.Error
	// Counts tallies the calls that a run made to its problem.
	Counts = core.Counts
	// Residual is the KKT residual of a pair (x, λ).
	Residual = core.Residual
	// Assessment is the rule by which solvers are compared on general problems.
	Assessment = core.Assessment
	// Mismatch is an element of a derivative that disagrees with its estimate.
	Mismatch = core.Mismatch
)

// The values that a zero in [Settings] stands for, and the limits of a solved [Assessment].
const (
	DefaultTolerance     = core.DefaultTolerance
	DefaultMaxIterations = core.DefaultMaxIterations

	SolvedViolation = core.SolvedViolation
	SolvedKKT       = core.SolvedKKT
	SolvedOwn       = core.SolvedOwn
)

// The values of [Status]. docs/library.md gives their meanings.
const (
	Failed         = core.Failed
	Converged      = core.Converged
	BudgetSpent    = core.BudgetSpent
	IterationLimit = core.IterationLimit
	TimeLimit      = core.TimeLimit
	Canceled       = core.Canceled
	Stopped        = core.Stopped
	Stalled        = core.Stalled
	Infeasible     = core.Infeasible
	Unbounded      = core.Unbounded
	NotFinite      = core.NotFinite
	Singular       = core.Singular
	OutOfMemory    = core.OutOfMemory
	Unavailable    = core.Unavailable
	Invalid        = core.Invalid
)

// Minimize solves the problem from x0, which it does not change. Nil settings
// mean the defaults, and a nil method means [Auto].
//
// The result is never nil. The error is nil when the status is Converged or
// BudgetSpent, and otherwise an [*Error] that names the cause. A panic in one of
// the problem's functions is returned as such an error. The same input gives the
// same result, bit for bit, on the same machine.
func Minimize(ctx context.Context, problem Problem, x0 []float64, settings *Settings, method Method) (*Result, error) {
	return core.Minimize(ctx, problem, x0, settings, orAuto(method))
}

// Session solves one problem again and again, as a controller does, and keeps its workspace in between.
type Session struct{ session *core.Session }

// NewSession returns a session for the problem. Between runs, the caller may change the elements of
// its bounds and limits, and what its functions compute, but not their patterns.
func NewSession(problem Problem) *Session { return &Session{core.NewSession(problem)} }

// Minimize is the function of that name, for the session's problem. With [Auto], a Hessian and
// a WarmStart, it repeats nothing that depends only on the problem's structure, Prepare included, and
// allocates little but its result. It is not safe for concurrent use, but results share nothing with it.
func (s *Session) Minimize(ctx context.Context, x0 []float64, settings *Settings, method Method) (*Result, error) {
	return s.session.Minimize(ctx, x0, settings, orAuto(method))
}

func orAuto(method Method) Method {
	if method == nil {
		return defaultMethod
	}
	return method
}

// defaultMethod is made once, as that allocates.
var defaultMethod Method = Auto{}

// CheckDerivatives compares every derivative that the problem gives with finite
// differences at x, moved inside the bounds, to a relative 1e-6. It returns nil, or
// the first few [*Mismatch] errors joined. The Hessian is checked once the first
// derivatives are right. It forms dense matrices, so use a small instance.
func CheckDerivatives(problem Problem, x []float64) error { return core.CheckDerivatives(problem, x) }
