package kernels

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

const rounding = 1e-11

var moderate = rapid.Float64Range(-2, 2)

// vector draws n numbers at a random offset from an aligned address.
func vector(t *rapid.T, n int) []float64 {
	offset := rapid.IntRange(0, 3).Draw(t, "offset")
	return rapid.SliceOfN(moderate, n+offset, n+offset).Draw(t, "vector")[offset:]
}

func TestVectorKernelsMatchTheirTwins(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 99).Draw(t, "n")
		x, v, k := vector(t, n), vector(t, n), vector(t, 3)
		check.Near(t, "Dot", Dot(x, v), dotGo(x, v), rounding)

		// The element past the end shows an overrun.
		got := vector(t, n+1)
		want := slices.Clone(got)
		Mix(got[:n], k[0], x, k[1], v)
		mixGo(want[:n], k[0], x, k[1], v)
		check.AllNear(t, "Mix", got, want, rounding)

		uu, xu := sweepGo(want[:n], k[0], k[1], v, k[2], x)
		for _, dst := range [][]float64{nil, got[:n], x} {
			gotUU, gotXU := Sweep(dst, k[0], k[1], v, k[2], x)
			check.AllNear(t, "Sweep's sums", []float64{gotUU, gotXU}, []float64{uu, xu}, rounding)
		}
		check.AllNear(t, "Sweep", got, want, rounding)
		check.AllNear(t, "Sweep in place", x, want[:n], rounding)
	})
}

func TestElementwiseKernelsGiveTheBitsOfPlainGo(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 40).Draw(t, "n")
		x, y, dst := vector(t, n), vector(t, n), append(vector(t, n), 7)
		for i := range y {
			y[i] = 3 + y[i]
		}
		for name, c := range map[string]struct {
			kernel func(dst, x, y []float64)
			plain  func(x, y float64) float64
		}{
			"Add":  {Add, func(x, y float64) float64 { return x + y }},
			"Sub":  {Sub, func(x, y float64) float64 { return x - y }},
			"Mul":  {Mul, func(x, y float64) float64 { return x * y }},
			"Div":  {Div, func(x, y float64) float64 { return x / y }},
			"Sqrt": {func(dst, _, y []float64) { Sqrt(dst, y) }, func(_, y float64) float64 { return math.Sqrt(y) }},
		} {
			c.kernel(dst[:n], x, y)
			for i := range n {
				check.Equal(t, name, dst[i], c.plain(x[i], y[i]))
			}
			check.Equal(t, name+", past the end", dst[n], 7)
		}
	})
}

func TestDenseKernelsMatchTheirTwins(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		cols, first, rows := rapid.IntRange(1, 27).Draw(t, "cols"), rapid.IntRange(0, 2).Draw(t, "first"), rapid.IntRange(0, 9).Draw(t, "rows")
		d, x, products := Dense{Cols: cols, Data: vector(t, (first+rows)*cols)}, vector(t, cols+1), vector(t, rows)
		d.Mul(products, first, x)
		want := slices.Clone(x)
		for i, product := range products {
			check.Near(t, "Mul", product, dotGo(d.Row(first+i), x), rounding)
			mixGo(want[:cols], 1, want, product, d.Row(first+i))
		}
		d.AddTransMul(x, first, products)
		check.AllNear(t, "AddTransMul", x, want, rounding)
	})
}

func TestKnownAnswers(t *testing.T) {
	x := make([]float64, 37)
	for i := range x {
		x[i] = float64(i + 1)
	}
	check.Equal(t, "1² + … + 37²", NormSq(x), 37*38*75/6)
	logFactorial, _ := math.Lgamma(38)
	check.Near(t, "20·log 37!", SumLogs(slices.Repeat(x, 20)), 20*logFactorial, rounding)
}

func TestNonFiniteValuesPropagate(t *testing.T) {
	for i := range 19 {
		x := make([]float64, 19)
		x[i] = math.NaN()
		uu, _ := Sweep(nil, 0, 1, x, 1, x)
		check.Equal(t, "NaN survives", math.IsNaN(NormSq(x)) && math.IsNaN(uu), true)
		x[i] = 1e200
		check.Equal(t, "overflow", NormSq(x), math.Inf(1))
	}
}

func TestExpMatchesItsTwin(t *testing.T) {
	extreme := rapid.SampledFrom([]float64{
		math.Inf(-1), -1e300, -746, -745, -720, -708.4, -1e-300, 0, 709, 709.8, 1e300, math.Inf(1), math.NaN(),
	})
	argument := rapid.OneOf(moderate, rapid.Float64Range(-750, 709), extreme)
	check.Property(t, func(t *rapid.T) {
		got := rapid.SliceOfN(argument, 1, 40).Draw(t, "x")[1:]
		want := slices.Clone(got)
		Exp(got)
		expGo(want)
		for i, w := range want {
			if math.IsNaN(w) {
				check.Equal(t, "exp(NaN) is NaN", math.IsNaN(got[i]), true)
				continue
			}
			check.Near(t, "exp", got[i], w, min(w, math.MaxFloat64)*1e-15+math.SmallestNonzeroFloat64)
		}
	})
}

func drawSparse(t *rapid.T, withValues bool) *Sparse {
	cols := rapid.Int32Range(1, 20).Draw(t, "cols")
	start, index := []int{0}, []int32{}
	for range rapid.IntRange(1, 6).Draw(t, "rows") {
		index = append(index, rapid.SliceOfN(rapid.Int32Range(0, cols-1), 0, 15).Draw(t, "row")...)
		start = append(start, len(index))
	}
	var value []float64
	if withValues {
		value = vector(t, len(index))
	}
	s, err := NewSparse(int(cols), start, index, value)
	check.OK(t, err)
	return s
}

func TestSparseKernelsMatchTheirTwins(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		s := drawSparse(t, rapid.Bool().Draw(t, "values"))
		first := rapid.IntRange(0, len(s.start)-1).Draw(t, "first")
		rows := len(s.start) - 1 - first
		x, got, want := vector(t, s.cols), vector(t, rows), vector(t, rows)
		s.Mul(got, first, x)
		sparseMulGo(want, s.start[first:], s.index, s.value, x)
		check.AllNear(t, "Mul", got, want, rounding)

		twin := slices.Clone(x)
		s.AddTransMul(x, first, want)
		sparseTransGo(want, s.start[first:], s.index, s.value, twin)
		check.AllNear(t, "AddTransMul", x, twin, rounding)
	})
}

func TestPanelKernelsMatchTheirTwins(t *testing.T) {
	check.Property(t, func(t *rapid.T) {
		s := drawSparse(t, true)
		width := PanelWidth(rapid.IntRange(1, 30).Draw(t, "classes"))
		rows := rapid.SliceOfN(rapid.IntRange(0, len(s.start)-2), 0, 4).Draw(t, "rows")
		panel, got := vector(t, s.cols*width), vector(t, len(rows)*width+1)
		want, twin, scale := slices.Clone(got), slices.Clone(panel), vector(t, len(rows))
		job := s.panelJob(rows, twin, want, width)
		s.PanelMul(got, rows, panel, width)
		panelMulGo(&job)
		check.AllNear(t, "PanelMul", got, want, rounding)

		s.PanelAddOuter(panel, width, rows, scale, want)
		panelOuterGo(&job, scale)
		check.AllNear(t, "PanelAddOuter", panel, twin, 100*rounding)
	})
}

func TestNewSparseRefusesWhatTheAssemblyCouldNotSurvive(t *testing.T) {
	_, err := NewSparse(2, []int{0, 1}, []int32{2}, nil)
	check.Fails(t, err, "column 2")
	_, err = NewSparse(2, []int{0, 2, 1}, []int32{0}, nil)
	check.Fails(t, err, "row starts")
	_, err = NewSparse(2, []int{0, 1}, []int32{0}, []float64{})
	check.Fails(t, err, "0 values")
}
