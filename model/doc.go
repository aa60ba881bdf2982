// Package model states an optimisation problem by its formulas, and gives the solvers
// its exact sparse first and second derivatives.
//
//	m := model.New()
//	x := m.Vars("x", 4).Bounds(1, 5).Start(1, 5, 5, 1)
//	m.Minimize(x[0].Mul(x[3]).Mul(model.Sum(x[:3]...)).Add(x[2]))
//	m.Constrain("product", model.Prod(x...).AtLeast(25))
//	m.Constrain("sphere", model.Dot(x, x).Equals(40))
//	solution, err := m.Solve(ctx, nil, nil)
//
// # Notation
//
// Variables, parameters and all that is made of them are of one type, [Expr]. A chain of
// its methods reads from left to right, without precedence: a.Add(b).Mul(c) is (a + b)·c.
// A method with a short name takes an expression, and one with a whole word a number:
//
//	operand   +      −       ×       ÷      =        ≤        ≥
//	Expr      Add    Sub     Mul     Div    Eq       Le       Ge
//	float64   Plus   Minus   Times   Over   Equals   AtMost   AtLeast
//
// An expression may be used any number of times, and a large one is then evaluated once.
//
// # Mistakes
//
// No operator returns an error. A mistake, such as a variable of another model, a constant
// that is NaN or two vectors of unequal length, spoils each expression that is made from
// it. If one of those enters a model, [Model.Solve] returns an error that says what was
// wrong, and on which line of the program.
//
// # After the solve
//
// An objective that is stated with [Model.Fit] gives error bars, by [Solution.StdErr].
// [Solution.Derivative] tells how the answer moves with a parameter.
//
// # Solving again
//
// A parameter is a number that [Expr.Set] changes between solves. Bounds may change too.
// Neither compiles the model again, and the next solve starts from the last solution.
// A controller also has [Model.Shift], and [Constraint.Soft].
package model
