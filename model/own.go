package model

import (
	"cmp"
	"slices"
	"sort"

	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Function is a smooth function of your own, such as a property routine or a simulator. It
// takes up to 255 arguments. Its code must neither change nor keep x, and must give the same
// answer for the same x. One solve never calls it concurrently.
type Function struct {
	// Name is for printing, and for messages.
	Name string
	// Value returns f(x), or NaN outside the domain of f.
	Value func(x []float64) float64
	// Gradient sets grad to the first derivatives. Nil means finite differences, which may
	// step a little beyond a variable's bound, and take the other side if f is NaN there.
	Gradient func(grad, x []float64)
	// Hessian sets hess, which arrives zeroed, to the second derivatives. Nil means finite differences.
	Hessian func(hess *mat.SymDense, x []float64)
}

// Of returns the function's value at the arguments.
func (f *Function) Of(arguments ...Expr) Expr {
	switch {
	case checkName(f.Name) != nil || f.Value == nil:
		return spoiled("the Function %q needs a Name that can be printed, and a Value", f.Name)
	case len(arguments) == 0 || len(arguments) > expr.MaxArguments:
		return spoiled("%s is given %d arguments, and may have 1 to %d", f.Name, len(arguments), expr.MaxArguments)
	}
	if k := slices.IndexFunc(arguments, func(e Expr) bool { return !isFinite(e.value) }); k >= 0 {
		return spoiled("%s is given the constant %v", f.Name, arguments[k])
	}
	first := slices.IndexFunc(arguments, func(e Expr) bool { return e.m != nil })
	if first < 0 {
		x := make([]float64, len(arguments))
		for k, e := range arguments {
			x[k] = e.value
		}
		return Const((*expr.Function)(f).At(x))
	}
	m, list := arguments[first].m, arguments[0]
	if first > 0 {
		list = m.addConst(list.value) // so that the list is not taken for a number
	}
	for _, e := range arguments[1:] {
		list = apply(expr.Comma, list, e)
	}
	if m.err != nil || list.m != m { // it stands for a mistake
		return list
	}
	index, ok := m.calledIndex[f]
	if !ok {
		if m.calledIndex == nil {
			m.calledIndex = map[*Function]int{}
		}
		own := expr.Function(*f)
		index, m.calledIndex[f], m.called = len(m.called), len(m.called), append(m.called, &own)
	}
	return apply(expr.Call, list, Const(float64(index)))
}

// callAt returns the function of a call, and its arguments.
func (m *Model) callAt(n *node) (f *expr.Function, arguments []nodeID) {
	list := n.operands[0]
	for ; m.nodes.at(list).op == expr.Comma; list = m.nodes.at(list).operands[0] {
		arguments = append(arguments, m.nodes.at(list).operands[1])
	}
	arguments = append(arguments, list)
	slices.Reverse(arguments)
	return m.called[int(m.nodes.at(n.operands[1]).value())], arguments
}

// Table returns the smooth function that has the value ys[k] at xs[k]. It is the natural cubic
// spline, and goes on in a straight line beyond each end. The xs may come in any order.
func Table(name string, xs, ys []float64) func(x Expr) Expr {
	s, mistake := newSpline(name, xs, ys)
	if s == nil {
		return func(Expr) Expr { return mistake }
	}
	f := &Function{
		Name:     name,
		Value:    func(x []float64) float64 { return s.value(x[0]) },
		Gradient: func(grad, x []float64) { grad[0] = s.PredictDerivative(x[0]) },
		Hessian:  func(hess *mat.SymDense, x []float64) { hess.SetSym(0, 0, s.curvature(x[0])) },
	}
	return func(x Expr) Expr { return f.Of(x) }
}

type spline struct {
	interp.NaturalCubic
	xs []float64
}

// newSpline returns a spline, or else the mistake in its data.
func newSpline(name string, xs, ys []float64) (*spline, Expr) {
	if len(xs) != len(ys) || len(xs) < 2 {
		return nil, spoiled("the table %s has %d xs and %d ys, and needs two or more pairs", name, len(xs), len(ys))
	}
	order := make([]int, len(xs))
	for k := range order {
		if order[k] = k; !isFinite(xs[k]) || !isFinite(ys[k]) {
			return nil, spoiled("pair %d of the table %s is (%v, %v)", k, name, xs[k], ys[k])
		}
	}
	slices.SortFunc(order, func(a, b int) int { return cmp.Compare(xs[a], xs[b]) })
	s, values := new(spline), make([]float64, len(ys))
	for k, from := range order {
		if s.xs, values[k] = append(s.xs, xs[from]), ys[from]; k > 0 && s.xs[k] == s.xs[k-1] {
			return nil, spoiled("the table %s has two values at %v", name, xs[from])
		}
	}
	if err := s.Fit(s.xs, values); err != nil {
		return nil, spoiled("the table %s has no spline: %v", name, err)
	}
	return s, Expr{}
}

func (s *spline) value(x float64) float64 {
	inside := min(max(x, s.xs[0]), s.xs[len(s.xs)-1])
	return s.Predict(inside) + (x-inside)*s.PredictDerivative(inside)
}

// curvature differentiates the parabola that the slope is between two knots.
func (s *spline) curvature(x float64) float64 {
	k := sort.SearchFloat64s(s.xs, x)
	if k == 0 || k == len(s.xs) {
		return 0
	}
	left, width := s.xs[k-1], s.xs[k]-s.xs[k-1]
	a, b, c := s.PredictDerivative(left), s.PredictDerivative(left+width/2), s.PredictDerivative(s.xs[k])
	return (c - a + 4*(a-2*b+c)*((x-left)/width-0.5)) / width
}
