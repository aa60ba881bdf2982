package mechanism_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestOraclesAndRegularity(t *testing.T) {
	in := mechanism.New(3)
	problem, noise := in.Noisy(0.5)
	c := make([]float64, mechanism.M)
	problem.Constr(c, in.Start())
	check.Near(t, "‖c(x₀)‖", floats.Norm(c, 2), 0, 1e-14)

	x := seeds.FillNormal(make([]float64, mechanism.N), seeds.Stream(1, "x"))
	check.OK(t, solvers.CheckDerivatives(problem, x))

	gram, regularity := mat.NewSymDense(mechanism.M, nil), mechanism.Regularity()
	problem.Gram(gram, x, nil)
	var eigen mat.EigenSym
	eigen.Factorize(gram, false)
	for _, value := range eigen.Values(nil) {
		check.Between(t, "squared singular value", value, regularity.Sigma*regularity.Sigma, regularity.M*regularity.M)
	}

	exact := make([]float64, mechanism.N)
	problem.Grad(exact, x)
	for i := range problem.Samples {
		sampled := make([]float64, mechanism.N)
		problem.SampleGrad(sampled, x, []int{i}, 1)
		check.Between(t, "noise in one gradient", floats.Distance(sampled, exact, 2), 1e-9, noise.SigmaF)
	}
}
