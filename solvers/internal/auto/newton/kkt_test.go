package newton_test

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl"
)

// The dense matrix has the variables, the slacks and the constraints, in that order. Its H
// has uuᵀ − wwᵀ in it, which the sparse one gets as two extra rows.
func TestTheSolutionAndTheInertiaAreThoseOfTheDenseMatrix(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n, rng := rapid.IntRange(1, 6).Draw(t, "n"), seeds.Stream(rapid.Uint64().Draw(t, "seed"), "kkt")
		p := &scaled.Problem{N: n, M: rapid.IntRange(0, n).Draw(t, "m")}
		beta, delta := rapid.SampledFrom(vec{0, 10}).Draw(t, "β"), rapid.SampledFrom(vec{0, 0.1}).Draw(t, "δ")
		for i := range int32(p.M) {
			if rapid.Bool().Draw(t, "inequality") {
				p.SlackRows = append(p.SlackRows, i)
			}
		}
		dim, order := p.Dim(), p.Dim()+p.M
		dense, sigma := mat.NewSymDense(order, nil), make(vec, dim)
		add := func(i, j int, value float64) { dense.SetSym(i, j, dense.At(i, j)+value) }
		var pattern hessian.Pattern
		var h, jac vec
		enter := func(i, j int, value float64) float64 {
			pattern.Rows, pattern.Cols, h = append(pattern.Rows, int32(i)), append(pattern.Cols, int32(j)), append(h, value)
			return value
		}
		for j := range n {
			for i := j; i < n; i++ {
				add(i, j, enter(i, j, rng.NormFloat64()))
			}
			for i := range p.M {
				p.Jacobian.Rows, p.Jacobian.Cols = append(p.Jacobian.Rows, int32(i)), append(p.Jacobian.Cols, int32(j))
				jac = append(jac, rng.NormFloat64())
				add(dim+i, j, jac[len(jac)-1])
			}
		}
		if rapid.Bool().Draw(t, "extra rows") {
			for k, sign := range (vec{1, -1}) {
				u := mat.NewVecDense(order, nil)
				for j := range n {
					u.SetVec(j, enter(n+k, j, rng.NormFloat64()))
				}
				dense.SymRankOne(dense, sign, u)
			}
			pattern.Rows, pattern.Cols = append(pattern.Rows, int32(n), int32(n+1)), append(pattern.Cols, int32(n), int32(n+1))
			pattern.Extra, pattern.Negative, pattern.Constant = 2, 1, vec{-1, 1}
		}
		for j := range sigma {
			sigma[j] = 0.1 + rng.Float64()
			add(j, j, sigma[j]+beta)
		}
		for k, i := range p.SlackRows {
			add(dim+int(i), n+k, -1)
		}
		for i := dim; i < order; i++ {
			add(i, i, -delta)
		}

		matrix, err := newton.NewMatrix(p, pattern, newton.Analysis{}, ldl.Options{})
		check.OK(t, err)
		matrix.Set(h, jac, sigma)
		inertia, err := matrix.Factor(beta, delta)
		check.OK(t, err)
		var eigen mat.EigenSym
		eigen.Factorize(dense, false)
		if eigen.Values(nil)[p.M] < 0 {
			check.Equal(t, "inertia", inertia, newton.Indefinite)
			return
		}
		check.Equal(t, "inertia", inertia, newton.Correct)
		got, want := seeds.FillNormal(make(vec, order), rng), mat.NewVecDense(order, nil)
		check.OK(t, want.SolveVec(dense, mat.NewVecDense(order, got)))
		check.Equal(t, "accurate", matrix.Solve(got[:dim], got[dim:], got[:dim], got[dim:], 1e-10), true)
		check.AllNear(t, "the solution", got, want.RawVector().Data, 1e-7*want.Norm(2))
	})
}

// twoRows returns the matrix with H = 0 and Σ = I, for a J with an entry of 1 in each of two rows.
func twoRows(t *testing.T, earlier newton.Analysis, cols ...int32) *newton.Matrix {
	p := &scaled.Problem{N: 3, M: 2, Jacobian: core.Pattern{Rows: []int32{0, 1}, Cols: cols}}
	matrix, err := newton.NewMatrix(p, hessian.Pattern{}, earlier, ldl.Options{})
	check.OK(t, err)
	matrix.Set(nil, vec{1, 1}, vec{1, 1, 1})
	return matrix
}

func TestARepeatedRowNeedsDelta(t *testing.T) {
	for delta, want := range map[float64]newton.Inertia{0: newton.RankDeficient, 1e-8: newton.Correct} {
		inertia, err := twoRows(t, newton.Analysis{}, 0, 0).Factor(0, delta)
		check.OK(t, err)
		check.Equal(t, "inertia", inertia, want)
	}
}

func TestAnAnalysisIsReusedOnlyForItsOwnPattern(t *testing.T) {
	first := twoRows(t, newton.Analysis{}, 0, 1)
	check.Equal(t, "the zero analysis fits", newton.Analysis{}.Fits(first), false)
	for column, want := range map[int32]vec{1: {5, 7, 0}, 2: {5, 0, 7}} {
		matrix := twoRows(t, first.Analysis(), 0, column)
		check.Equal(t, "it is reused", matrix.Analysis() == first.Analysis(), column == 1)
		_, err := matrix.Factor(0, 0)
		check.OK(t, err)
		p, q := make(vec, 3), vec{5, 7}
		matrix.Solve(p, q, p, q, 1e-10)
		check.AllNear(t, "the shortest solution of Jp = b", p, want, 1e-14)
	}
}
