package matrixfree

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// system is the matrix of the KKT conditions with βI in place of the Hessian, for the test of
// termination. It is solved by products with J, and all the variables share one unit.
type system struct {
	x    *core.Point
	beta float64
}

func (s *system) Linearize(x *core.Point, _, curvature []float64) error {
	s.x = x
	for j, v := range x.X() {
		curvature[j] = s.beta * math.Abs(v)
	}
	return nil
}

func (s *system) Factor(_ []bool, terms []float64, _ float64, _ bool, unit, reach []float64) (convex bool, err error) {
	size := cmp.Or(kernels.MaxAbs(terms[:len(reach)])/s.beta, 1)
	for j := range reach {
		unit[j], reach[j] = size, cmp.Or(terms[j]/s.beta, size)
	}
	for i := len(reach); i < len(unit); i++ {
		unit[i] = s.beta * size * size / cmp.Or(terms[i], 1)
	}
	return true, nil
}

// Solve finds q from JJᵀq = Ja − βb, and then p = (a − Jᵀq)/β.
func (s *system) Solve(r []float64, _ bool) (exact bool) {
	a, b := r[:len(s.x.X())], r[len(s.x.X()):]
	rhs, left := make([]float64, len(b)), slices.Clone(b)
	s.x.JacVec(rhs, a)
	kernels.AddScaled(rhs, -s.beta, b)
	if s.x.SolveRidged(b, rhs, 0) != nil {
		clear(r)
		return false
	}
	s.x.GramTimes(left, b)
	kernels.AddScaled(left, -1, rhs)
	exact = kernels.Norm(left) <= kernels.Norm(rhs)/100
	kernels.Scale(rhs, -1/s.beta, b)
	s.x.AddJacTVec(a, 1/s.beta, a, rhs)
	return exact
}

// Damped leaves all of the solution, since this system cannot tell which directions are singular.
func (*system) Damped([]float64) {}
