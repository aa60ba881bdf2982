// Package host says what auto's numerics need from package solvers, which they
// cannot import because it imports them.
package host

import (
	"errors"
	"fmt"
	"math"
)

// Point is a solvers.Point, with the linear algebra that it keeps private.
type Point interface {
	X() []float64
	Edit() []float64
	F() float64
	C() []float64
	Grad() []float64
	Lagrangian(lambda []float64, rho float64) float64
	JacVec(dst, v []float64)
	AddJacTVec(dst []float64, alpha float64, v, y []float64)
	FitMultiplier(lambda []float64) error
	JacValues(dst []float64)

	// HessValues sets dst to the entries of [Patterns.Hessian], and then of [Patterns.Lift].
	HessValues(dst []float64, sigma float64, lambda []float64)
	// GradHead is Grad without the tail that is known to be 0, and has never been touched.
	GradHead() []float64
	// SlopeNormSq returns ‖∇f + Jᵀλ‖².
	SlopeNormSq(lambda []float64) float64
	// RSq returns the evaluator's R².
	RSq(lambda []float64) float64
	// SolveRidged solves (JJᵀ + shift·I)w = rhs, also where J has lost rank.
	SolveRidged(w, rhs []float64, shift float64) error
	// GramTimes sets dst = JJᵀy and returns ‖Jᵀy‖².
	GramTimes(dst, y []float64) float64
}

// Step is the paper's step, solvers.Step, in its separate parts.
type Step interface {
	// Aim starts the next steps from x along ∇f + Jᵀλ, and returns its squared norm.
	Aim(x Point, lambda []float64) float64
	// AimAlong is Aim with d in place of ∇f + Jᵀλ.
	AimAlong(x Point, d []float64) float64
	// Take sets next = x + p for the given β, and shift = β/ρ.
	Take(next Point, beta, shift float64) error
	// Taken returns ‖p‖² and c + Jp.
	Taken() (normSq float64, model []float64)
	// PlanCorrection returns the squared length of the second-order correction at z.
	PlanCorrection(z Point) (float64, error)
	// ApplyCorrection moves z by the planned correction.
	ApplyCorrection(z Point)
}

// Run is a solvers.Run. Only package optimality reports iterates to it, and ends it.
type Run interface {
	Start() (x Point, lambda []float64)
	NewPoint() Point
	NewStep() Step
	Interrupted() error
	Limits() Limits
	// Patterns takes memory, so ask only if need be.
	Patterns() (Patterns, error)
	// Tolerance returns the R² that is sought. If the user has set it, it ends the run.
	Tolerance() (rSq float64, set bool)

	// Report shows the run an iterate, and returns its R² and whether to take another step.
	Report(x Point, lambda []float64, note Note) (rSq float64, more bool)
	// MayConclude reports whether the user's settings let that iterate end the run.
	MayConclude() bool
	// Conclude ends the run with success at that iterate.
	Conclude()
}

// Note describes, for the log, the step that led to an iterate. See solvers.Iterate.
type Note struct {
	Beta, Mu, StepLength float64
	Rejected             int
	Phase, Remark        string
}

// Limits holds the ranges of x and c. Lower and Upper are nil if x is free.
type Limits struct {
	Lower, Upper, ConstrLower, ConstrUpper []float64
	// GradError is the error of the last ∇f. It is nil unless that comes from differences.
	GradError []float64
}

// Range returns the bounds on a variable.
func (l *Limits) Range(j int) (lower, upper float64) {
	if l.Lower == nil {
		return math.Inf(-1), math.Inf(1)
	}
	return l.Lower[j], l.Upper[j]
}

// Pattern is the position of each entry of a sparse matrix.
type Pattern struct{ Rows, Cols []int32 }

// Patterns is the structure of a problem's derivatives.
type Patterns struct {
	// Hessian has nil rows if there is none. With Extra variables it is the W, and Lift
	// the G, of a solvers.LiftedHessian.
	Jacobian, Hessian, Lift Pattern
	Extra                   int
	// Sizes takes the ordinary size of each variable. It is nil unless a derivative comes
	// from differences, whose steps it sets.
	Sizes []float64
}

// Reason is why a method gives up. Each stands for the solvers.Status of its name.
type Reason int

// The reasons.
const (
	Stalled Reason = iota
	Infeasible
	Unbounded
)

// Failure is the error of a method that gives up.
type Failure struct {
	Reason Reason
	Cause  error
}

// Fail returns a [*Failure] whose cause is formatted as by [fmt.Errorf].
func Fail(reason Reason, format string, args ...any) error {
	return &Failure{reason, fmt.Errorf(format, args...)}
}

// GaveUp reports whether err is a failure to get any further, which another kind of
// step might overcome.
func GaveUp(err error) bool {
	failure, ok := errors.AsType[*Failure](err)
	return ok && failure.Reason != Unbounded
}

// Error returns the cause.
func (f *Failure) Error() string { return f.Cause.Error() }
