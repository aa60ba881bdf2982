package solvers

import "github.com/nrlalm/nrlalm/solvers/internal/core"

// These types are for the author of a method. Package solvers/internal/core documents their methods.
type (
	// Method is an algorithm that [Minimize] can run.
	Method = core.Method
	// GeneralMethod is a Method that honours bounds and inequalities.
	GeneralMethod = core.GeneralMethod
	// Run is a method's view of one call of [Minimize]. It evaluates the iterates, and ends the run.
	Run = core.Run
	// Oracle is a checked problem with counters on its functions.
	Oracle = core.Oracle
	// Point is a value of x, with what has been evaluated there.
	Point = core.Point
	// Slope is the gradient of the Lagrangian at a point, as a step needs it.
	Slope = core.Slope
	// Step is the linearized augmented-Lagrangian step of Algorithm 2.1.
	Step = core.Step
)

// NewOracle checks a problem in n variables and returns its oracle.
func NewOracle(problem Problem, n int) (*Oracle, error) { return core.NewOracle(problem, n) }

// NewStep returns the workspace for steps on the oracle's problem.
func NewStep(o *Oracle) *Step { return core.NewStep(o) }

// Fail returns an [*Error] whose cause is formatted as by [fmt.Errorf]. A method returns one to give up.
func Fail(status Status, format string, args ...any) error { return core.Fail(status, format, args...) }
