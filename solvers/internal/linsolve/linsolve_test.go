package linsolve

import (
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
)

func TestSparseGramSolvesAnyPattern(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, n := rapid.IntRange(1, 30).Draw(t, "m"), rapid.IntRange(1, 30).Draw(t, "n")
		rng, j, shift := seeds.Stream(rapid.Uint64().Draw(t, "seed"), "gram"), mat.NewDense(m, n, nil), 0.01
		var rows, cols []int32
		var values []float64
		for i := range m {
			for _, col := range append(rng.Perm(n - 1)[:min(n-1, 2)], n-1) { // the last column is dense
				j.Set(i, col, rng.NormFloat64())
				rows, cols, values = append(rows, int32(i)), append(cols, int32(col)), append(values, j.At(i, col))
			}
		}
		gram, err := NewSparseGram(m, n, rows, cols, nil)
		check.OK(t, err)
		check.OK(t, gram.Factor(values, shift))
		rhs, w := seeds.FillNormal(make([]float64, m), rng), mat.NewVecDense(m, nil)
		gram.Solve(w.RawVector().Data, rhs)

		var transposed, product mat.VecDense
		transposed.MulVec(j.T(), w)
		product.MulVec(j, &transposed)
		product.AddScaledVec(&product, shift, w)
		check.AllNear(t, "(JJᵀ + shift·I)w", product.RawVector().Data, rhs, 1e-7)
	})
}
