package ampl_test

import (
	"bytes"
	"fmt"
	"math"
	"runtime"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/ad"
	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/nl"
	"github.com/nrlalm/nrlalm/problems/ampl"
)

// allocated returns the bytes that work allocates.
func allocated(work func()) int {
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	work()
	runtime.ReadMemStats(&after)
	return int(after.TotalAlloc - before.TotalAlloc)
}

func nest(depth int, inner tree, wrap func(tree, int) tree) tree {
	for k := range depth {
		inner = wrap(inner, k)
	}
	return inner
}

// largeModel has a known objective and sum of the Hessian's entries where x is all ones.
type largeModel struct {
	name string
	model
	f, hessianSum  float64
	hessianEntries int
}

// largeModels would each take quadratic time or room in some simpler scheme.
func largeModels(n int) []largeModel {
	size := float64(n)
	squares := each(n, func(j int) tree { return square(v(j)) })
	prefixSums := each(n, func(k int) tree { return o(plus, v(n+k-1), square(v(k))) })
	prefixSums[0] = square(v(0))
	wide := o(sum, each(20, v)...)
	absChain := each(n, func(k int) tree { return o(abs, v(19+k)) })
	absChain[0] = wide
	exponential := o(exp, o(minus, wide, num(20)))
	return []largeModel{
		{"list", model{n: n, objective: o(sum, squares...)}, size, 2 * size, n},
		{"nested sum", model{n: n, objective: o(negate, nest(n, num(0), func(t tree, j int) tree { return o(minus, t, squares[j]) }))}, size, 2 * size, n},
		{"nested functions", model{n: 1, objective: nest(n, square(v(0)), func(t tree, _ int) tree { return o(abs, t) })}, 1, 2, 1},
		{"maximum", model{n: n, objective: o(greatest, append(squares, num(2))...)}, 2, 0, n},
		{"prefix sums", model{n: n, defined: prefixSums, objective: v(2*n - 1)}, size, 2 * size, n},
		{"rows on a chain", model{n: 20, defined: absChain, constraints: each(n/10, func(i int) tree { return v(20 + 10*i) }), objective: square(v(19 + n))}, 400, 420, 210},
		{"square of many groups", model{n: 20, objective: square(o(sum, each(n/10, func(int) tree { return exponential })...))}, size * size / 100, 210 * 4 * size * size / 100, 210},
	}
}

func TestLargeModelsTakeLinearRoom(t *testing.T) {
	for _, c := range largeModels(50_000) {
		t.Run(c.name, func(t *testing.T) {
			text, x := c.encode(nil), filled(c.n, 1)
			room := allocated(func() {
				p := read(t, text).Problem()
				check.Near(t, "f", p.Func(x), c.f, 1e-9*c.f)
				p.Grad(make([]float64, c.n), x)
				if p.NumConstr > 0 {
					rows, _ := p.SparseJac.Pattern()
					jacobian := make([]float64, len(rows))
					p.SparseJac.Values(jacobian, x)
					check.AllNear(t, "Jacobian", jacobian, filled(20*p.NumConstr, 1), 0)
				}
				rows, _ := p.Hessian.Pattern()
				hessian, total := make([]float64, len(rows)), 0.0
				p.Hessian.Values(hessian, x, 1, make([]float64, p.NumConstr))
				for _, entry := range hessian {
					total += entry
				}
				check.Equal(t, "entries of the Hessian", len(rows), c.hessianEntries)
				check.Near(t, "their sum", total, c.hessianSum, 1e-9*c.hessianSum)
			})
			check.Between(t, "bytes allocated per byte of the file", room/len(text), 1, 100)
		})
	}
}

func TestVastHessianIsLeftOut(t *testing.T) {
	const n = 50_000
	prefixSums := each(n, func(k int) tree { return o(plus, v(n+k-1), v(k)) })
	prefixSums[0] = v(0)
	for _, m := range []model{
		{n: n, objective: square(o(sum, each(n, v)...))},
		{n: n, defined: prefixSums, objective: square(v(2*n - 1))},
	} {
		text := m.encode(nil)
		room := allocated(func() {
			p := read(t, text).Problem()
			check.Equal(t, "Hessian", p.Hessian, nil)
			grad := make([]float64, n)
			p.Grad(grad, filled(n, 1))
			check.AllNear(t, "gradient", grad, filled(n, 2*n), 0)
		})
		check.Between(t, "bytes allocated per byte of the file", room/len(text), 1, 100)
	}
}

// graph lays the model out as the package does, but with a limit of its own.
func (m model) graph(t *testing.T, maxFill int64) (*ad.Graph, error) {
	t.Helper()
	var splitter *ad.Splitter
	text := m.encode(nil)
	file, err := nl.Parse(bytes.NewReader(text), int64(len(text)), 0, func(size expr.Size) expr.Sink {
		splitter = ad.NewSplitter(t.Context(), size, 0)
		return splitter
	})
	check.OK(t, err)
	return splitter.Finish(file.Maximize, file.Linear, file.Terms, maxFill)
}

// The limit is lowered, as a model that meets the real one takes a while.
func TestFillIsCounted(t *testing.T) {
	const n = 100
	halves := []tree{o(sum, each(n/2, v)...), o(sum, each(n/2, func(j int) tree { return v(n/2 + j) })...)}
	product := model{n: n, defined: halves, objective: o(times, v(n), v(n+1))}                   // 2,500 entries
	rows := model{n: n, defined: halves, constraints: each(100, func(int) tree { return v(n) })} // 5,000 entries
	for _, c := range []struct {
		model
		maxFill           int64
		jacobian, hessian bool
	}{{product, 2600, true, true}, {product, 2400, true, false}, {rows, 5000, true, true}, {rows, 1000, false, false}} {
		g, err := c.graph(t, c.maxFill)
		jacobian, hessian := err == nil, err == nil && g.HasHessian()
		check.Equal(t, fmt.Sprint("what fits in ", c.maxFill), [2]bool{jacobian, hessian}, [2]bool{c.jacobian, c.hessian})
	}
}

func TestNestingHasALimit(t *testing.T) {
	nested := func(depth int) []byte {
		return bytes.Replace(model{n: 1, objective: v(0)}.encode(nil), []byte("v0\n"), []byte(strings.Repeat("o15\n", depth)+"v0\n"), 1)
	}
	check.Equal(t, "f at the limit", read(t, nested(ampl.MaxDepth)).Problem().Func([]float64{math.Pi}), math.Pi)
	_, err := ampl.Read(bytes.NewReader(nested(ampl.MaxDepth + 1)))
	check.Fails(t, err, "line 1000012", "nested more than 1000000 deep")
}

// control is a model that repeats a few shapes, as discretised ones do.
func control(n int) model {
	m := model{n: 2*n + 1, objective: o(sum, each(2*n, func(j int) tree { return square(o(minus, v(j), num(0.1*float64(j)))) })...)}
	m.constraints = each(n, func(i int) tree {
		return o(minus, o(minus, v(2*i+2), v(2*i)), o(times, num(0.01), o(times, v(2*i+1), o(sin, v(2*i)))))
	})
	return m
}

func BenchmarkRead(b *testing.B) {
	text := control(10_000).encode(nil)
	b.SetBytes(int64(len(text)))
	for b.Loop() {
		read(b, text).Problem().Hessian.Pattern()
	}
}

func BenchmarkEvaluate(b *testing.B) {
	p := control(10_000).read(b).Problem()
	jacobianRows, _ := p.SparseJac.Pattern()
	hessianRows, _ := p.Hessian.Pattern()
	x, grad, c := filled(p.Dim, 0.5), make([]float64, p.Dim), make([]float64, p.NumConstr)
	jacobian, hessian := make([]float64, len(jacobianRows)), make([]float64, len(hessianRows))
	for b.Loop() {
		x[0] = -x[0]
		p.Func(x)
		p.Constr(c, x)
		p.Grad(grad, x)
		p.SparseJac.Values(jacobian, x)
		p.Hessian.Values(hessian, x, 1, c)
	}
}
