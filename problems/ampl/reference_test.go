package ampl_test

import (
	"math"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// The meaning of each operator, stated apart from the package's own.
var (
	unary = map[int]func(float64) float64{
		floor: math.Floor, ceil: math.Ceil, abs: math.Abs, tanh: math.Tanh, tan: math.Tan, sqrt: math.Sqrt,
		sinh: math.Sinh, sin: math.Sin, log10: math.Log10, ln: math.Log, exp: math.Exp, cosh: math.Cosh,
		cos: math.Cos, atanh: math.Atanh, atan: math.Atan, asinh: math.Asinh, asin: math.Asin,
		acosh: math.Acosh, acos: math.Acos,
		negate:   func(a float64) float64 { return -a },
		not:      func(a float64) float64 { return truth(a == 0) },
		logistic: func(a float64) float64 { return (1 + math.Tanh(a/2)) / 2 },
	}
	// A list is folded from the left.
	binaryOps = map[int]func(a, b float64) float64{
		fmod: math.Mod, power: math.Pow, excess: math.Dim, atan2: math.Atan2, least: math.Min, greatest: math.Max,
		plus:      func(a, b float64) float64 { return a + b },
		sum:       func(a, b float64) float64 { return a + b },
		minus:     func(a, b float64) float64 { return a - b },
		times:     func(a, b float64) float64 { return a * b },
		over:      func(a, b float64) float64 { return a / b },
		quotient:  func(a, b float64) float64 { return math.Trunc(a / b) },
		signPower: func(a, b float64) float64 { return math.Copysign(math.Pow(math.Abs(a), b), a) },
		or:        func(a, b float64) float64 { return truth(a != 0 || b != 0) },
		some:      func(a, b float64) float64 { return truth(a != 0 || b != 0) },
		and:       func(a, b float64) float64 { return truth(a != 0 && b != 0) },
		all:       func(a, b float64) float64 { return truth(a != 0 && b != 0) },
		less:      func(a, b float64) float64 { return truth(a < b) },
		lessEq:    func(a, b float64) float64 { return truth(a <= b) },
		equal:     func(a, b float64) float64 { return truth(a == b) },
		greaterEq: func(a, b float64) float64 { return truth(a >= b) },
		greater:   func(a, b float64) float64 { return truth(a > b) },
		diff:      func(a, b float64) float64 { return truth(a != b) },
	}
)

func truth(holds bool) float64 { return map[bool]float64{true: 1}[holds] }

func (t tree) at(x []float64) float64 {
	switch {
	case t.letter == 'v':
		return x[t.index]
	case t.letter != 'o':
		return t.value
	case t.index == ifElse:
		return t.operands[2-int(truth(t.operands[0].at(x) != 0))].at(x)
	}
	value := t.operands[0].at(x)
	if f := unary[t.index]; f != nil {
		return f(value)
	}
	for _, operand := range t.operands[1:] {
		value = binaryOps[t.index](value, operand.at(x))
	}
	return value
}

// at returns the constraints and the objective that is minimised, by walking the trees.
func (m model) at(x []float64) (f float64, c []float64) {
	values := append([]float64{}, x...)
	for _, trees := range [][]tree{m.defined, m.constraints, {m.objective}} {
		for _, t := range trees {
			value := t.at(values)
			for _, term := range m.linear[len(values)-m.n] {
				value += term.coef * values[term.index]
			}
			values = append(values, value)
		}
	}
	last := len(values) - 1
	return values[last] * (1 - 2*truth(m.maximize)), values[m.n+len(m.defined) : last]
}

// state is all that a problem gives at a point, with dense matrices row by row.
type state struct {
	f                          float64
	c, grad, jacobian, hessian []float64
}

func evaluate(t rapid.TB, p solvers.Problem, x []float64, sigma float64, lambda []float64) state {
	t.Helper()
	n, m := p.Dim, p.NumConstr
	s := state{c: make([]float64, m), grad: make([]float64, n)}
	// The Hessian comes first, so that it cannot lean on earlier calls.
	rows, cols := p.Hessian.Pattern()
	s.hessian = dense(t, n, n, rows, cols, func(dst []float64) { p.Hessian.Values(dst, x, sigma, lambda) })
	for k, i := range rows {
		j := int(cols[k])
		check.Between(t, "column of the Hessian", j, 0, int(i))
		s.hessian[j*n+int(i)] = s.hessian[int(i)*n+j]
	}
	p.Grad(s.grad, x)
	s.f = p.Func(x)
	if m > 0 {
		rows, cols = p.SparseJac.Pattern()
		s.jacobian = dense(t, m, n, rows, cols, func(dst []float64) { p.SparseJac.Values(dst, x) })
		p.Constr(s.c, x)
	}
	return s
}

func dense(t rapid.TB, m, n int, rows, cols []int32, values func([]float64)) []float64 {
	t.Helper()
	entries, matrix, seen := filled(len(rows), math.NaN()), make([]float64, m*n), make([]bool, m*n)
	values(entries)
	for k, value := range entries {
		at := int(rows[k])*n + int(cols[k])
		check.Equal(t, "a position is repeated", seen[at], false)
		matrix[at], seen[at] = value, true
	}
	return matrix
}

func filled(n int, value float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = value
	}
	return x
}

// lagrangianSlope returns entry j of the Lagrangian's gradient.
func (s state) lagrangianSlope(j int, sigma float64, lambda []float64) float64 {
	slope := sigma * s.grad[j]
	for i, multiplier := range lambda {
		slope += multiplier * s.jacobian[i*len(s.grad)+j]
	}
	return slope
}

// checkModel compares the values at x with the trees', and the derivatives with
// central differences.
func checkModel(t rapid.TB, m model, x []float64) {
	t.Helper()
	const sigma, step = 0.75, 1e-6
	lambda := make([]float64, len(m.constraints))
	for i := range lambda {
		lambda[i] = math.Cos(float64(i))
	}
	p := m.read(t).Problem()
	got := evaluate(t, p, x, sigma, lambda)
	f, c := m.at(x)
	scale := 1 + math.Abs(f)
	for _, values := range [][]float64{got.c, got.grad, got.jacobian, got.hessian} {
		for _, value := range values {
			scale = max(scale, math.Abs(value))
		}
	}
	check.Between(t, "largest number", scale, 1, 1e6)
	check.Near(t, "f", got.f, f, 1e-12*scale)
	check.AllNear(t, "c", got.c, c, 1e-12*scale)

	for j := range x {
		moved := func(by float64) state {
			y := append([]float64{}, x...)
			y[j] += by
			return evaluate(t, p, y, sigma, lambda)
		}
		above, below := moved(step), moved(-step)
		compare := func(what string, derivative, high, low float64) {
			t.Helper()
			check.Near(t, what, derivative, (high-low)/(2*step), 1e-6*scale)
		}
		compare("gradient", got.grad[j], above.f, below.f)
		for i := range c {
			compare("Jacobian", got.jacobian[i*m.n+j], above.c[i], below.c[i])
		}
		for k := range x {
			compare("Hessian", got.hessian[k*m.n+j], above.lagrangianSlope(k, sigma, lambda), below.lagrangianSlope(k, sigma, lambda))
		}
	}
}
