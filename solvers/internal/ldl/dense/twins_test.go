//go:build amd64 && !purego

package dense

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

// twins runs a property of the assembly, with a source of random vectors.
func twins(t *testing.T, property func(t *rapid.T, vector func(n int) []float64)) {
	if !useAVX2 {
		t.Skip("this processor runs only the Go kernels")
	}
	check.Property(t, func(t *rapid.T) {
		r := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		property(t, func(n int) []float64 {
			x := make([]float64, n)
			for i := range x {
				x[i] = r.NormFloat64()
			}
			return x
		})
	})
}

func agree(t *rapid.T, got, want []float64) {
	t.Helper()
	if !floats.EqualApprox(got, want, 1e-12) {
		t.Fatalf("the assembly gives\n%v, and its twin\n%v", got, want)
	}
}

func TestProduct(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m := rapid.IntRange(1, 80).Draw(t, "order")
		first, depth := rapid.IntRange(0, m-1).Draw(t, "first"), rapid.IntRange(1, 33).Draw(t, "depth")
		panel := make([]float64, depth*Stride(m))
		for k := range depth {
			copy(panel[k*Stride(m):], vector(m))
		}
		p := Product{W: panel[first:], WStride: Stride(m), L: vector(depth*m + 8)[first:], LStride: m, Rows: m - first, Depth: depth}
		front := vector((m + 8) * (m + Padding + 1))
		triangleAfter := func(subtract func(c []float64)) []float64 {
			a := slices.Clone(front)
			subtract(a[first*(m+1):])
			return lower(a, m, m)
		}
		narrow := triangleAfter(func(c []float64) { p.subtractStrips(c, m, p.Rows, 0, p.Rows, 4) })
		agree(t, narrow, triangleAfter(func(c []float64) {
			for j := range p.Rows {
				columnGo(c[j*m+j:][:p.Rows-j], p.W[j:], p.L[j:], p.WStride, p.LStride, p.Depth)
			}
		}))
		if hasAVX512() {
			wide := triangleAfter(func(c []float64) { p.subtractStrips(c, m, p.Rows, 0, p.Rows, 8) })
			check.Equal(t, "AVX2 and AVX-512 round alike", slices.Equal(narrow, wide), true)
		}

		got := vector(p.Rows + Padding)
		want := slices.Clone(got)
		p.SubtractColumnFrom(got)
		columnGo(want[:p.Rows], p.W, p.L, p.WStride, p.LStride, p.Depth)
		agree(t, got, want)
	})
}

func TestMaxAbs(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		x := vector(rapid.IntRange(1, 40).Draw(t, "length"))
		check.Equal(t, "largest", MaxAbs(x), floats.Norm(x, math.Inf(1)))
		for i, v := range x {
			x[i] = math.Inf(-1)
			check.Equal(t, "largest", MaxAbs(x), math.Inf(1))
			x[i] = math.NaN()
			check.Equal(t, "NaN is kept", math.IsNaN(MaxAbs(x)), true)
			x[i] = v
		}
	})
}

func TestVectorKernels(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		n := rapid.IntRange(0, 40).Draw(t, "length")
		a, got := vector(4*n+3), vector(2*n+4)
		want := slices.Clone(got)
		scaleAVX2(got[:n], got[n:2*n], a[:n], -0.3)
		scaleGo(want[:n], want[n:2*n], a[:n], -0.3)
		agree(t, got, want)
		subtractFourAVX2(got[:n], a, n+1, (*[4]float64)(got[2*n:]))
		subtractFourGo(want[:n], a, n+1, (*[4]float64)(want[2*n:]))
		agree(t, got, want)
		dotFourAVX2(got[:n], a, n+1, (*[4]float64)(got[2*n:]))
		dotFourGo(want[:n], a, n+1, (*[4]float64)(want[2*n:]))
		agree(t, got, want)
	})
}

func TestEliminate(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m := rapid.IntRange(1, 20).Draw(t, "order")
		got := vector(m*m + m)
		var rows []int32
		for i := range int32(m) {
			rows = append(rows, int32(m)-1-i)
		}
		want := slices.Clone(got)
		Eliminate(got[1:m], got[m+1:], m, 0.7, rows, got[m*m:])
		eliminateGo(want[1:m], want[m+1:], m, 0.7, rows, want[m*m:])
		agree(t, got, want)
	})
}

func TestExtendAdd(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m := rapid.IntRange(1, 40).Draw(t, "order")
		places := []int32{0}
		for i, v := range vector(m - 1) {
			if v < 1 {
				places = append(places, int32(i+1))
			}
		}
		stride := rapid.SampledFrom([]int{m, Stride(m)}).Draw(t, "stride")
		packed, got := vector(len(places)*(len(places)+1)/2+Padding), vector(m*stride+Padding)
		want := slices.Clone(got)
		new(Extender).Add(got, stride, places, packed)
		extendAddGo(want, stride, places, packed)
		agree(t, lower(got, stride, m), lower(want, stride, m))
	})
}

func TestPair(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m := rapid.IntRange(2, 24).Draw(t, "order")
		p, got := Pair{0.3, -1.1, 0.7, 2, 3}, vector((m+5)*m)
		want := slices.Clone(got)
		column := func(a []float64, j int) []float64 { return a[j*m:][:m] }
		p.Scale(column(got, 0), column(got, 1), column(got, 2), column(got, 3), column(got, 4))
		p.scaleGo(column(want, 0), column(want, 1), column(want, 2), column(want, 3), column(want, 4))
		agree(t, got, want)
		p.Eliminate(got[2:m], got[m+2:2*m], got[2*m+2:], m)
		p.eliminateGo(want[2:m], want[m+2:2*m], want[2*m+2:], m)
		agree(t, got, want)
	})
}

func TestBandsMakeUpTheProduct(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m, depth := rapid.IntRange(1, 2*ShortBand+20).Draw(t, "order"), rapid.IntRange(1, 5).Draw(t, "depth")
		columns, stride := rapid.IntRange(1, m).Draw(t, "columns"), Stride(m)
		p := Product{W: make([]float64, depth*stride), L: vector(depth * stride), WStride: stride, LStride: stride, Rows: m, Depth: depth}
		for k := range depth {
			copy(p.W[k*stride:], vector(m))
		}
		want := vector(stride * (m + Padding + 1))
		whole, banded := slices.Clone(want), slices.Clone(want)
		for j := range columns {
			columnGo(want[j*stride+j:][:m-j], p.W[j:], p.L[j:], stride, stride, depth)
		}
		p.SubtractBand(whole, stride, columns, 0, p.Band())
		for top := 0; top < m; top += ShortBand {
			p.SubtractBand(banded, stride, columns, top, ShortBand)
		}
		agree(t, lower(whole, stride, m), lower(want, stride, m))
		check.Equal(t, "the same bits", slices.Equal(lower(whole, stride, m), lower(banded, stride, m)), true)
	})
}

func TestPackAndClear(t *testing.T) {
	twins(t, func(t *rapid.T, vector func(int) []float64) {
		m := rapid.IntRange(1, 40).Draw(t, "order")
		first, stride := rapid.IntRange(1, m).Draw(t, "first columns"), Stride(m)
		a, packed := vector(stride*(m+Padding+1)), make([]float64, m*(m+1)/2+Padding)
		if rest := Pack(packed, a, stride, m, first); first < m {
			Pack(rest, a[first*(stride+1):], stride, m-first, m-first)
		}
		agree(t, packed[:m*(m+1)/2], lower(a, stride, m))
		for j := 0; j < m; j += 8 {
			ClearStrip(a[j*(stride+1):], stride, m-j)
		}
		check.Equal(t, "what is left", MaxAbs(lower(a, stride, m)), 0)
	})
}

// lower returns the lower triangle of order n.
func lower(a []float64, stride, n int) []float64 {
	packed := make([]float64, n*(n+1)/2)
	packGo(packed, a, stride, n, n)
	return packed
}
