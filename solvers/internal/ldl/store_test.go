package ldl

import (
	"math/rand/v2"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/dense"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/sched"
	"github.com/nrlalm/nrlalm/solvers/internal/ldl/symbolic"
)

// The plan is for one row, so every larger front outgrows it, as one with delays does.
func TestAStoreSolvesWithAFrontOfAnySize(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	stores, err := newStores([][]symbolic.Front{{{Size: 1, Pivots: 1}}}, true)
	check.OK(t, err)
	s := &stores[0]
	for _, m := range []int{1, 3, 20, 70, 2} {
		s.Open()
		check.OK(t, s.Reserve(m, m, true))
		fr := &dense.Front{Threshold: 0.1}
		fr.FrontSettings = dense.FrontSettings{Magnitude: make([]float64, m), MaxNegative: m, Meter: new(sched.Meter)}
		check.OK(t, fr.Reset(s.Next(m, m)))
		want, x := make([]float64, m), make([]float64, m)
		for j := range m { // x becomes A·want
			fr.Rows[j], want[j] = int32(j), r.NormFloat64()
			for i := range j + 1 {
				a := r.NormFloat64()
				fr.A[i*fr.Stride+j] = a
				x[j] += a * want[i]
				if i < j {
					x[i] += a * want[j]
				}
			}
		}
		check.OK(t, fr.Eliminate())
		check.OK(t, s.Add(fr, fr.Meter))
		s.Close()
		s.Forward(x)
		s.Backward(x)
		check.AllNear(t, "the solution", x, want, 1e-9)
	}
}
