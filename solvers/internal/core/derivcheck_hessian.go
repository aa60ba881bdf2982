package core

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// hessian checks the Hessian of f, and then that of each constraint.
func (c *derivativeChecker) hessian() error {
	n, m := len(c.at.x), c.problem.NumConstr
	oracle, err := NewOracle(c.problem, n)
	if err != nil {
		return err
	}
	oracle.adaptDifferences()
	rows, cols, err := oracle.HessPattern()
	if rows == nil {
		return err
	}
	point, values := oracle.NewPoint(), make([]float64, len(rows))
	for i := -1; i < m; i++ {
		name, sigma, lambda := "Hessian of f", 1.0, make([]float64, m)
		if i >= 0 {
			name, sigma, lambda[i] = fmt.Sprintf("Hessian of c[%d]", i), 0, 1
		}
		// The Hessian is the Jacobian of the gradient.
		gradient := c.bare
		gradient.NumConstr, gradient.Constr = n, func(dst, x []float64) {
			copy(point.Edit(), x)
			point.AddJacTVec(dst, sigma, point.Grad(), lambda)
		}
		differenced, err := NewOracle(gradient, n)
		if err != nil {
			return err
		}
		differenced.adaptDifferences()
		at, estimate, given := differenced.At(c.at.x), mat.NewDense(n, n, nil), mat.NewSymDense(n, nil)
		at.JacValues(estimate.RawMatrix().Data)

		copy(point.Edit(), c.at.x)
		point.HessValues(values, sigma, lambda)
		for k, value := range values {
			given.SetSym(int(rows[k]), int(cols[k]), given.At(int(rows[k]), int(cols[k]))+value)
		}
		size := floats.Norm(at.C(), math.Inf(1))
		if oracle.differ != nil { // differences of differences are that much less accurate
			size = 1e4 * (size + math.Abs(c.at.F()) + floats.Norm(c.at.C(), math.Inf(1)))
		}
		for row := range n {
			if !oracle.isFixed(row) {
				c.compare(name, row, mat.Row(nil, row, given)[:row+1], estimate.RawRowView(row)[:row+1], size)
			}
		}
	}
	return nil
}
