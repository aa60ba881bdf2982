package ldl

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nrlalm/nrlalm/internal/check"
)

// largestFront is the order of the largest front, with its delays.
func (f *Factor) largestFront() int {
	largest := 0
	for _, s := range f.factors.stores {
		for _, c := range s.chunks[:s.last+1] {
			for _, front := range c.shapes {
				largest = max(largest, int(front.size))
			}
		}
		if s.root != nil {
			largest = max(largest, s.root.Size)
		}
	}
	return largest
}

func TestDelaysDoNotCascadeAlongAChain(t *testing.T) {
	const steps = 1000
	for _, growth := range []float64{0.5, 1, 1.002} {
		for _, diagonal := range [][3]float64{{0, 1, 0}, {1, 0, 0}, {1e-12, 1e-12, 0}, {1e-12, 1e-12, -1e-9}, {1e20, 1e-12, -1e-9}, {0, 0, 0}} {
			for _, threshold := range []float64{0, 1e-8, 0.1} {
				name := fmt.Sprintf("growth %g, diagonal %g, threshold %g", growth, diagonal, threshold)
				a := control(steps, growth, diagonal[0], diagonal[1], diagonal[2])
				f, got := a.factorize(t, threshold)
				want := Inertia{Positive: 2 * steps, Negative: steps}
				if diagonal == [3]float64{} {
					want = Inertia{steps, steps, steps}
				}
				check.Equal(t, name+": inertia", got, want)
				if m := f.largestFront(); m > 3*f.analysis.needs.Largest {
					t.Errorf("%s: a front of order %d, with %d planned", name, m, f.analysis.needs.Largest)
				}
				if e := a.backwardError(f, 0); threshold == 0.1 && e > 1e-13 {
					t.Errorf("%s: backward error %g", name, e)
				}
			}
		}
	}
}

func TestDelaysDoNotFillAnArrow(t *testing.T) {
	const n, full = 5000, 3
	for diagonal, want := range map[float64]Inertia{1e-12: {n, full, 0}, 0: {full, full, n - full}} {
		a := arrow(n, full, diagonal)
		f, got := a.factorize(t, 0.1)
		check.Equal(t, "inertia", got, want)
		if m := f.largestFront(); m > 200 {
			t.Errorf("diagonal %g: a front of order %d", diagonal, m)
		}
		if e := a.backwardError(f, 2); e > 1e-12 {
			t.Errorf("diagonal %g: backward error %g", diagonal, e)
		}
	}
}

// In [0 A; A 0] no row is a pivot by itself, and the analysed order delays half of them.
func TestCostlyDelaysLeadToAnOrderOfPairs(t *testing.T) {
	cube := grid(11, 11, 11)
	a := mirrored(cube)
	f, got := a.factorize(t, 0.01)
	check.Equal(t, "inertia", got, Inertia{cube.n, cube.n, 0})
	check.Equal(t, "largest front", f.largestFront(), f.analysis.needs.Largest)
	if e := a.backwardError(f, 0); e > 1e-14 {
		t.Errorf("backward error %g", e)
	}
	check.Equal(t, "allocations", testing.AllocsPerRun(1, func() { _, _ = f.Factorize(a.values, 0.01) }), 0)
}

func TestAnOrderOfPairsGivesTheSameAnswers(t *testing.T) {
	for seed := range 50 {
		a := saddle(seeded(seed), 60, 40, seed%2)
		f, want := a.factorize(t, 0.1)
		f.analysis.wasteLimit = 0
		f.scaling, _ = newScaling(f.analysis)
		got, err := f.Factorize(a.values, 0.1)
		check.OK(t, err)
		check.Equal(t, "ordered again", f.analysis.wasteLimit > 0, true)
		check.Equal(t, "inertia", got, want)
		if e := a.backwardError(f, 0); e > 1e-12 {
			t.Errorf("seed %d: backward error %g", seed, e)
		}
	}
}

// With its rows in wild units, a matrix that needs no pivoting fails the threshold test.
func TestScalingCuresDelaysThatComeFromUnits(t *testing.T) {
	plain := grid(40, 40)
	a, r := grid(40, 40), seeded(1)
	unit := make([]float64, a.n)
	for i := range unit {
		unit[i] = math.Pow(10, 12*r.Float64())
	}
	for e := range a.values {
		a.values[e] *= unit[a.rows[e]] * unit[a.cols[e]]
	}
	f, got := a.factorize(t, 1e-3)
	check.Equal(t, "inertia", got, Inertia{Positive: a.n})
	check.Equal(t, "scaled", f.scaling != nil, true)
	check.Equal(t, "waste", f.factors.chief.waste, 0)

	x := plain.times(slices.Repeat([]float64{1}, a.n))
	floats.Mul(x, unit)
	f.Solve(x)
	for i, v := range x {
		if math.Abs(v*unit[i]-1) > 1e-11 {
			t.Fatalf("x[%d] = %g, want %g", i, v, 1/unit[i])
		}
	}
}
