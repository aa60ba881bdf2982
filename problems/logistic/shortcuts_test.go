package logistic_test

import (
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

func TestFuncDimAndASweepThatGivesCChangeNoRun(t *testing.T) {
	set := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 200, Dim: 9001, PerRow: 30}, 1)
	in, err := logistic.Draw(set, 1, logistic.Full)
	check.OK(t, err)
	check.Between(t, "touched variables", in.Touched(), 2560, 7000)

	plain, quick := in.Problem(), in.Problem()
	plainSweep, quickConstr, calls := plain.Sweep, quick.Constr, 0
	plain.Sweep = func(s solvers.Sweep) float64 { s.C = nil; return plainSweep(s) }
	quick.FuncDim, quick.Constr = in.Touched(), func(c, x []float64) { calls++; quickConstr(c, x) }
	check.OK(t, solvers.CheckDerivatives(quick, in.X0))

	for _, method := range []solvers.Method{
		solvers.Auto{}, lalm.Adaptive{Rho: 100, Beta: 10}, lalm.Adaptive{Rho: 100, Beta: 10, SOC: true}, lal.Method{Rho: 100, Beta: 10},
	} {
		calls = 0
		settings := &solvers.Settings{Tolerance: 1e-10}
		want, err := solvers.Minimize(t.Context(), plain, in.X0, settings, method)
		check.OK(t, err)
		got, err := solvers.Minimize(t.Context(), quick, in.X0, settings, method)
		check.OK(t, err)
		check.Equal(t, "counts", got.Counts, want.Counts)
		check.AllNear(t, "x", got.X, want.X, 1e-11)
		check.AllNear(t, "λ", got.Lambda, want.Lambda, 1e-11)
	}
	check.Equal(t, "calls of Constr in the last run", calls, 1)

	quick.FuncDim = len(in.X0) + 1
	_, err = solvers.Minimize(t.Context(), quick, in.X0, nil, nil)
	check.Fails(t, err, "FuncDim is 9002")
}
