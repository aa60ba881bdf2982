// Package host says what auto's numerics need from package solvers, which they
// cannot import because it imports them.
package host

import (
	"errors"
	"fmt"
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
	HessValues(dst []float64, sigma float64, lambda []float64)

	// GradHead is Grad without the tail that is known to be 0, and has never been touched.
	GradHead() []float64
	// SlopeNormSq returns ‖∇f + Jᵀλ‖².
	SlopeNormSq(lambda []float64) float64
	// Errors returns the evaluator's stationarity, and its R².
	Errors(lambda []float64) (stationarity, rSq float64)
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

// Run is a solvers.Run.
type Run interface {
	Start() (x Point, lambda []float64)
	NewPoint() Point
	NewStep() Step
	Continue(x Point, lambda []float64) bool
	NoteStep(beta float64, rejected int)
	Interrupted() error

	// Errors is Point.Errors of the iterate that was last reported.
	Errors() (stationarity, rSq float64)
	// Tolerance returns the R² that ends the run.
	Tolerance() float64
	// Relative reports whether the user has left the tolerance to the method. Then R²
	// does not end the run, and Conclude does.
	Relative() bool
	// Conclusive reports whether the iterate last reported may end the run.
	Conclusive() bool
	// Conclude ends the run with success at that iterate, if it may.
	Conclude()
	// Shape returns the bounds and patterns. It takes memory, so ask only if need be.
	Shape() (Shape, error)
}

// Shape is the structure of a problem. Bounds have their full length.
type Shape struct {
	Lower, Upper, ConstrLower, ConstrUpper []float64
	// The patterns of J and of the Hessian. HessRows is nil if there is no Hessian.
	JacRows, JacCols, HessRows, HessCols []int32
	// Units takes the ordinary size of each variable, and GradError gives the error of
	// the last ∇f. They are nil unless derivatives, and ∇f, are estimated by differences.
	Units, GradError []float64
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
