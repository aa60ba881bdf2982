package ldl

import (
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
)

// staged is the KKT matrix of a control problem with random stages, in a random order. Some of its diagonal
// is absent, and some entries there are huge, as those of variables on their bounds are.
func staged(r *rand.Rand, steps, states, inputs int) *matrix {
	size := 2*states + inputs
	a := &matrix{n: steps * size}
	name := r.Perm(a.n)
	for t := range steps {
		first := t * size // of the states, which the inputs and then the constraints follow
		for i := range states + inputs {
			a.add(name[first+i], name[first+i], []float64{0, 1e4, r.NormFloat64(), r.NormFloat64()}[r.IntN(4)])
		}
		for i := range states {
			row := name[first+states+inputs+i]
			a.add(row, name[first+i], 1)
			for j := range inputs {
				a.add(row, name[first+states+j], r.NormFloat64())
			}
			for j := 0; j < states && t > 0; j++ {
				a.add(name[first-size+j], row, r.NormFloat64()/2)
			}
		}
	}
	return a
}

// factorizeAnyhow is factorize with a band, if the matrix has one. It reports whether that has the factors.
func (a *matrix) factorizeAnyhow(t *testing.T, threshold float64) (f *Factor, _ Inertia, banded bool) {
	t.Helper()
	f, err := Analyze(a.n, a.rows, a.cols, Options{})
	check.OK(t, err)
	inertia, err := f.Factorize(a.values, threshold)
	check.OK(t, err)
	return f, inertia, f.solver == &f.band
}

func TestBandsAgainstEigenvalues(t *testing.T) {
	const draws = 100
	var bands, pairs int
	for seed := range draws {
		r := seeded(seed)
		a := staged(r, 16+r.IntN(8), 1+r.IntN(4), 1+r.IntN(2))
		f, got, banded := a.factorizeAnyhow(t, 1e-8)
		if want, isClear := a.eigenInertia(t); isClear && want.Zero == 0 {
			check.Equal(t, "inertia", got, want)
			check.Between(t, "backward error", a.backwardError(f, 1), 0, 1e-13)
		}
		if banded {
			bands, pairs = bands+1, pairs+f.band.factors.Pairs()
		}
	}
	check.Between(t, "the matrices that were factored as bands", bands, draws*3/4, draws)
	check.Between(t, "their 2 × 2 pivots", pairs, draws, 100*draws)
}

func TestASingularBandIsLeftToTheFronts(t *testing.T) {
	a := control(100, 0.5, 1, 1, 0)
	a.n++ // a second copy of the first constraint
	a.add(300, 0, 1)
	a.add(300, 100, -1)
	f, inertia, banded := a.factorizeAnyhow(t, 1e-8)
	check.Equal(t, "inertia", inertia, Inertia{200, 100, 1})
	check.Equal(t, "a band is planned, and has the factors", [2]bool{f.analysis.band != nil, banded}, [2]bool{true, false})
}

func TestAMeshIsNoBand(t *testing.T) {
	for want, a := range map[bool]*matrix{true: grid(6, 300), false: grid(60, 60)} {
		_, _, banded := a.factorizeAnyhow(t, 0.1)
		check.Equal(t, "banded", banded, want)
	}
}

func TestABandIsRefactoredWithoutAllocating(t *testing.T) {
	a := staged(seeded(1), 40, 3, 1)
	f, _, banded := a.factorizeAnyhow(t, 1e-8)
	check.Equal(t, "banded", banded, true)
	x := make([]float64, a.n)
	check.Equal(t, "allocations", testing.AllocsPerRun(3, func() {
		_, _ = f.Factorize(a.values, 1e-8)
		f.Solve(x)
	}), 0)
}
