package ampl_test

import (
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

// Each operator is tried alone, which runs the code for one element, and in five
// constraints, which runs the code for many.
func TestEveryOperator(t *testing.T) {
	a, b := o(times, v(0), v(1)), o(plus, v(1), v(2))
	trees := []tree{o(ifElse, o(less, v(0), v(1)), a, square(b)), o(ifElse, o(less, v(1), v(0)), a, square(b))}
	for code := range unary {
		shift := truth(code == acosh)
		trees = append(trees, o(code, o(plus, a, num(shift))), o(code, num(0.25+shift)))
	}
	for code := range binaryOps {
		trees = append(trees, o(code, a, b), o(code, b, a), o(code, b, num(0.3)), o(code, num(1.7), a))
	}
	for _, code := range []int{sum, least, greatest, all, some} {
		trees = append(trees, o(code, b, a, v(2), num(0.5)))
	}
	for _, exponent := range []float64{-17, -3, -2, -1.5, -1, -0.5, 0, 0.5, 1, 2, 3, 4, 16, 17, 70.5} {
		trees = append(trees, o(power, b, num(exponent)))
	}
	trees = append(trees, o(signPower, o(negate, a), b), o(abs, o(negate, a)), o(power, o(negate, b), num(21)))

	x := []float64{0.31, 0.62, 0.43}
	for _, tr := range trees {
		t.Run(fmt.Sprint("o", tr.index), func(t *testing.T) {
			scaled := o(times, v(2), tr)
			checkModel(t, model{n: 3, objective: tr, constraints: each(5, func(int) tree { return scaled })}, x)
		})
	}
}

// Nested powers of distinct variables make the most code that one element can.
func TestLargestShapes(t *testing.T) {
	const n = 60
	for _, code := range []int{signPower, power, atan2, over} {
		checkModel(t, model{n: n, objective: nest(n-1, v(0), func(t tree, k int) tree { return o(code, v(k+1), t) })}, filled(n, 0.9))
	}
}

// Outer factors are taken into the terms of a sum while it is read, and so is a variable.
func TestScaledSums(t *testing.T) {
	long := o(sum, v(0), square(v(1)), num(3), o(negate, o(sin, v(2))), o(times, v(0), v(2)), o(times, num(-1), v(1)), o(exp, v(0)))
	for _, tr := range []tree{
		o(times, num(2), o(plus, o(negate, o(times, num(3), o(sum, v(0), long, v(1)))), o(times, num(5), square(v(2))))),
		o(sum, o(negate, o(plus, v(0), o(negate, long))), v(2)),
		o(times, num(1e120), o(times, num(1e-120), long)),
		square(o(times, num(-3), o(minus, v(0), v(1)))), square(o(over, long, num(4))), o(times, num(0), long), o(times, num(2), num(3)),
		o(times, o(times, num(0.5), v(1)), o(negate, long)), o(times, long, v(0)), o(sin, o(sum, o(times, v(2), long), long)),
	} {
		checkModel(t, model{n: 3, objective: tr, constraints: []tree{tr}}, []float64{0.31, 0.62, 0.43})
	}
}

func TestShortLists(t *testing.T) {
	for _, c := range []struct {
		tree tree
		want float64
	}{
		{o(sum), 0}, {o(plus, o(negate, o(sum)), v(0)), 3}, {o(times, o(sum), v(0)), 0},
		{o(sum, v(0)), 3}, {o(sum, v(0), v(0)), 6}, {o(exp, o(sum)), 1}, {square(o(sum, v(0))), 9},
		{o(least, v(0)), 3}, {o(all), 1}, {o(some), 0}, {o(all, v(0)), 1}, {o(some, v(0)), 1},
	} {
		check.Equal(t, fmt.Sprint(c.tree), model{n: 1, objective: c.tree}.read(t).Problem().Func([]float64{3}), c.want)
	}
}

func TestPiecewiseLinear(t *testing.T) {
	// The slope is −3 up to −2, then −1 up to 1, then 2 up to 4, and then 5.
	p := model{n: 1, objective: o(piecewise, num(-3), num(-2), num(-1), num(1), num(2), num(4), num(5), v(0))}.read(t).Problem()
	for _, c := range []struct{ x, f, slope float64 }{{-3, 5, -3}, {-1, 1, -1}, {0, 0, -1}, {2, 1, 2}, {5, 10, 5}} {
		got := evaluate(t, p, []float64{c.x}, 1, nil)
		check.AllNear(t, fmt.Sprint("at ", c.x), []float64{got.f, got.grad[0], got.hessian[0]}, []float64{c.f, c.slope, 0}, 0)
	}
}

// randomTree draws an expression that is smooth and moderate everywhere, with long
// sums and more operations than one element holds.
func randomTree(r *rand.Rand, variables, size int) tree {
	if size <= 1 {
		if r.IntN(5) == 0 {
			return num(2*r.Float64() - 1)
		}
		return v(r.IntN(variables))
	}
	left := 1 + r.IntN(size-1)
	sub := func(size int) tree { return randomTree(r, variables, size) }
	switch kind := r.IntN(10); kind {
	case 0, 1:
		return o([]int{sin, cos, atan, tanh, negate, logistic}[r.IntN(6)], sub(size-1))
	case 2:
		terms := 2 + r.IntN(8)
		return o(over, o(sum, each(terms, func(int) tree { return sub(size / terms) })...), num(float64(terms)))
	case 3:
		return o(over, sub(left), o(plus, num(2), square(sub(size-left))))
	case 4:
		return o(power, o(sin, sub(size-1)), num(float64(2+r.IntN(2))))
	case 5, 6:
		return o(times, num(0.5), o(kind-5, sub(left), sub(size-left)))
	}
	return o(times, sub(left), sub(size-left))
}

func randomModel(t *rapid.T) (model, []float64) {
	r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
	m := model{n: 1 + r.IntN(30), maximize: r.IntN(2) == 0, linear: map[int][]term{}}
	defined, rows := r.IntN(3)*r.IntN(8), r.IntN(5)
	for i := range defined + rows + 1 {
		variables := m.n + min(i, defined)
		for range r.IntN(3) {
			m.linear[i] = append(m.linear[i], term{r.IntN(m.n + int(truth(i < defined))*i), r.Float64() - 0.5})
		}
		switch tr := randomTree(r, variables, r.IntN(1<<r.IntN(8))); {
		case i < defined:
			m.defined = append(m.defined, tr)
		case i < defined+rows:
			m.constraints = append(m.constraints, tr)
		default:
			m.objective = tr
		}
	}
	x := make([]float64, m.n)
	for j := range x {
		x[j] = 2*r.Float64() - 1
	}
	return m, x
}

func TestRandomModelsAgreeWithDifferences(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, x := randomModel(t)
		checkModel(t, m, x)
	})
}

func TestTextAndBinaryAgree(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		m, x := randomModel(t)
		lambda := filled(len(m.constraints), 0.5)
		want := evaluate(t, m.read(t).Problem(), x, 1, lambda)
		for _, order := range []binary.AppendByteOrder{binary.LittleEndian, binary.BigEndian} {
			if got := evaluate(t, read(t, m.encode(order)).Problem(), x, 1, lambda); !reflect.DeepEqual(got, want) {
				t.Fatalf("%v gives %v, and text %v", order, got, want)
			}
		}
	})
}

// Rows that are too wide to flatten are reached through others, by both derivatives.
func TestChainsOverManyVariables(t *testing.T) {
	const n, links = 40, 45
	m := model{n: n, defined: []tree{o(over, o(sum, each(n, v)...), num(n))}}
	for k := range links {
		m.defined = append(m.defined, o(plus, o(sin, v(n+k)), o(times, v(k%n), o(cos, v(n+k/2)))))
		if k%9 == 0 {
			m.constraints = append(m.constraints, o(times, v(n+k), v(n+k/3)))
		}
	}
	m.objective = square(v(n + links))
	x := make([]float64, n)
	for j := range x {
		x[j] = math.Sin(float64(j)) / 2
	}
	checkModel(t, m, x)
}

func TestPowersAtZero(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct{ exponent, f, slope, curvature float64 }{
		{0, 1, 0, 0}, {1, 0, 1, 0}, {2, 0, 0, 2}, {3, 0, 0, 0}, {20, 0, 0, 0}, {2.5, 0, 0, 0}, {1.5, 0, 0, inf}, {0.5, 0, inf, -inf},
	} {
		got := evaluate(t, model{n: 1, objective: o(power, v(0), num(c.exponent))}.read(t).Problem(), []float64{0}, 1, nil)
		check.AllNear(t, fmt.Sprint("x^", c.exponent), []float64{got.f, got.grad[0], got.hessian[0]}, []float64{c.f, c.slope, c.curvature}, 0)
	}
	got := evaluate(t, model{n: 2, objective: o(power, v(0), v(1))}.read(t).Problem(), []float64{0, 2}, 1, nil)
	check.AllNear(t, "gradient of x^y", got.grad, []float64{0, 0}, 0)
	check.AllNear(t, "Hessian of x^y", got.hessian, []float64{2, 0, 0, 0}, 0)
}

// What is undefined at x = −1 spoils nothing that does not depend on it.
func TestUndefinedPartsAreContained(t *testing.T) {
	cube, root := o(power, v(0), num(3)), o(sqrt, v(0))
	positive := o(greater, v(0), num(0))
	for name, m := range map[string]model{
		"a branch":              {objective: o(ifElse, positive, square(root), cube)},
		"a branch's variable":   {defined: []tree{root}, objective: o(ifElse, positive, o(times, v(0), square(v(1))), cube)},
		"a branch's long sum":   {objective: o(ifElse, positive, o(sum, each(9, func(int) tree { return root })...), cube)},
		"a condition":           {objective: o(ifElse, o(and, positive, o(less, root, num(1))), num(0), cube)},
		"a constraint":          {objective: cube, constraints: []tree{root}},
		"many constraints":      {objective: cube, constraints: each(5, func(int) tree { return root })},
		"a constraint's square": {defined: []tree{root}, objective: cube, constraints: []tree{square(v(1))}},
	} {
		m.n = 1
		got := evaluate(t, m.read(t).Problem(), []float64{-1}, 1, make([]float64, len(m.constraints)))
		check.AllNear(t, name, []float64{got.f, got.grad[0], got.hessian[0]}, []float64{-1, 3, -6}, 0)
		for _, c := range got.c {
			check.Equal(t, name+" is NaN", math.IsNaN(c), true)
		}
	}

	p := model{n: 1, objective: o(power, v(0), num(1.5)), constraints: []tree{square(v(0))}}.read(t).Problem()
	check.Equal(t, "Hessian without the objective", evaluate(t, p, []float64{0}, 0, []float64{3}).hessian[0], 6)
	for _, tr := range []tree{o(ifElse, o(less, root, num(1)), num(1), num(2)), o(greatest, root, num(1)), o(ln, v(0))} {
		check.Equal(t, fmt.Sprint(tr, " is NaN"), math.IsNaN(model{n: 1, objective: tr}.read(t).Problem().Func([]float64{-1})), true)
	}
}

func TestPatternsAreTight(t *testing.T) {
	p := model{
		n:           5,
		defined:     []tree{o(plus, v(0), v(1)), o(exp, o(times, v(3), v(4)))}, // the second is not used
		objective:   o(sum, o(times, v(5), v(2)), o(abs, v(3)), o(floor, square(v(4)))),
		constraints: []tree{o(times, num(2), v(5))},
		linear:      map[int][]term{2: {{0, 1}, {4, 0}}},
	}.read(t).Problem()
	check.Equal(t, "Hessian", fmt.Sprint(p.Hessian.Pattern()), "[2 2] [0 1]")
	check.Equal(t, "Jacobian", fmt.Sprint(p.SparseJac.Pattern()), "[0 0] [0 1]")
}

func TestEvaluationAllocatesNothing(t *testing.T) {
	long := o(sum, each(8, func(j int) tree { return o(sin, v(j)) })...)
	m := model{n: 8, defined: []tree{long}, objective: square(v(8)), constraints: []tree{o(exp, long), o(times, v(8), v(0))}}
	p := m.read(t).Problem()
	jacobianRows, _ := p.SparseJac.Pattern()
	hessianRows, _ := p.Hessian.Pattern()
	x, grad, c := make([]float64, m.n), make([]float64, m.n), make([]float64, p.NumConstr)
	jacobian, hessian := make([]float64, len(jacobianRows)), make([]float64, len(hessianRows))
	check.Equal(t, "allocations", testing.AllocsPerRun(5, func() {
		x[0] += 0.01
		p.Func(x)
		p.Grad(grad, x)
		p.Constr(c, x)
		p.SparseJac.Values(jacobian, x)
		p.Hessian.Values(hessian, x, 1, c)
	}), 0)
}

func TestProblemsAreIndependent(t *testing.T) {
	m := model{n: 1, defined: []tree{square(v(0))}, objective: square(v(1))}.read(t)
	var group sync.WaitGroup
	for k := range 4 {
		group.Go(func() {
			p, x := m.Problem(), float64(k)
			for range 100 {
				check.Equal(t, "Hessian of x⁴", evaluate(t, p, []float64{x}, 1, nil).hessian[0], 12*x*x)
			}
		})
	}
	group.Wait()
}
