package logistic

import (
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/solvers"
)

// DrawOnSphere is [Draw] without the random rows Ax = b, so that ‖x‖ = 1 is the only
// constraint. A seed holds out the same rows in both.
func DrawOnSphere(set *datasets.Set, seed uint64, space Space) (*Instance, error) {
	return drawOnSphere(set, seeded(seed), space)
}

// DrawAuthorsOnSphere is to [DrawAuthors] what [DrawOnSphere] is to [Draw].
func DrawAuthorsOnSphere(set *datasets.Set, space Space) (*Instance, error) {
	return drawOnSphere(set, newAuthors(), space)
}

func drawOnSphere(set *datasets.Set, by chance, space Space) (*Instance, error) {
	if _, err := positiveLabel(set); err != nil {
		return nil, err
	}
	return drawWith(set, nil, by, space)
}

// Unconstrained returns the instance's loss alone: plain logistic regression, without
// an intercept or a penalty. Start it from zero, since nothing moves an untouched column.
func (in *Instance) Unconstrained() solvers.Problem {
	problem := in.Problem()
	return solvers.Problem{Dim: problem.Dim, Func: problem.Func, Grad: problem.Grad}
}
