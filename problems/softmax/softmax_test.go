package softmax_test

import (
	"cmp"
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/softmax"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/mlalm"
	"github.com/nrlalm/nrlalm/solvers/ssqp"
)

// sequence is the sampler of the known answers.
type sequence struct{ t, rows int }

func (s *sequence) Draw(batch []int) {
	for i := range batch {
		batch[i] = (s.t*(s.t+1)/2 + 3*s.t) % s.rows
		s.t++
	}
}

func (s *sequence) DrawDistinct(batch []int) { s.Draw(batch) }

type answer struct {
	Settings struct {
		K, Q, T, Iterations, Batch int
		Refresh                    int `json:"B"`
		Update                     int `json:"b"`
		Rho, Beta, G, L, Gamma     float64
	}
	Calls         int
	Rmin2         float64
	X, Multiplier []float64
}

func leastResidual(t *testing.T, in *softmax.Instance, x []float64) float64 {
	t.Helper()
	oracle, err := solvers.NewOracle(in.Problem(), len(x))
	check.OK(t, err)
	point, lambda := oracle.At(x), make([]float64, in.Classes)
	check.OK(t, point.FitMultiplier(lambda))
	return point.Residual(lambda).Squared()
}

func TestKnownAnswers(t *testing.T) {
	golden := check.JSON[struct {
		Features  int
		Rows      []string
		X0        []float64
		X0Rmin2   float64 `json:"x0_rmin2"`
		NRLALM    answer  `json:"nr-lalm"`
		SOC       answer  `json:"nr-lalm-soc"`
		Clipped   answer  `json:"nr-lalm-clipped"`
		MLALM     answer  `json:"mlalm"`
		SSQP      answer  `json:"s-sqp"`
		FarStart  answer  `json:"s-sqp-far-start"`
		LongSteps answer  `json:"s-sqp-long-steps"`
	}](t, "testdata/multiclass.json")
	set, err := datasets.Read(strings.NewReader(strings.Join(golden.Rows, "\n")), datasets.Options{Dim: golden.Features})
	check.OK(t, err)
	in, err := softmax.New(set)
	check.OK(t, err)
	check.AllNear(t, "warm start", in.WarmStart(1), golden.X0, 1e-9)
	check.Residual(t, "R²min at the start", leastResidual(t, in, golden.X0), golden.X0Rmin2)
	check.Near(t, "G", in.GradientBound(), golden.NRLALM.Settings.G, 1e-12)

	spider := func(a answer, soc bool) solvers.Method {
		s := a.Settings
		return lalm.Stochastic{
			Fixed: lalm.Fixed{Rho: s.Rho, Beta: s.Beta, SOC: soc}, Radius: s.G,
			Schedule: lalm.Schedule{Steps: s.K, Period: s.Q, Refresh: s.Refresh, Update: s.Update},
		}
	}
	sqp := func(a answer) solvers.Method {
		s := a.Settings
		return ssqp.Method{Steps: s.Iterations, Batch: s.Batch, L: cmp.Or(s.L, in.Lipschitz()), Gamma: cmp.Or(s.Gamma, 3)}
	}
	for _, c := range []struct {
		name       string
		want       answer
		method     solvers.Method
		startScale float64
	}{
		{"nr-lalm", golden.NRLALM, spider(golden.NRLALM, false), 1},
		{"nr-lalm-soc", golden.SOC, spider(golden.SOC, true), 1},
		{"nr-lalm-clipped", golden.Clipped, spider(golden.Clipped, false), 1},
		{"mlalm", golden.MLALM, mlalm.Method{Steps: golden.MLALM.Settings.T}, 1},
		{"s-sqp", golden.SSQP, sqp(golden.SSQP), 1},
		{"s-sqp-far-start", golden.FarStart, sqp(golden.FarStart), 0.1 / 0.95},
		{"s-sqp-long-steps", golden.LongSteps, sqp(golden.LongSteps), 1},
	} {
		t.Run(c.name, func(t *testing.T) {
			x0 := floats.ScaleTo(make([]float64, len(golden.X0)), c.startScale, golden.X0)
			result, err := solvers.Minimize(t.Context(), in.Problem(), x0,
				&solvers.Settings{Sampler: &sequence{rows: set.Rows()}}, c.method)
			check.OK(t, err)
			check.Equal(t, "status", result.Status, solvers.BudgetSpent)
			check.Equal(t, "sampled gradients", result.Counts.SampleGrad, c.want.Calls)
			check.Equal(t, "full gradients, at the two ends", result.Counts.Grad, 2)
			check.AllNear(t, "x", result.X, c.want.X, 1e-9)
			check.AllNear(t, "multiplier", result.Lambda, c.want.Multiplier, 1e-9)
			check.Residual(t, "R²min", leastResidual(t, in, result.X), c.want.Rmin2)
		})
	}
}

func instance(t rapid.TB, classes int) *softmax.Instance {
	t.Helper()
	in, err := softmax.New(datasets.StandIn(datasets.Entry{Classes: classes, Rows: 70, Dim: 6, PerRow: 3}, 1))
	check.OK(t, err)
	return in
}

func TestDerivatives(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		in := instance(t, rapid.IntRange(2, 15).Draw(t, "classes"))
		problem := in.Problem()
		x := rapid.SliceOfN(rapid.Float64Range(-1, 1), problem.Dim, problem.Dim).Draw(t, "x")
		check.OK(t, solvers.CheckDerivatives(problem, x))

		together, oneByOne := make([]float64, len(x)), make([]float64, len(x))
		batch := rapid.SliceOfN(rapid.IntRange(0, 69), 2, 40).Draw(t, "batch")
		problem.SampleGrad(together, x, batch, -0.5)
		for i := range batch {
			problem.SampleGrad(oneByOne, x, batch[i:i+1], -0.5)
		}
		check.AllNear(t, "gradient of a batch", together, oneByOne, 1e-12)
	})
}

func TestLossAtTheExtremes(t *testing.T) {
	problem := instance(t, 5).Problem()
	x := make([]float64, problem.Dim)
	check.Near(t, "f(0)", problem.Func(x), math.Log(5), 1e-14)
	floats.AddConst(1e4, x) // the same for every class, so nothing changes
	check.Near(t, "f at huge scores", problem.Func(x), math.Log(5), 1e-14)
}

func TestStochasticIterationsAllocateNothing(t *testing.T) {
	in := instance(t, 4)
	x0 := in.WarmStart(1)
	for _, method := range []solvers.Method{
		lalm.Stochastic{Fixed: lalm.Fixed{Rho: 300, Beta: 48, SOC: true}, Schedule: lalm.ScheduleFor(10_000), Radius: 0.1},
		mlalm.Method{Steps: 100},
		ssqp.Method{Steps: 100, Batch: 16, L: 1, Gamma: 4},
	} {
		allocations := func(iterations int) float64 {
			return testing.AllocsPerRun(2, func() {
				result, _ := solvers.Minimize(t.Context(), in.Problem(), x0, &solvers.Settings{MaxIterations: iterations}, method)
				check.Equal(t, "iterations", result.Iterations, iterations)
			})
		}
		check.Near(t, "allocations in fifty more iterations", allocations(54)-allocations(4), 0, 2)
	}
}
