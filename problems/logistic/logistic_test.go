package logistic_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

var (
	nrLALM = lalm.Adaptive{Rho: 100, Beta: 10}
	soc    = lalm.Adaptive{Rho: 100, Beta: 10, SOC: true}
	lAL    = lal.Method{Rho: 100, Beta: 10}
)

// traceRow is k, f, R², the accepted β and the rejected trials.
type traceRow [5]float64

func solve(t *testing.T, in *logistic.Instance, method solvers.Method) (trace []traceRow, result *solvers.Result) {
	t.Helper()
	result, err := solvers.Minimize(t.Context(), in.Problem(), in.X0, &solvers.Settings{
		Tolerance: 1e-8, MaxIterations: 5000,
		Callback: func(it solvers.Iterate) error {
			trace = append(trace, traceRow{float64(it.K), it.Point.F(), it.Residual.Squared(), it.Beta, float64(it.Rejected)})
			return nil
		},
	}, method)
	check.OK(t, err)
	return trace, result
}

func sameTrace(t *testing.T, got, want []traceRow, betaTolerance float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%d iterates, want %d", len(got), len(want))
	}
	for k := range want {
		check.Near(t, "f", got[k][1], want[k][1], 1e-9)
		check.Residual(t, "R²", got[k][2], want[k][2])
		check.Near(t, "β", got[k][3], want[k][3], betaTolerance)
		check.Equal(t, "rejected trials", got[k][4], want[k][4])
	}
}

func TestKnownAnswers(t *testing.T) {
	type answer struct {
		Trace      []traceRow
		Multiplier []float64
	}
	golden := check.JSON[struct {
		Dim    int
		Rows   []string
		A      [][][2]float64
		B, X0  []float64
		NRLALM answer `json:"nr-lalm"`
		SOC    answer `json:"nr-lalm-soc"`
		LAL    answer `json:"l-al"`
	}](t, "testdata/binary.json")
	set, err := datasets.Read(strings.NewReader(strings.Join(golden.Rows, "\n")), datasets.Options{Dim: golden.Dim})
	check.OK(t, err)
	affine := make([]logistic.Affine, len(golden.A))
	for i, row := range golden.A {
		affine[i].B = golden.B[i]
		for _, entry := range row {
			affine[i].Columns, affine[i].Values = append(affine[i].Columns, int32(entry[0])-1), append(affine[i].Values, entry[1])
		}
	}
	for _, space := range []logistic.Space{logistic.Full, logistic.Compact} {
		in, err := logistic.New(set, affine, golden.X0, space)
		check.OK(t, err)
		check.AllNear(t, "restored start", in.Restore(in.X0), golden.X0, 1e-15)
		for method, want := range map[solvers.Method]answer{nrLALM: golden.NRLALM, soc: golden.SOC, lAL: golden.LAL} {
			trace, result := solve(t, in, method)
			sameTrace(t, trace, want.Trace, 0)
			check.AllNear(t, "multiplier", result.Lambda, want.Multiplier, 1e-9)
		}
	}
}

// shapes has one of each way in which rows are stored.
var shapes = []datasets.Entry{
	{Name: "dense", Classes: 2, Rows: 45, Dim: 37, PerRow: 37},
	{Name: "sparse", Classes: 2, Rows: 700, Dim: 9000, PerRow: 70},
	{Name: "one-hot", Classes: 2, Rows: 200, Dim: 20_000, PerRow: 7, OneHot: true},
	{Name: "wide", Classes: 2, Rows: 60, Dim: 600_000, PerRow: 6000},
	{Name: "wide one-hot", Classes: 2, Rows: 60, Dim: 600_000, PerRow: 6000, OneHot: true},
	{Name: "too large for the cache", Classes: 2, Rows: 3000, Dim: 30_000, PerRow: 1000},
}

func draw(t *testing.T, set *datasets.Set, space logistic.Space) *logistic.Instance {
	t.Helper()
	in, err := logistic.Draw(set, 7, space)
	check.OK(t, err)
	return in
}

func TestCompactAndFullSpaceGiveTheSameTrace(t *testing.T) {
	for _, shape := range shapes[1:3] {
		set := datasets.StandIn(shape, 1)
		full, compact := draw(t, set, logistic.Full), draw(t, set, logistic.Compact)
		check.Equal(t, "full variables", len(full.X0), shape.Dim)
		check.Between(t, "compact variables", len(compact.X0), 2561, shape.Dim-1000)
		for _, method := range []solvers.Method{nrLALM, soc, lAL, lalm.Fixed{Rho: 100, Beta: 1, SOC: true}, solvers.Auto{}} {
			want, inFull := solve(t, full, method)
			got, inCompact := solve(t, compact, method)
			sameTrace(t, got, want, 1e-6)
			check.AllNear(t, "x", compact.Restore(inCompact.X), full.Restore(inFull.X), 1e-9)
		}
	}
}

// plainLoss is f as the paper writes it, in the data's own columns.
func plainLoss(set *datasets.Set, heldOut []int, x []float64) (f float64, grad []float64) {
	grad = make([]float64, len(x))
	rows := float64(set.Rows() - len(heldOut))
	for i, label := range set.Labels {
		if slices.Contains(heldOut, i) {
			continue
		}
		index, value := set.Row(i)
		scale, margin := (2*label-1)/floats.Norm(value, 2), 0.0
		for k, j := range index {
			margin += scale * value[k] * x[j]
		}
		f += (max(-margin, 0) + math.Log1p(math.Exp(-math.Abs(margin)))) / rows
		for k, j := range index {
			grad[j] -= scale * value[k] / (1 + math.Exp(margin)) / rows
		}
	}
	return f, grad
}

func TestEveryStorageMatchesThePlainFormula(t *testing.T) {
	for _, shape := range shapes {
		set := datasets.StandIn(shape, 1)
		in := draw(t, set, logistic.Full)
		problem, grad := in.Problem(), make([]float64, shape.Dim)
		for _, size := range []float64{1, 1e6} { // the second would overflow a naive exp
			x := floats.ScaleTo(make([]float64, shape.Dim), size, in.X0)
			wantF, wantGrad := plainLoss(set, in.HeldOut, in.Restore(x))
			problem.Grad(grad, x)
			check.Near(t, shape.Name+" f", problem.Func(x), wantF, 1e-12*size)
			check.AllNear(t, shape.Name+" ∇f", in.Restore(grad), wantGrad, 1e-10)
		}
	}
}

func TestDrawnInstancesAreFeasibleWithCorrectDerivatives(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		dim := rapid.IntRange(3, 60).Draw(t, "dim")
		set := datasets.StandIn(datasets.Entry{
			Classes: 2, Rows: 40, Dim: dim, PerRow: rapid.IntRange(1, dim).Draw(t, "nonzeros"),
			OneHot: rapid.Bool().Draw(t, "one-hot"),
		}, 3)
		space := rapid.SampledFrom([]logistic.Space{logistic.Full, logistic.Compact}).Draw(t, "space")
		in, err := logistic.Draw(set, rapid.Uint64().Draw(t, "seed"), space)
		check.OK(t, err)
		problem := in.Problem()
		check.Equal(t, "constraints", problem.NumConstr, min(10, dim-2)+1)
		check.Equal(t, "rows", in.TrainRows()+len(in.HeldOut), 40)
		check.Between(t, "held out", len(in.HeldOut), 7, 9)

		c := make([]float64, problem.NumConstr)
		problem.Constr(c, in.X0)
		check.Near(t, "‖c(x₀)‖", floats.Norm(c, 2), 0, 1e-14)
		x := slices.Clone(in.X0)
		floats.AddConst(0.1, x)
		check.OK(t, solvers.CheckDerivatives(problem, x))
	})
}

func TestStandInsCanBeLearnt(t *testing.T) {
	set := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 2000, Dim: 50_000, PerRow: 60}, 1)
	in := draw(t, set, logistic.Compact)
	_, result := solve(t, in, nil)
	check.Between(t, "accuracy at the start", logistic.Accuracy(set, in.HeldOut, in.Restore(in.X0)), 0.3, 0.7)
	check.Between(t, "accuracy when fitted", logistic.Accuracy(set, in.HeldOut, in.Restore(result.X)), 0.75, 0.97)
}

func TestTheSmallerLabelIsNegativeHoweverItIsWritten(t *testing.T) {
	var values []float64
	for _, labels := range [][2]string{{"-1", "+1"}, {"0", "1.0"}, {"1", "2"}, {"2", "4"}, {"4", "2"}} {
		text := strings.NewReplacer("A", labels[0], "B", labels[1]).Replace("B 1:1\nA 2:3\nB 3:-1 4:2\nA\n")
		set, err := datasets.Read(strings.NewReader(text), datasets.Options{Binary: true})
		check.OK(t, err)
		in, err := logistic.New(set, nil, []float64{2, 0, 0, 0}, logistic.Full)
		check.OK(t, err)
		values = append(values, in.Problem().Func(in.X0))
	}
	// Only the first row has a margin: 2, or −2 when its label is the smaller.
	right, wrong := (math.Log1p(math.Exp(-2))+3*math.Ln2)/4, (math.Log1p(math.Exp(2))+3*math.Ln2)/4
	check.AllNear(t, "f", values, []float64{right, right, right, right, wrong}, 1e-15)
}

func TestUnusableData(t *testing.T) {
	for text, cause := range map[string]string{
		"1 1:1\n1 3:1\n":                 "two classes",
		"1 1:1\n1 2:1\n2 1:1\n2 2:1\n":   "too few columns",
		"1 1:1\n1 2:1\n1 3:1\n2 3:1\n":   "too few rows",
		"1 1:1\n2 2:1\n3 3:1\n3 3:1.5\n": "has 3",
	} {
		set, err := datasets.Read(strings.NewReader(text), datasets.Options{})
		check.OK(t, err)
		_, err = logistic.Draw(set, 1, logistic.Full)
		check.Fails(t, err, cause)
	}
}

func TestIterationsAllocateNothing(t *testing.T) {
	in := draw(t, datasets.StandIn(shapes[1], 1), logistic.Compact)
	for _, method := range []solvers.Method{nrLALM, soc, lAL, lalm.Fixed{Rho: 100, Beta: 10}} {
		allocations := func(iterations int) float64 {
			return testing.AllocsPerRun(2, func() {
				settings := &solvers.Settings{MaxIterations: iterations}
				result, _ := solvers.Minimize(t.Context(), in.Problem(), in.X0, settings, method)
				check.Equal(t, "iterations", result.Iterations, iterations)
			})
		}
		// The race detector and the collector can add an allocation to a whole run.
		check.Near(t, "allocations in ten more iterations", allocations(12)-allocations(2), 0, 2)
	}
}
