package auto

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/autotest"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/newton"
)

// The starts are uneven points of the simplex, far from the central path.
func TestCentralityCorrectorsLengthenStepsAndShortenNone(t *testing.T) {
	const mu, draws = 0.1, 50
	random, gain := rand.New(rand.NewPCG(1, 2)), 0.0
	for range draws {
		u, v := random.Float64(), random.Float64()
		x, _ := autotest.Problem{
			F:     func(x autotest.X) complex128 { return x[0] + 2*x[1] + 3*x[2] },
			C:     []autotest.Function{func(x autotest.X) complex128 { return x[0] + x[1] + x[2] - 1 }},
			Lower: make([]float64, 3), Upper: slices.Repeat([]float64{math.Inf(1)}, 3),
			Start: []float64{u * v, u * (1 - v), 1 - u},
		}.Iterate(t, mu)
		d, system := newton.NewStep(x), autotest.System(t, x, x.BarrierProblem(mu))
		check.OK(t, system.Step(d, x, x.BarrierProblem(mu)))
		plain := d.Alpha * d.AlphaZ
		new(centrality).lengthen(d, x, system, true)
		check.Between(t, "the step lengths, over those of Newton's step", d.Alpha*d.AlphaZ/plain, 1, math.Inf(1))
		gain += d.Alpha * d.AlphaZ / plain / draws
	}
	check.Between(t, "the mean gain", gain, 1.1, math.Inf(1))
}
