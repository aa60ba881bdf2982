package core

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"gonum.org/v1/gonum/mat"
)

// Problem describes
//
//	minimise f(x) subject to ConstrLower ≤ c(x) ≤ ConstrUpper, Lower ≤ x ≤ Upper,
//
// for x ∈ Rⁿ and c(x) ∈ Rᵐ. With no ranges given, the constraints are c(x) = 0.
//
// Only Func is required. Each function writes to its first argument, and must
// neither change nor keep the others. One run never calls them concurrently.
//
// J(x) is the m × n Jacobian of c. Give it in any one form: Jac, SparseJac, the
// pair JacVec and JacTVec, or Sweep. Derivatives that are left out are estimated
// by finite differences.
type Problem struct {
	// Dim is n. Zero means the length of the starting point.
	Dim int
	// NumConstr is m. Zero means no constraints.
	NumConstr int
	// FuncDim says that f depends on x[:FuncDim] alone. Zero means all of x. Grad may
	// then be given a grad of that length, and Sweep a V, to be read as if zeros followed.
	// It pays when n is huge and FuncDim is not.
	FuncDim int

	// Lower and Upper bound x. Nil, or an infinite element, means no bound. The
	// start is moved inside them, and Auto evaluates nothing outside.
	Lower, Upper []float64
	// ConstrLower and ConstrUpper bound c(x). Equal elements make an equality. If
	// both are nil, c(x) = 0; if one is, that side is open.
	ConstrLower, ConstrUpper []float64

	// Func returns f(x). It may return NaN or +Inf outside the domain of f.
	Func func(x []float64) float64
	// Grad sets grad to ∇f(x). It mostly follows Func at the same x, so the two
	// can share work.
	Grad func(grad, x []float64)
	// Constr sets every element of c to c(x).
	Constr func(c, x []float64)

	// Jac sets the nonzero elements of jac, which arrives zeroed, to J(x).
	Jac func(jac *mat.Dense, x []float64)
	// SparseJac gives J(x) by its nonzero entries.
	SparseJac *SparseJacobian
	// JacVec sets dst, of length m, to J(x)v.
	JacVec func(dst, x, v []float64)
	// JacTVec sets dst, of length n, to J(x)ᵀy.
	JacTVec func(dst, x, y []float64)
	// Sweep does both products in one pass, and returns ‖u‖²; see [Sweep]. It
	// pays when n is so large that memory traffic sets the speed.
	Sweep func(s Sweep) float64
	// Gram sets gram, which arrives zeroed, to J(x)J(x)ᵀ; c holds c(x). Nil means
	// that the matrix is built from products or, when m is large, not at all.
	Gram func(gram *mat.SymDense, x, c []float64)

	// Hessian gives second derivatives, for the methods that can use them.
	Hessian *SparseHessian
	// Lifted gives the same derivatives in a form that stays sparse where Hessian is
	// dense. Auto then uses it in place of Hessian.
	Lifted *LiftedHessian
	// LinearConstraints says that J does not depend on x. Auto can then prove that the constraints have
	// no solution. ConstantHessian says that the Hessian does not either, as in a linear or quadratic
	// program. With both, and with derivatives, Auto solves a convex problem in far fewer steps.
	LinearConstraints, ConstantHessian bool

	// ConstrTerms sets each element of terms to the sum, over the operations that compute that constraint,
	// of the size of each result times that of its effect. Auto then knows the rounding error where large terms
	// cancel, as thrust and weight do in a hover, and need not find it by trial. It may be nil, and set zeros.
	ConstrTerms func(terms, x []float64)

	// ExactDerivatives says that the derivatives come from formulas, so that no message need doubt them.
	ExactDerivatives bool
	// VariableName returns the name of a variable, for messages. Nil means x[0], x[1] and so on.
	VariableName func(j int) string

	// Prepare does any long set-up. A run calls it once, before the other functions.
	// ctx ends with the run's time limit, threads is [Settings.Threads], and hessian
	// says whether the method may ask for second derivatives.
	Prepare func(ctx context.Context, threads int, hessian bool) error

	// Blame says why cᵢ or its gradient is NaN or infinite at x, for the error of a run that
	// ends there. For f, i is −1. Nil, or an empty answer, means that only i is named.
	Blame func(x []float64, i int) string

	// Samples is N when f is the mean of N terms F(·; i). Only the stochastic
	// methods use it.
	Samples int
	// SampleGrad adds weight·∇F(x; i) to grad for each i in batch.
	SampleGrad func(grad, x []float64, batch []int, weight float64)
}

// SparseJacobian gives a Jacobian whose pattern does not depend on x.
type SparseJacobian struct {
	// Pattern returns the zero-based row and column of each entry, in any order.
	// Entries in one position are added. A run calls it at most once.
	Pattern func() (rows, cols []int32)
	// Values sets dst to the entries of J(x), in the order of Pattern.
	Values func(dst, x []float64)
	// Missing lists the rows that Pattern leaves to finite differences. MissingConstr
	// sets c to those constraints alone, in that order.
	Missing       []int32
	MissingConstr func(c, x []float64)
}

// SparseHessian gives the Hessian of the Lagrangian, σ∇²f + Σᵢ λᵢ∇²cᵢ, by its lower
// triangle. The pattern does not depend on x, σ or λ.
type SparseHessian struct {
	// Pattern returns the zero-based row and column of each entry, with row ≥ column,
	// in any order. Entries in one position are added. A run calls it at most once.
	Pattern func() (rows, cols []int32)
	// Values sets dst to the entries at x, in the order of Pattern.
	Values func(dst, x []float64, sigma float64, lambda []float64)
	// GaussNewton may be given if f is a sum of squares. It is Values without the second derivatives
	// of the residuals. Auto takes its steps with it while f falls quickly, and never tests with it.
	GaussNewton func(dst, x []float64, sigma float64, lambda []float64)
}

// LiftedHessian gives the Hessian of the Lagrangian as ZᵀWZ. A function of a long sum has
// a dense Hessian of rank one; with an extra variable for the sum, W is sparse.
//
// W is symmetric, of order n + Extra. Z extends a direction d by the first-order change of
// each extra variable: d[n+i] = Σⱼ G[i][j]·d[j], where j < n + i.
type LiftedHessian struct {
	// Extra is the number of extra variables.
	Extra int
	// Pattern returns the zero-based positions of the entries in the lower triangle of W,
	// and of those of G. Entries in one position are added. A run calls it at most once.
	Pattern func() (wRows, wCols, gRows, gCols []int32)
	// Values sets w and g to the entries at x, in the order of Pattern.
	Values func(w, g, x []float64, sigma float64, lambda []float64)
}

// Sweep asks for one pass over the variables, about the direction
//
//	u = Alpha·V + J(X)ᵀY.
//
// The pass sets JU = J(X)u and, unless Dst is nil, Dst = Keep·X + u. Dst may be
// the same slice as X or V. If C is not nil the pass may also set it to c(Dst), which
// saves a call of Constr, or else must leave it alone.
type Sweep struct {
	Dst, JU, C  []float64
	X, V, Y     []float64
	Keep, Alpha float64
}

// NameVariables lists the first few of the given variables, for a message.
func (p *Problem) NameVariables(variables []int) string {
	const most = 5
	var names []string
	for _, j := range variables[:min(most, len(variables))] {
		if p.VariableName != nil {
			names = append(names, p.VariableName(j))
		} else {
			names = append(names, fmt.Sprintf("x[%d]", j))
		}
	}
	if len(variables) > most {
		names = append(names, fmt.Sprint(len(variables)-most, " more"))
	}
	return strings.Join(names, ", ")
}

// validate checks the problem against a dimension n.
func (p *Problem) validate(n int) error {
	hasJacobian := p.Jac != nil || p.SparseJac != nil || p.JacVec != nil || p.Sweep != nil
	switch {
	case n <= 0:
		return Fail(Invalid, "the starting point is empty")
	case p.Dim != 0 && p.Dim != n:
		return Fail(Invalid, "the starting point has length %d, but Dim is %d", n, p.Dim)
	case p.FuncDim < 0 || p.FuncDim > n:
		return Fail(Invalid, "FuncDim is %d, but there are %d variables", p.FuncDim, n)
	case p.Func == nil:
		return Fail(Invalid, "Func is nil")
	case p.NumConstr < 0:
		return Fail(Invalid, "NumConstr is %d", p.NumConstr)
	case p.NumConstr > 0 && p.Constr == nil:
		return Fail(Invalid, "NumConstr is %d, but Constr is nil", p.NumConstr)
	case p.NumConstr == 0 && (p.Constr != nil || hasJacobian):
		return Fail(Invalid, "constraints are given, but NumConstr is 0")
	case (p.JacVec == nil) != (p.JacTVec == nil):
		return Fail(Invalid, "JacVec and JacTVec must be given together")
	case p.SparseJac != nil && (p.SparseJac.Pattern == nil || p.SparseJac.Values == nil):
		return Fail(Invalid, "SparseJac needs both Pattern and Values")
	case p.SparseJac != nil && len(p.SparseJac.Missing) > 0 && p.SparseJac.MissingConstr == nil:
		return Fail(Invalid, "SparseJac has Missing rows, but no MissingConstr")
	case p.Hessian != nil && (p.Hessian.Pattern == nil || p.Hessian.Values == nil):
		return Fail(Invalid, "Hessian needs both Pattern and Values")
	case p.Lifted != nil && (p.Lifted.Pattern == nil || p.Lifted.Values == nil || p.Lifted.Extra < 0):
		return Fail(Invalid, "Lifted needs both Pattern and Values, and an Extra that is not negative")
	}
	return cmp.Or(
		validateBounds("Lower", p.Lower, n, -1), validateBounds("Upper", p.Upper, n, 1),
		validateBounds("ConstrLower", p.ConstrLower, p.NumConstr, -1), validateBounds("ConstrUpper", p.ConstrUpper, p.NumConstr, 1),
	)
}
