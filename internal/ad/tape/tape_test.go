package tape_test

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
	"github.com/nrlalm/nrlalm/internal/ad/tape"
	"github.com/nrlalm/nrlalm/internal/check"
)

func TestATapeGivesEachInstanceItsOwnDerivatives(t *testing.T) {
	// x³·sin(a·x) + y/x. The width leaves a remainder after the vector kernels.
	const width = 7
	shape := tape.Shape{}.Input(0).Power(3).Param().Input(0).Op(expr.Mul).Op(expr.Sin).Op(expr.Mul).
		Input(1).Input(0).Op(expr.Div).Op(expr.Add)
	program := tape.Compile(t.Context(), []tape.Shape{shape}, nil)[0]
	frame, second := make([]float64, program.Registers*width), make([]float64, program.Curvature.Registers*width)
	params := []float64{1, -2, 3, 0.5, 0, 7, -1}
	program.Prepare(frame, params, width)
	xs, ys := tape.Register(0).Column(frame, width), tape.Register(1).Column(frame, width)
	for i := range width {
		xs[i], ys[i] = 0.3*float64(i+1), float64(2-i)
	}
	program.RunValue(frame, width)
	program.RunGradient(frame, width)
	program.RunCurvature(&program.Curvature, second, frame, width)

	check.Equal(t, "entries of the Hessian, which leave out that by y twice", len(program.Curvature.Entries), 2)
	for i, a := range params {
		x, y := xs[i], ys[i]
		sin, cos := math.Sincos(a * x)
		at := func(r tape.Register) float64 { return r.Column(frame, width)[i] }
		check.AllNear(t, "value and gradient", []float64{at(program.Value), at(program.Gradient[0]), at(program.Gradient[1])},
			[]float64{x*x*x*sin + y/x, 3*x*x*sin + a*x*x*x*cos - y/(x*x), 1 / x}, 1e-11)
		for _, entry := range program.Curvature.Entries {
			want := -1 / (x * x)
			if entry.I == entry.J {
				want = (6*x-a*a*x*x*x)*sin + 6*a*x*x*cos + 2*y/(x*x*x)
			}
			check.Near(t, "a second derivative", entry.Register.Column(second, width)[i], want, 1e-11)
		}
	}
}
