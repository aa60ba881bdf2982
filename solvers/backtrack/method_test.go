package backtrack

import (
	"math"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

func TestAcceptance(t *testing.T) {
	const noise = 64 * 0x1p-52
	check.Equal(t, "a rise just under 1.5·2 − 1", descends(0, 1.999, 2, 1), true)
	check.Equal(t, "a rise just over", descends(0, 2.001, 2, 1), false)
	check.Equal(t, "a rise within the noise", descends(0, 0.9*noise, 0, 0), true)
	check.Equal(t, "a rise beyond the noise", descends(0, 1.1*noise, 0, 0), false)
	check.Equal(t, "−Inf", descends(0, math.Inf(-1), 0, 0), false)
}

func TestJudge(t *testing.T) {
	const noise = 64 * 0x1p-52
	for _, c := range []struct {
		name                     string
		before, after, predicted float64
		want                     verdict
	}{
		{"just under 5%", 1, 0.951, 1, rejected},
		{"just over 5%", 1, 0.949, 1, acceptable},
		{"just under all", 1, 0.001, 1, acceptable},
		{"all", 1, 0, 1, excellent},
		{"a rise within the noise", 0, 0.9 * noise, noise, excellent},
		{"a rise beyond the noise", 0, 1.1 * noise, noise, rejected},
		{"no fall, with a prediction above the noise", 0, 0, 1.1 * noise, rejected},
		{"noise grows with the value", -1e6, -1e6, 1e5 * noise, excellent},
		{"NaN", 1, math.NaN(), 1, rejected},
		{"−Inf", 1, math.Inf(-1), 1, rejected},
	} {
		check.Equal(t, c.name, judge(c.before, c.after, c.predicted), c.want)
	}
}

// From (1, 0) on the unit circle, minimising x₂ with β = 2 steps to (1, −½). There the
// linearized c is 0 and the true one ⅛, of which the correction leaves 1/160.
func TestEachSwitchActsAlone(t *testing.T) {
	circle := solvers.Problem{
		NumConstr: 1,
		Func:      func(x []float64) float64 { return x[1] },
		Grad:      func(grad, _ []float64) { grad[0], grad[1] = 0, 1 },
		Constr:    func(c, x []float64) { c[0] = (x[0]*x[0] + x[1]*x[1] - 1) / 2 },
	}
	for _, c := range []struct {
		method     Method
		x1, lambda float64
	}{
		{Method{}, 1, 4. / 8}, {Method{Linearized: true}, 1, 0},
		{Method{SOC: true}, 0.9, 4. / 160}, {Method{SOC: true, Linearized: true}, 0.9, 0},
	} {
		for _, c.method.Lyapunov = range []bool{false, true} {
			c.method.Rho, c.method.Beta = 4, 2
			result, _ := solvers.Minimize(t.Context(), circle, []float64{1, 0}, &solvers.Settings{MaxIterations: 1}, c.method)
			check.Near(t, "x₁", result.X[0], c.x1, 1e-6)
			check.Near(t, "1 + λ", 1+result.Lambda[0], 1+c.lambda, 1e-6)
		}
	}
}
