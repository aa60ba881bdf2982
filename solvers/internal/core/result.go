package core

import (
	"fmt"
	"time"
)

// Result is the point at which a run ended, and how the run went.
type Result struct {
	Status Status
	// X and Lambda are the last accepted pair, or Auto's best if it did not converge, with the sign convention
	// ∇f + Jᵀλ = 0 at a solution off the bounds: λᵢ ≥ 0 where cᵢ is at its upper
	// limit, and λᵢ ≤ 0 at its lower. They are nil if the input was invalid.
	X, Lambda []float64
	// LowerMult and UpperMult are the multipliers of the bounds on x. Neither is
	// negative, and ∇f + Jᵀλ − LowerMult + UpperMult = 0 at a solution. They are nil
	// if x has no bounds, or was not evaluated.
	LowerMult, UpperMult []float64
	// F and Residual belong to that pair. They are NaN if it was not evaluated.
	F        float64
	Residual Residual
	// RelativeError estimates the largest error of a variable, over that variable. It is NaN unless
	// x has passed Auto's own test. Where x is one of a set of solutions, it is the distance from that set.
	RelativeError float64
	// Conflict names constraints and bounds that exclude each other. It is nil unless Auto has found them infeasible.
	Conflict *Conflict
	// Last is the last iterate, if a limit or the context has ended a run of Auto, and X is an earlier and
	// better one. As a WarmStart, it goes on where the run has stopped. It is nil otherwise.
	Last *Result
	// Iterations counts the accepted steps.
	Iterations int
	Counts     Counts
	// Elapsed is the run's time, callbacks aside.
	Elapsed time.Duration

	workspace Workspace
}

// String summarises the result in one line.
func (r *Result) String() string {
	return fmt.Sprintf("%v after %d iterations: f = %.8g, R² = %.2g", r.Status, r.Iterations, r.F, r.Residual.Squared())
}

// Report describes the result in full, over several lines.
func (r *Result) Report() string {
	return fmt.Sprintf(`status        %v
f             %.12g
error of x    %.1g
stationarity  %.3g
feasibility   %.3g
complement.   %.3g
iterations    %d
evaluations   %d f, %d ∇f, %d c, %d J, %d Hessians, %d products with J, %d sampled gradients
time          %v
`, r.Status, r.F, r.RelativeError, r.Residual.Stationarity, r.Residual.Feasibility, r.Residual.Complementarity, r.Iterations,
		r.Counts.Func, r.Counts.Grad, r.Counts.Constr, r.Counts.Jac, r.Counts.Hess, r.Counts.Products, r.Counts.SampleGrad, r.Elapsed)
}

// Counts tallies the calls that a run made to its problem, those for finite
// differences and for the residual included.
type Counts struct {
	// Func, Grad and Constr count evaluations of f, ∇f and c.
	Func, Grad, Constr int
	// Jac counts the points at which J was used, in whichever form.
	Jac int
	// Products counts products with J, with Jᵀ, or with both in one sweep.
	Products int
	// SampleGrad counts the gradients of single terms.
	SampleGrad int
	// Hess counts evaluations of the Hessian.
	Hess int
}
