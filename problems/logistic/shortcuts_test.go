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

func TestAutoPassesOverALongXAsOftenAsThePapersStep(t *testing.T) {
	set := datasets.StandIn(datasets.Entry{Classes: 2, Rows: 200, Dim: 200_000, PerRow: 30}, 1)
	in, err := logistic.Draw(set, 1, logistic.Full)
	check.OK(t, err)
	settings := &solvers.Settings{Tolerance: 1e-10}
	want, err := solvers.Minimize(t.Context(), in.Problem(), in.X0, settings, nil)
	check.OK(t, err)

	problem, passes := in.Problem(), 0
	sweep := problem.Sweep
	problem.FuncDim, problem.Sweep = in.Touched(), func(s solvers.Sweep) float64 {
		if s.Dst != nil || s.Y[len(s.Y)-1] != 0 { // any other stops at the end of V
			passes++
		}
		return sweep(s)
	}
	got, err := solvers.Minimize(t.Context(), problem, in.X0, settings, nil)
	check.OK(t, err)
	check.Near(t, "f", got.F, want.F, 1e-6)
	check.Between(t, "iterations", got.Iterations, 1, want.Iterations+2)
	check.Between(t, "passes: a step, a correction and a residual each time", passes, 1, 3*got.Iterations+1)
}
