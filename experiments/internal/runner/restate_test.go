package runner

import (
	"bytes"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/seeds"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// nested has defined variables out of their order, a range, a bound and starting duals. It is to
// maximise 2x₂ − (x₀ − 3)² − v², with v = x₁ + w, w = x₀x₂, 1 ≤ x₀² + x₂² ≤ 2, x₁ + x₂ = 3 and x₀ ≤ 0.5.
const nested = "g3 1 1 0\n3 2 1 1 1\n1 1\n0 0\n3 3 3\n0 0 0 1\n0 0 0 0 0\n4 3\n0 0\n2 0 0 0 0\n" +
	"V4 0 0\no2\nv0\nv2\nV3 1 0\n1 1\nv4\nC0\no0\no5\nv0\nn2\no5\nv2\nn2\nC1\nn0\n" +
	"O0 1\no16\no0\no5\no0\nv0\nn-3\nn2\no5\nv3\nn2\nd2\n0 0.5\n1 -2\nx3\n0 0.3\n1 1\n2 1.1\nr\n0 1 2\n4 3\nb\n1 0.5\n3\n3\n" +
	"k2\n1\n2\nJ0 2\n0 0\n2 0\nJ1 2\n1 1\n2 1\nG0 3\n0 0\n1 0\n2 2\n"

func TestARestatedFileIsTheRestatedProblem(t *testing.T) {
	m, err := File{"nested", check.WriteFile(t, "nested.nl", nested)}.Open()
	check.OK(t, err)
	plain := driver.Solve(t.Context(), m.Model, driver.Options{})
	for _, variant := range variants {
		for seed := range uint64(5) {
			m.posed = posing{variant, seed}
			r := m.restatement()
			text, err := r.file(m.Path)
			check.OK(t, err)
			read, err := ampl.Read(bytes.NewReader(text))
			check.OK(t, err)
			functions, start := r.problem(m.problem())
			check.OK(t, solvers.CheckDerivatives(functions, start))
			check.AllNear(t, "the start", read.Start, start, 0)
			check.Near(t, "f there", read.Problem().Func(start), functions.Func(start), 1e-9)
			check.AllNear(t, "the starting duals", r.restore(ampl.Solution{Lambda: read.Lambda}).Lambda, m.Lambda, 1e-12)

			fromFile := r.restore(driver.Solve(t.Context(), read, driver.Options{}).Solution)
			check.AllNear(t, "the multipliers of bounds", fromFile.UpperMult, plain.UpperMult, 1e-4)
			for _, s := range []ampl.Solution{fromFile, r.restore(driver.SolveProblem(t.Context(), functions, start, driver.Options{}).Solution)} {
				check.AllNear(t, "x, mapped back", s.X, plain.X, 1e-5)
				check.AllNear(t, "λ, mapped back", s.Lambda, plain.Lambda, 1e-4)
			}
		}
	}
}

func TestEachFormOfTheJacobianIsRestated(t *testing.T) {
	// c = (x₀x₁, x₁ + x₂²)
	at := func(x []float64) *mat.Dense { return mat.NewDense(2, 3, []float64{x[1], x[0], 0, 0, 1, 2 * x[2]}) }
	product := func(dst []float64, a mat.Matrix, v []float64) {
		mat.NewVecDense(len(dst), dst).MulVec(a, mat.NewVecDense(len(v), v))
	}
	for form, p := range map[string]solvers.Problem{
		"dense": {Jac: func(jac *mat.Dense, x []float64) { jac.Copy(at(x)) }},
		"products": {
			JacVec: func(dst, x, v []float64) { product(dst, at(x), v) }, JacTVec: func(dst, x, y []float64) { product(dst, at(x).T(), y) },
		},
		"sweep": {Sweep: func(s solvers.Sweep) float64 {
			u := make([]float64, 3)
			product(u, at(s.X).T(), s.Y)
			for j := range u {
				u[j] += s.Alpha * s.V[j]
			}
			product(s.JU, at(s.X), u)
			copy(s.Dst, u)
			return 0
		}},
	} {
		p.NumConstr, p.Func = 2, func(x []float64) float64 { return x[0] }
		p.Constr = func(c, x []float64) { c[0], c[1] = x[0]*x[1], x[1]+x[2]*x[2] }
		r := otherUnits.draw(p, []float64{1, 2, 3}, seeds.Stream(1, form))
		r.X.Place, r.C.Place = []int{1, 2, 0}, []int{1, 0}
		q, start := r.problem(p)
		check.Equal(t, form+" is kept", q.Jac != nil || q.JacVec != nil, true)
		check.OK(t, solvers.CheckDerivatives(q, start))
	}
}

func TestAVariantChangesOnlyItsOwnPart(t *testing.T) {
	p := solvers.Problem{NumConstr: 9, Lower: make([]float64, 9)}
	for _, v := range variants {
		r := v.draw(p, p.Lower, seeds.Stream(1, ""))
		check.Equal(t, "units", r.F != 1 && r.X.Scale[0] != 1 && r.C.Scale[0] != 1, v == otherUnits)
		check.Equal(t, "order", !slices.IsSorted(r.X.Place) && !slices.IsSorted(r.C.Place), v == otherOrder)
		check.Equal(t, "start", slices.Max(r.Start) > 0, v == movedStart)
		check.Equal(t, "the least of the start, which keeps to its bounds", slices.Min(r.Start), 0)
	}
}

func TestALiftedHessianIsRestated(t *testing.T) {
	sum := func(x []float64) float64 { return x[0] + 2*x[1] }
	p := solvers.Problem{ // f = x₀·s², with s = x₀ + 2x₁
		Func: func(x []float64) float64 { return x[0] * sum(x) * sum(x) },
		Grad: func(grad, x []float64) { grad[0], grad[1] = sum(x)*(sum(x)+2*x[0]), 4*x[0]*sum(x) },
		Lifted: &solvers.LiftedHessian{
			Extra:   1,
			Pattern: func() (_, _, _, _ []int32) { return []int32{2, 2}, []int32{0, 2}, []int32{0, 0}, []int32{0, 1} },
			Values: func(w, g, x []float64, sigma float64, _ []float64) {
				w[0], w[1], g[0], g[1] = 2*sigma*sum(x), 2*sigma*x[0], 1, 2
			},
		},
	}
	r := otherUnits.draw(p, []float64{1, 2}, seeds.Stream(1, ""))
	r.X.Place = []int{1, 0}
	q, start := r.problem(p)
	wRows, wCols, _, gCols := q.Lifted.Pattern()
	q.Hessian = &solvers.SparseHessian{ // ZᵀWZ, for the checker
		Pattern: func() (_, _ []int32) { return []int32{0, 1, 1}, []int32{0, 0, 1} },
		Values: func(dst, y []float64, sigma float64, lambda []float64) {
			w, g := make([]float64, 2), make([]float64, 2)
			q.Lifted.Values(w, g, y, sigma, lambda)
			lifted, z, h := mat.NewSymDense(3, nil), mat.NewDense(3, 2, []float64{1, 0, 0, 1, 0, 0}), new(mat.Dense)
			for k := range 2 {
				lifted.SetSym(int(wRows[k]), int(wCols[k]), w[k])
				z.Set(2, int(gCols[k]), g[k])
			}
			h.Product(z.T(), lifted, z)
			dst[0], dst[1], dst[2] = h.At(0, 0), h.At(1, 0), h.At(1, 1)
		},
	}
	check.OK(t, solvers.CheckDerivatives(q, start))
}
