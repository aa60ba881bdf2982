package dense

import (
	"errors"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
)

// frontOf returns a front that holds a, and whose first columns may be pivots.
func frontOf(t *testing.T, a *mat.SymDense, candidates int) *Front {
	m := a.SymmetricDim()
	fr := &Front{Threshold: 0.1}
	fr.FrontSettings = FrontSettings{Magnitude: make([]float64, m), MaxNegative: m, Meter: new(sched.Meter)}
	check.OK(t, fr.Reset(make([]int32, m), make([]Inverse, candidates)))
	for j := range m {
		fr.Rows[j] = int32(j)
		for i := j; i < m; i++ {
			fr.A[j*fr.Stride+i] = a.At(i, j)
		}
	}
	return fr
}

func TestTheNegativePivotsAreTheNegativeEigenvalues(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for _, m := range []int{1, 2, 5, 31, 33, 100} {
		for _, diagonal := range []float64{1, 1e-12} { // a tiny one needs pivots of order 2
			a := mat.NewSymDense(m, nil)
			for i := range m {
				a.SetSym(i, i, diagonal*r.NormFloat64())
				for j := range i {
					a.SetSym(i, j, r.NormFloat64())
				}
			}
			var eigen mat.EigenSym
			check.Equal(t, "it has eigenvalues", eigen.Factorize(a, false), true)
			var want Tally
			for _, value := range eigen.Values(nil) {
				want.Negative += SignBit(value)
			}
			fr := frontOf(t, a, m)
			check.OK(t, fr.Eliminate())
			check.Equal(t, "pivots", fr.Done, m)
			check.Equal(t, "tally", fr.Tally, want)
		}
	}
}

func TestAPoorPivotWaitsUntilTheThresholdIsRelaxed(t *testing.T) {
	fr := frontOf(t, mat.NewSymDense(2, []float64{1e-4, 1, 1, 3}), 1)
	check.OK(t, fr.Eliminate())
	check.Equal(t, "pivots at the first threshold", fr.Done, 0)
	check.OK(t, fr.Relax(0))
	check.Equal(t, "pivots", fr.Done, 1)
	check.Near(t, "the Schur complement", fr.A[fr.Stride+1], 3-1e4, 1e-9)
}

func TestANaNIsAnError(t *testing.T) {
	err := frontOf(t, mat.NewSymDense(2, []float64{1, 0, 0, math.NaN()}), 2).Eliminate()
	check.Equal(t, "it is ErrNotFinite", errors.Is(err, ErrNotFinite), true)
}
