// Package solvers minimises a smooth function subject to equality constraints:
//
//	minimise f(x) subject to c(x) = 0.
//
// # Solving a problem
//
// Fill in a [Problem] and call [Minimize]. Derivatives are optional, and
// [CheckDerivatives] tests those that are given. The default method, [Auto], needs
// no tuning. The packages below this one hold the methods of Liu, Deng, Wang and
// Wen, "A Fixed-Penalty Linearized Augmented Lagrangian Method with Classical
// Multiplier Updates" (arXiv:2608.19847), and its baselines. Equation numbers in
// these comments are the paper's.
//
// A run succeeds when R² = ‖∇f + Jᵀλ‖² + ‖c‖² is within the tolerance, where J is
// the Jacobian of c. That is judged here, never by the method. R² is absolute, so
// scale f and c to make it meaningful.
//
// # Writing a method
//
// A [Method] gets a [Run], takes its start from it, and reports each iterate to
// [Run.Continue]. It evaluates the problem through [Point] values, which remember
// what they have computed. [Step] is the paper's linearized step.
package solvers
