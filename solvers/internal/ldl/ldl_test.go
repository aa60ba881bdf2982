package ldl

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestAgainstEigenvalues(t *testing.T) {
	families := map[string]func(r *rand.Rand, n int) *matrix{
		"indefinite": indefinite,
		"dense":      func(_ *rand.Rand, n int) *matrix { return full(n, 0) },
		"saddle":     func(r *rand.Rand, n int) *matrix { return saddle(r, n, r.IntN(n), 0) },
		"singular":   func(r *rand.Rand, n int) *matrix { return saddle(r, n, n/2+1, 1+r.IntN(n/2+1)) },
	}
	for name, draw := range families {
		t.Run(name, func(t *testing.T) {
			const draws = 200
			compared := 0
			for seed := range draws {
				r := seeded(seed)
				a := draw(r, 1+r.IntN(10+seed/2))
				want, isClear := a.eigenInertia(t)
				if !isClear {
					continue
				}
				compared++
				// A smaller threshold allows more growth, which refinement must undo.
				for refinements, threshold := range []float64{0.5, 0.01, 1e-6} {
					f, got := a.factorize(t, threshold)
					if got != want {
						t.Errorf("seed %d, threshold %g: inertia %v, want %v", seed, threshold, got, want)
					}
					if e := a.backwardError(f, refinements); e > 1e-13 {
						t.Errorf("seed %d, threshold %g: backward error %g", seed, threshold, e)
					}
				}
			}
			if compared < draws*3/4 {
				t.Errorf("only %d of %d matrices had a clear inertia", compared, draws)
			}
		})
	}
}

func TestKnownAnswers(t *testing.T) {
	for name, c := range map[string]struct {
		a    matrix
		b, x []float64
		want Inertia
	}{
		"empty":       {},
		"no entries":  {matrix{n: 2}, []float64{1, 2}, []float64{0, 0}, Inertia{Zero: 2}},
		"no diagonal": {matrix{2, []int32{0}, []int32{1}, []float64{2}}, []float64{2, 6}, []float64{3, 1}, Inertia{1, 1, 0}},
		"repeats in both triangles": {
			matrix{2, []int32{0, 1, 0, 0}, []int32{1, 0, 0, 0}, []float64{3, -1, 1, 1}},
			[]float64{6, 2}, []float64{1, 2}, Inertia{1, 1, 0},
		},
		"a null row": {
			matrix{3, []int32{0, 1, 2}, []int32{0, 0, 2}, []float64{2, 0, -4}},
			[]float64{2, 7, 8}, []float64{1, 0, -2}, Inertia{1, 1, 1},
		},
		"a small pivot that is exact": {
			matrix{2, []int32{0, 1}, []int32{0, 0}, []float64{0x1p70, 1}},
			[]float64{0, 1}, []float64{1, -0x1p70}, Inertia{1, 1, 0},
		},
	} {
		for _, threshold := range []float64{0, 0.1} {
			f, got := c.a.factorize(t, threshold)
			check.Equal(t, name+": inertia", got, c.want)
			x := slices.Clone(c.b)
			if f.Solve(x); !slices.Equal(x, c.x) {
				t.Errorf("%s: x = %v, want %v", name, x, c.x)
			}
		}
	}
}

// By Sylvester's law, scaling rows and columns alike keeps the inertia.
func TestInertiaIsFreeOfUnits(t *testing.T) {
	for seed := range 100 {
		r := seeded(seed)
		a := saddle(r, 40, 20, 0)
		want, isClear := a.eigenInertia(t)
		if !isClear || want.Zero > 0 {
			continue
		}
		scale := make([]float64, a.n)
		for i := range scale {
			scale[i] = math.Pow(10, 4*r.Float64()+float64(seed-50))
		}
		for e := range a.values {
			a.values[e] *= scale[a.rows[e]] * scale[a.cols[e]]
		}
		_, got := a.factorize(t, 0.01)
		check.Equal(t, fmt.Sprint("inertia for seed ", seed), got, want)
	}
}

func TestLargeFronts(t *testing.T) {
	for name, a := range map[string]*matrix{
		"dense": full(1000, 0), "cube": grid(12, 12, 12), "arrow": arrow(2000, 30, 1), "saddle": saddle(seeded(1), 900, 600, 0),
	} {
		f, _ := a.factorize(t, 0.1)
		if e := a.backwardError(f, 0); e > 1e-11 {
			t.Errorf("%s: backward error %g", name, e)
		}
	}
}

func TestThresholdZeroDelaysNoNonzeroPivot(t *testing.T) {
	f, got := control(100, 1, 1, 1, -1e-9).factorize(t, 0)
	check.Equal(t, "inertia", got, Inertia{200, 100, 0})
	check.Equal(t, "largest front", f.largestFront(), f.analysis.needs.Largest)
}

func TestFill(t *testing.T) {
	for name, c := range map[string]struct {
		a      *matrix
		perRow int
	}{
		"square": {grid(100, 100), 28},     // 100 in the natural order
		"cube":   {grid(15, 15, 15), 100},  // 225
		"arrow":  {arrow(5000, 20, 1), 22}, // 2,500
		"chain":  {grid(200_000), 6},       // with the zeros that join its fronts
	} {
		if got := c.a.analyze(t).Entries(); got > c.perRow*c.a.n {
			t.Errorf("%s: %d entries a row, want at most %d", name, got/c.a.n, c.perRow)
		}
	}
	f := full(10, 0).analyze(t)
	check.Equal(t, "entries of a dense matrix", f.Entries(), 55)
	check.Equal(t, "its flops", f.Flops(), 385)
}

func TestRefactoringAllocatesNothingAndRepeats(t *testing.T) {
	a := saddle(seeded(2), 300, 200, 5)
	f, _ := a.factorize(t, 0.1)
	want, x := slices.Clone(a.values[:a.n]), make([]float64, a.n)
	f.Solve(want)
	spoilt := slices.Clone(a.values)
	spoilt[0] = math.NaN()
	allocations := testing.AllocsPerRun(3, func() {
		_, _ = f.Factorize(spoilt, 0.1) // what it leaves behind must not matter
		_, err := f.Factorize(a.values, 0.1)
		check.OK(t, err)
		copy(x, a.values)
		f.Solve(x)
	})
	check.Equal(t, "allocations", allocations, 0)
	check.Equal(t, "the same solution", slices.Equal(x, want), true)
}

func TestFactorizeUpToStopsAtTooManyNegativePivots(t *testing.T) {
	for _, a := range []*matrix{full(300, 0), saddle(seeded(6), 30, 20, 0), mirrored(grid(70, 70))} {
		f, want := a.factorize(t, 0.1)
		for _, most := range []int{0, want.Negative - 1} {
			got, err := f.FactorizeUpTo(a.values, 0.1, most)
			check.OK(t, err)
			check.Equal(t, "too many", got, Inertia{Negative: most + 1})
		}
		got, err := f.FactorizeUpTo(a.values, 0.1, want.Negative)
		check.OK(t, err)
		check.Equal(t, "just few enough", got, want)
		if e := a.backwardError(f, 0); e > 1e-12 {
			t.Errorf("backward error %g", e)
		}
	}
}

func TestDissectionIsChosenWhereItPays(t *testing.T) {
	for name, c := range map[string]struct {
		a    *matrix
		most float64 // of the flops of minimum degree
	}{"cube": {grid(20, 20, 20), 0.5}, "slab": {grid(40, 40, 8), 0.8}} {
		f := c.a.analyze(t)
		before := f.Flops()
		_, err := f.Factorize(c.a.values, 0.01)
		check.OK(t, err)
		if f.Flops() > c.most*before {
			t.Errorf("%s: %g flops, against %g by minimum degree", name, f.Flops(), before)
		}
	}
	for name, a := range map[string]*matrix{"chain": control(5000, 1, 1, 1, 0), "strip": grid(10, 2000), "dense": full(600, 0)} {
		check.Equal(t, name+" is dissected", a.analyze(t).analysis.draft != nil, false)
	}
}

// These fronts are large enough for windows, and their partners lie beyond them.
func TestWindowsAgainstEigenvalues(t *testing.T) {
	compared := 0
	for seed := range 6 {
		r := seeded(seed)
		a := full(230+7*seed, 0)
		for range 15 * seed { // constraints, of which every fifth is there twice
			j, k, v := r.IntN(200), r.IntN(200), r.NormFloat64()
			for range 1 + r.IntN(5)/4 {
				a.add(a.n, j, v)
				a.add(a.n, k, 1)
				a.n++
			}
		}
		want, isClear := a.eigenInertia(t)
		if !isClear {
			continue
		}
		compared++
		for _, threshold := range []float64{0.5, 0.01} {
			f, got := a.factorize(t, threshold)
			check.Equal(t, fmt.Sprint("inertia for seed ", seed), got, want)
			if e := a.backwardError(f, 0); e > 1e-11 {
				t.Errorf("seed %d, threshold %g: backward error %g", seed, threshold, e)
			}
		}
	}
	check.Equal(t, "most had a clear inertia", compared > 3, true)
}
