package ampl_test

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/ad/formula"
	"github.com/nrlalm/nrlalm/internal/check"
	formulas "github.com/nrlalm/nrlalm/model"
	"github.com/nrlalm/nrlalm/solvers"
)

// unlifted multiplies ZᵀWZ out.
func unlifted(t rapid.TB, p solvers.Problem, x []float64, sigma float64, lambda []float64) []float64 {
	t.Helper()
	n, order := p.Dim, p.Dim+p.Lifted.Extra
	wRows, wCols, gRows, gCols := p.Lifted.Pattern()
	wValues, gValues := filled(len(wRows), math.NaN()), filled(len(gRows), math.NaN())
	p.Lifted.Values(wValues, gValues, x, sigma, lambda)
	w, z := mat.NewSymDense(order, nil), mat.NewDense(order, n, nil)
	for k, value := range wValues {
		i, j := int(wRows[k]), int(wCols[k])
		check.Between(t, "column of W", j, 0, i)
		w.SetSym(i, j, w.At(i, j)+value)
	}
	for j := range n {
		z.Set(j, j, 1)
	}
	for k, value := range gValues { // they come row by row
		i, j := n+int(gRows[k]), int(gCols[k])
		check.Between(t, "column of G", j, 0, i-1)
		for col, entry := range z.RawRowView(j) {
			z.RawRowView(i)[col] += value * entry
		}
	}
	var product mat.Dense
	product.Product(z.T(), w, z)
	return product.RawMatrix().Data
}

// longSums returns models in which functions of sums over n variables make the Hessian dense.
func longSums(n int) map[string]model {
	over := func(term func(tree) tree) tree { return o(sum, each(n, func(j int) tree { return term(v(j)) })...) }
	total, norm := o(sum, each(n, v)...), o(sqrt, over(square))
	partialSums := each(n, func(k int) tree { return o(plus, v(n+k-1), v(k)) })
	partialSums[0] = v(0)
	return map[string]model{
		"square":         {n: n, objective: o(plus, over(square), square(o(minus, total, num(1))))},
		"log-sum-exp":    {n: n, objective: o(ln, over(func(x tree) tree { return o(exp, x) }))},
		"2-norm limit":   {n: n, objective: total, constraints: []tree{norm}},
		"variance":       {n: n, defined: []tree{total}, objective: over(func(x tree) tree { return square(o(minus, x, v(n))) })},
		"sum in a sum":   {n: n, defined: []tree{norm}, maximize: true, objective: o(ln, over(func(x tree) tree { return o(cosh, o(times, x, v(n))) }))},
		"partial sums":   {n: n, defined: partialSums, objective: square(v(2*n - 1))},
		"a shared sum":   {n: n, defined: []tree{over(square)}, objective: o(times, v(0), v(n)), constraints: []tree{v(n), square(v(n))}},
		"an idle branch": {n: n, objective: o(ifElse, o(less, v(0), num(0)), square(over(func(x tree) tree { return o(sqrt, o(negate, x)) })), square(total))},
	}
}

func TestLiftedHessianIsTheHessian(t *testing.T) {
	for name, m := range longSums(150) {
		t.Run(name, func(t *testing.T) {
			p, x, lambda := m.read(t).Problem(), make([]float64, m.n), filled(len(m.constraints), -0.5)
			for j := range x {
				x[j] = (2 + math.Sin(float64(j))) / 10
			}
			check.AllNear(t, "ZᵀWZ", unlifted(t, p, x, 0.75, lambda), evaluate(t, p, x, 0.75, lambda).hessian, 1e-10)
		})
	}
}

func TestRandomLiftedHessians(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		m := model{n: 70}
		for k := range 1 + r.IntN(4) {
			mean := o(sum, each(m.n, func(j int) tree { return o(times, v(j), randomTree(r, m.n+k, r.IntN(4))) })...)
			m.defined = append(m.defined, o(over, mean, num(float64(m.n))))
		}
		last := m.n + len(m.defined) - 1
		function := func(int) tree { return o(times, v(m.n+r.IntN(len(m.defined))), randomTree(r, last+1, r.IntN(30))) }
		m.objective, m.constraints = o(plus, square(v(last)), function(0)), each(r.IntN(3), function)
		p, x, lambda := m.read(t).Problem(), make([]float64, m.n), filled(len(m.constraints), 2)
		for j := range x {
			x[j] = 2*r.Float64() - 1
		}
		if p.Lifted == nil {
			t.Skip("the sums have lost their terms to constants")
		}
		check.AllNear(t, "ZᵀWZ", unlifted(t, p, x, 0.5, lambda), evaluate(t, p, x, 0.5, lambda).hessian, 1e-11)
	})
}

// So many sums overlap that the dense Hessian is the better form, as long as it fits.
func TestOverlappingSumsAreLiftedAsALastResort(t *testing.T) {
	const n = 100
	m := model{n: n, objective: o(sum, each(20, func(i int) tree {
		return square(o(sum, each(80, func(j int) tree { return v(i + j) })...))
	})...)}
	dense, x := m.read(t).Problem(), filled(n, 0.5)
	check.Equal(t, "lifted with room", dense.Lifted, nil)
	g, err := m.graph(t, 2000)
	check.OK(t, err)
	check.AllNear(t, "ZᵀWZ", unlifted(t, formulas.Bind(g.NewEvaluator(), formula.Names{}, nil, nil, nil, nil), x, 1, nil), evaluate(t, dense, x, 1, nil).hessian, 0)
}

// At the first size the dense Hessian is on offer too, and must cost nothing.
func TestLongSumsTakeLinearRoom(t *testing.T) {
	for _, n := range []int{8000, 16_000} {
		for name, m := range longSums(n) {
			text := m.encode(nil)
			room := allocated(func() {
				p := read(t, text).Problem()
				check.OK(t, p.Prepare(t.Context(), 1, true))
				w, _, g, _ := p.Lifted.Pattern()
				check.Between(t, name+": entries of W and G", len(w)+len(g), n, 6*n)
				check.Equal(t, name+": there is a Hessian", p.Hessian != nil, n == 8000)
			})
			check.Between(t, name+": bytes allocated per byte of the file", room/len(text), 1, 150)
		}
	}
}
