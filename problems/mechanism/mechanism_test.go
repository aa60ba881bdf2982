package mechanism_test

import (
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/mechanism"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestWaveKeepsItsConstants(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		wave := mechanism.Wave{Tilt: rapid.Float64Range(0.01, 1.5).Draw(t, "θ"), Height: rapid.Float64Range(0.01, 2).Draw(t, "ε")}
		problem, r := wave.Problem(), wave.Regularity()
		var x, grad, jacobian [2][]float64
		for i := range x {
			x[i] = rapid.SliceOfN(rapid.Float64Range(-4, 4), 2, 2).Draw(t, "x")
			grad[i], jacobian[i] = make([]float64, 2), make([]float64, 2)
			problem.Grad(grad[i], x[i])
			problem.JacTVec(jacobian[i], x[i], []float64{1})
		}
		const rounding = 1e-12
		apart := floats.Distance(x[0], x[1], 2)
		check.OK(t, solvers.CheckDerivatives(problem, x[0]))
		check.Between(t, "f", problem.Func(x[0]), r.FLow, -r.FLow)
		check.Between(t, "‖∇f‖", floats.Norm(grad[0], 2), 0, r.G+rounding)
		check.Between(t, "‖J‖", floats.Norm(jacobian[0], 2), r.Sigma-rounding, r.M+rounding)
		check.Between(t, "change in ∇f", floats.Distance(grad[0], grad[1], 2), 0, r.Lf*apart+rounding)
		check.Between(t, "change in J", floats.Distance(jacobian[0], jacobian[1], 2), 0, r.Lc*apart+rounding)
	})
}

func TestABatchIsTheSumOfItsSamples(t *testing.T) {
	in := mechanism.New(3)
	problem, _ := in.Noisy(0.5)
	batch, together, singly := []int{4, 5, 4, 9, 9, 0, 1}, make([]float64, mechanism.N), make([]float64, mechanism.N)
	problem.SampleGrad(together, in.Start(), batch, 2)
	for i := range batch {
		problem.SampleGrad(singly, in.Start(), batch[i:i+1], 2)
	}
	check.AllNear(t, "gradient", together, singly, 1e-14)
}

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
