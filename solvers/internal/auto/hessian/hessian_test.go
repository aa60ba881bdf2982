package hessian_test

import (
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

type vec = []float64

var sq = autotest.Sq

// sizes has one for the dense BFGS matrix, and one for that of limited memory.
var sizes = []int{4, scaled.FewVariables + 1}

// chain has a tridiagonal Hessian, which is positive definite if the sign is 1.
func chain(n int, sign complex128) autotest.Problem {
	return autotest.Problem{
		F: func(x autotest.X) (sum complex128) {
			for j := 1; j < n; j++ {
				sum += sq(x[j]-x[j-1]) + sq(sq(x[j]))
			}
			return sign * sum
		},
		C: []autotest.Function{func(x autotest.X) complex128 { return sq(x[0]) * x[1] }}, Start: slices.Repeat(vec{1}, n), NoHessian: true,
	}
}

// matrix returns the H for which a model stands, as the Schur complement of its extra rows.
func matrix(t *testing.T, model hessian.Model, at *scaled.Point, sigma float64, y vec) *mat.Dense {
	values, err := model.At(at, sigma, y)
	check.OK(t, err)
	pattern, n := model.Pattern(), at.Problem.N
	full := mat.NewSymDense(n+pattern.Extra, nil)
	for k, value := range slices.Concat(values, pattern.Constant) {
		i, j := int(pattern.Rows[k]), int(pattern.Cols[k])
		full.SetSym(i, j, full.At(i, j)+value)
	}
	h := mat.DenseCopyOf(full.SliceSym(0, n))
	for k := n; k < n+pattern.Extra; k++ { // the extra block is diagonal
		row := mat.NewVecDense(n, mat.Row(nil, k, full)[:n])
		h.RankOne(h, -1/full.At(k, k), row, row)
	}
	return h
}

// walk shows a new quasi-Newton model five steps. It returns the last, and the change in ∇f + Jᵀy over it.
func walk(t *testing.T, p autotest.Problem, y vec) (model hessian.QuasiNewton, at *scaled.Point, step, change *mat.VecDense) {
	x, next := p.Iterate(t, 0)
	n := len(x.V)
	model, step, change = hessian.New(x.Problem, 3).(hessian.QuasiNewton), mat.NewVecDense(n, nil), mat.NewVecDense(n, nil)
	model.Reset(1)
	for k := range 5 {
		for j := range n {
			step.SetVec(j, core.Weight(k, j)/20)
		}
		check.Equal(t, "finite", next.Move(x, step.RawVector().Data, 1) && next.Differentiate(), true)
		model.Learn(x.Point, next.Point, y)
		x, next = next, x
	}
	x.LagrangianGrad(x.Dual, 1, y)
	next.LagrangianGrad(next.Dual, 1, y)
	floats.SubTo(change.RawVector().Data, x.Dual, next.Dual)
	return model, x.Point, step, change
}

func TestQuasiNewtonModelsMeetTheSecantEquation(t *testing.T) {
	for _, n := range sizes {
		model, at, step, change := walk(t, chain(n, 1), vec{0.5})
		var product mat.VecDense
		product.MulVec(matrix(t, model, at, 1, nil), step)
		check.AllNear(t, "Hs", product.RawVector().Data, change.RawVector().Data, 1e-10)
	}
}

func TestQuasiNewtonModelsStayPositiveOnAConcaveFunction(t *testing.T) {
	for _, n := range sizes {
		model, at, _, _ := walk(t, chain(n, -1), vec{0})
		check.Equal(t, "positive definite", new(mat.Cholesky).Factorize(mat.NewSymDense(n, matrix(t, model, at, 1, nil).RawMatrix().Data)), true)
	}
}

func TestAResumedModelIsTheSameAndSharesNothing(t *testing.T) {
	for _, n := range sizes {
		model, at, _, _ := walk(t, chain(n, 1), vec{0.5})
		want, resumed := matrix(t, model, at, 1, nil), hessian.New(at.Problem, 3).(hessian.QuasiNewton)
		resumed.Reset(1)
		resumed.Resume(model.State())
		model.Reset(7)
		check.Equal(t, "the same H", mat.Equal(matrix(t, resumed, at, 1, nil), want), true)
		check.Equal(t, "H = 7I after a reset", mat.Equal(matrix(t, model, at, 1, nil), mat.NewDiagDense(n, slices.Repeat(vec{7}, n))), true)
	}
}

func TestTooLargeACurvatureShrinksInEveryDirection(t *testing.T) {
	p := autotest.Problem{F: func(x autotest.X) complex128 { return sq(sq(x[0])) + sq(sq(x[1])) }, Start: vec{8, 8}, NoHessian: true}
	x, next := p.Iterate(t, 0)
	model, across := hessian.New(x.Problem, 1).(hessian.QuasiNewton), vec{}
	model.Reset(1)
	for range 4 {
		check.Equal(t, "finite", next.Move(x, vec{-x.V[0], 0}, 0.5) && next.Differentiate(), true)
		model.Learn(x.Point, next.Point, nil)
		x, next, across = next, x, append(across, matrix(t, model, x.Point, 1, nil).At(1, 1))
	}
	check.Between(t, "the curvature across the steps, over its first value", across[3]/across[0], 0, 0.5)
}

func TestDifferencesGiveTheExactHessianAndItsPattern(t *testing.T) {
	const n, sigma = 30, 2
	p, y := chain(n, 1), vec{3}
	p.NoHessian, p.Start[0], p.Lower, p.Upper = false, 0, slices.Repeat(vec{-1}, n), slices.Repeat(vec{1}, n) // most start on a bound
	x, spare := p.Iterate(t, 0)
	exact := matrix(t, hessian.New(x.Problem, 1), x.Point, sigma, y)
	model, err := hessian.NewDifferencer(spare.Point, t.Context().Err).Model(x.Point)
	check.OK(t, err)
	check.Equal(t, "entries", len(model.Pattern().Rows), 2*n-1)
	check.AllNear(t, "H", matrix(t, model, x.Point, sigma, y).RawMatrix().Data, exact.RawMatrix().Data, 1e-3)
}
