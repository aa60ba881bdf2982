package ampl

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestAWrappedProblemIsRestatedAsAFileIs(t *testing.T) {
	given := solvers.Problem{Func: func(x []float64) float64 { return x[0] }, Lower: []float64{-1e19}, Upper: []float64{2}}
	m := Wrap(given, []float64{0})
	m.SetInfinity(-1e19, 1e19)
	m.Reverse()
	check.Equal(t, "the lower bound", m.Problem().Lower[0], math.Inf(-1))
	check.Equal(t, "the caller's lower bound", given.Lower[0], -1e19)
	check.Equal(t, "the name", m.VariableName(0), "x[0]")
	result, err := solvers.Minimize(t.Context(), m.Problem(), m.Start, nil, nil)
	check.OK(t, err)
	check.Near(t, "the maximum", result.X[0], 2, 1e-9)
}
