package ad

import "github.com/nrlalm/nrlalm/solvers"

// Problem returns the evaluator's functions as a problem, which lacks only its bounds.
func (e *Evaluator) Problem() solvers.Problem {
	p := solvers.Problem{Dim: e.n, NumConstr: e.m, Func: e.Objective, Grad: e.Gradient, Prepare: e.Prepare}
	if e.m > 0 {
		p.Constr = e.Constraints
		p.SparseJac = &solvers.SparseJacobian{Pattern: e.JacobianPattern, Values: e.Jacobian}
	}
	if e.hasHessian {
		p.Hessian = &solvers.SparseHessian{Pattern: e.HessianPattern, Values: e.Hessian}
	}
	if e.lift != nil {
		p.Lifted = &solvers.LiftedHessian{Extra: len(e.lift.nodes), Pattern: e.LiftedPattern, Values: e.LiftedHessian}
	}
	return p
}
