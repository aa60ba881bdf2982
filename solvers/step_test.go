package solvers_test

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers"
)

// The step never forms the n × n system, so this does.
func TestStepSolvesTheFullSystem(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		rng := seeds.Stream(rapid.Uint64().Draw(t, "seed"), "step")
		normal := func(n int) vec { return seeds.FillNormal(make(vec, n), rng) }
		m, n := rapid.IntRange(1, 6).Draw(t, "m"), rapid.IntRange(1, 12).Draw(t, "n")
		rho, beta := math.Pow(10, 2*rng.Float64()), math.Pow(10, 3*rng.Float64()-1)
		j, lambda := mat.NewDense(m, n, normal(m*n)), normal(m)
		oracle, err := solvers.NewOracle(rapid.SampledFrom(projection(j, normal(m))).Draw(t, "form"), n)
		check.OK(t, err)
		x, next, step := oracle.At(normal(n)), oracle.NewPoint(), solvers.NewStep(oracle)
		check.OK(t, step.Take(next, x.Slope(lambda), rho, beta))

		p := mat.NewVecDense(n, floats.SubTo(make(vec, n), next.X(), x.X()))
		var r, jp, left mat.VecDense
		r.MulVec(j.T(), mat.NewVecDense(m, floats.AddScaledTo(make(vec, m), lambda, rho, x.C())))
		r.AddVec(&r, mat.NewVecDense(n, x.Grad()))
		r.ScaleVec(-1, &r)
		jp.MulVec(j, p)
		left.MulVec(j.T(), &jp)
		left.ScaleVec(rho, &left)
		left.AddScaledVec(&left, beta, p)
		tolerance := 1e-10 * max(1, r.Norm(2))
		check.AllNear(t, "(βI + ρJᵀJ)p", left.RawVector().Data, r.RawVector().Data, tolerance)
		check.Near(t, "½pᵀr", step.Predicted, mat.Dot(p, &r)/2, tolerance*max(1, p.Norm(2)))
		check.AllNear(t, "c + Jp, for linear c", step.Model, next.C(), tolerance)
	})
}

// A Gram matrix that is slightly off makes the first solve inexact.
func TestStepRefinesOnceAndThenFails(t *testing.T) {
	take := func(relativeError float64) error {
		problem := projection(mat.NewDense(1, 2, vec{3, 4}), vec{1})[0]
		problem.Gram = func(gram *mat.SymDense, _, _ vec) { gram.SetSym(0, 0, 25*(1+relativeError)) }
		oracle, err := solvers.NewOracle(problem, 2)
		check.OK(t, err)
		return solvers.NewStep(oracle).Take(oracle.NewPoint(), oracle.At(vec{1, 1}).Slope(vec{0}), 1, 1)
	}
	check.OK(t, take(1e-7))
	check.Fails(t, take(1e-3), "singular", "after refinement")
}
