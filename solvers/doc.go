// Package solvers minimises a smooth function subject to constraints:
//
//	minimise f(x) subject to ConstrLower ≤ c(x) ≤ ConstrUpper, Lower ≤ x ≤ Upper.
//
// # To solve a problem
//
// Fill in a [Problem], call [Minimize], and read the [Result]. [Settings] may be nil.
// Derivatives are optional, and [CheckDerivatives] tests those that are given. The
// default method, [Auto], needs no tuning and works in any units. Nothing else here is
// needed. Package model builds a Problem from formulas, with exact derivatives, and a
// [Session] solves one many times.
//
// The packages below this one hold the methods of Liu, Deng, Wang and Wen, "A
// Fixed-Penalty Linearized Augmented Lagrangian Method with Classical Multiplier
// Updates" (arXiv:2608.19847), and its baselines. They take only equalities. Equation
// numbers in these comments are the paper's.
//
// # To write a method
//
// A [Method] gets a [Run], takes its start from it, and reports
// each iterate to its Continue. It evaluates the problem through the [Point] values of
// an [Oracle], which remember what they have computed. [Step] is the paper's linearized
// step. A method that honours bounds and inequalities says so by being a [GeneralMethod].
//
// A method cannot declare success. The run succeeds when its evaluator finds
// R² = ‖∇f + Jᵀλ‖² + ‖c‖² within the tolerance, where J is the Jacobian of c; see
// [Residual]. The one exception is Auto with no tolerance set, which applies a relative test.
package solvers
