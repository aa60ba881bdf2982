package driver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/internal/memory"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// ramp is: maximise −x, with x ≥ 2 and the constraint x ≤ 8, from 5.
func ramp(t *testing.T) *ampl.Model {
	model, err := ampl.Read(strings.NewReader("g3 1 1 0\n1 1 1\n0 0\n0 0\n0 0 0\n0 0\n0\n1 1\n0 0\n0\n" +
		"C0\nn0\nO0 1\nn0\nx1\n0 5\nr\n1 8\nb\n2 2\nJ0 1\n0 1\nG0 1\n0 -1\n"))
	check.OK(t, err)
	return model
}

// walk is a method that reports the given points, calls then, and goes on reporting the last.
type walk struct {
	path []float64
	then func() error
}

func (walk) TakesInequalities() {}

func (w walk) Solve(run *solvers.Run) error {
	for k := 0; ; k++ {
		if k == len(w.path) && w.then != nil {
			if err := w.then(); err != nil {
				return err
			}
		}
		if !run.Continue(run.Oracle().At([]float64{w.path[min(k, len(w.path)-1)]}), []float64{0}) {
			return nil
		}
	}
}

func TestDefaultsSolve(t *testing.T) {
	a := Solve(t.Context(), ramp(t), Options{})
	check.Equal(t, a.Message, a.Code, CodeSolved)
	check.AllNear(t, "x, its multiplier and the objective", []float64{a.X[0], a.LowerMult[0], a.Objective}, []float64{2, 1, -2}, 1e-6)
}

func TestCodesReadBack(t *testing.T) {
	for code, want := range map[int]solvers.Status{
		-1: solvers.Failed, 1: solvers.Converged, 100: solvers.Stalled, 299: solvers.Infeasible,
		300: solvers.Unbounded, 402: solvers.IterationLimit, 500: solvers.Failed, 999: solvers.Failed,
	} {
		check.Equal(t, fmt.Sprint(code), StatusOf(code), want)
	}
	for _, c := range codes {
		check.Equal(t, c.status.String(), CodeOf(StatusOf(c.code))/100, c.code/100)
	}
}

func TestOnlyASolvedPointGetsALowCode(t *testing.T) {
	endAt := func(x float64, status solvers.Status, o Options) int {
		o.Tolerance, o.Method = -1, walk{[]float64{x}, func() error { return solvers.Fail(status, "enough") }}
		return Solve(t.Context(), ramp(t), o).Code
	}
	for status := solvers.Failed; status <= solvers.Invalid; status++ {
		check.Between(t, status.String(), endAt(5, status, Options{}), 200, 599)
	}
	check.Equal(t, "a method's own loose test", Solve(t.Context(), ramp(t), Options{Stock: true, Tolerance: 9, Method: walk{path: []float64{5}}}).Code, CodeFailed)
	check.Equal(t, "stalled at a solved point", endAt(2+1e-7, solvers.Stalled, Options{}), CodeAcceptable)
	check.Equal(t, "which the user does not accept", endAt(2+1e-7, solvers.Stalled, Options{Accept: Acceptable{Relative: 1e-9}}), CodeFailed)
}

// No float64 meets 1e10·x² = 2e10 to within 1e-6, though x passes auto's test.
func TestAcceptableLimitsHoldAfterAutosTestToo(t *testing.T) {
	model, err := ampl.Read(strings.NewReader("g3 1 1 0\n1 1 0 0 1\n1 0\n0 0\n1 0 0\n0 0\n0\n1 0\n0 0\n0\n" +
		"C0\no2\nn1e10\no5\nv0\nn2\nx1\n0 1\nr\n4 2e10\nb\n3\nJ0 1\n0 0\n"))
	check.OK(t, err)
	for limit, want := range map[float64]int{0: CodeAcceptable, 1e-3: CodeAcceptable, 1e-9: CodeFailed} {
		a := Solve(t.Context(), model, Options{Require: Limits{Violation: 1e-12}, Accept: Acceptable{Limits: Limits{Violation: limit}}})
		check.Equal(t, fmt.Sprint(limit, ": ", a.Message), a.Code, want)
	}
}

func TestEachLimitDecidesWhereTheRunEnds(t *testing.T) {
	for name, c := range map[string]struct {
		Options
		code, iterations int
	}{
		"none":            {Options{}, CodeSolved, 1},
		"complementarity": {Options{Require: Limits{Complementarity: 1e-8}}, CodeSolved, 2},
		"residual":        {Options{Require: Limits{Residual: 1e-10}}, CodeSolved, 3},
		"acceptable":      {Options{Tolerance: -1, Accept: Acceptable{Iterations: 4}}, CodeAcceptable, 4},
		"and steady":      {Options{Tolerance: -1, Accept: Acceptable{Iterations: 1, Change: 1e-12}}, CodeAcceptable, 4},
		"large x":         {Options{MaxX: 4}, CodeUnbounded, 0},
		"no iterations":   {Options{MaxIterations: -1}, CodeIterations, 0},
	} {
		c.Method = walk{path: []float64{5, 2 + 1e-7, 2 + 1e-9, 2}}
		a := Solve(t.Context(), ramp(t), c.Options)
		check.Equal(t, name, fmt.Sprint(a.Code, a.Iterations), fmt.Sprint(c.code, c.iterations))
	}
}

func TestARunThatIsCutShortGivesItsBestPoint(t *testing.T) {
	for want, cause := range map[int]error{
		CodeInterrupted: context.Canceled, CodeTime: solvers.Fail(solvers.TimeLimit, "late"), CodeFailed: memory.ErrExhausted,
	} {
		ctx, cancel := context.WithCancelCause(t.Context())
		a := Solve(ctx, ramp(t), Options{Method: walk{[]float64{20, 9, 7, 2.5, 1, 6}, func() error { cancel(cause); return nil }}})
		check.Equal(t, a.Message, a.Code, want)
		check.Mentions(t, a.Message, "best point")
		check.AllNear(t, "x and the objective", []float64{a.X[0], a.Objective}, []float64{2.5, -2.5}, 0)
		if !errors.Is(cause, memory.ErrExhausted) {
			check.Equal(t, "the multiplier of the bound", a.LowerMult[0], 1)
		}
	}
}

func TestTheBestOfNoIterates(t *testing.T) {
	var best Best
	check.Equal(t, "values without a model", len(best.Answer(nil, context.Canceled).X), 0)
	a := best.Answer(ramp(t), context.Canceled)
	check.AllNear(t, "the start", append(a.X, a.Lambda...), []float64{5, 0}, 0)
	check.Equal(t, "solved", a.Solved(), false)
}

func TestMultipliersAreFinite(t *testing.T) {
	var a Answer
	a.setPoint(ramp(t), &solvers.Result{Lambda: []float64{math.NaN()}, LowerMult: []float64{math.Inf(1)}})
	check.Equal(t, "multipliers", fmt.Sprint(a.Lambda, a.LowerMult, a.UpperMult), "[0] [0] [0]")
}

func TestJudge(t *testing.T) {
	j := Judge(ramp(t), ampl.Solution{X: []float64{11}, Lambda: []float64{2}})
	check.Equal(t, "errors", j.Largest, Errors{Violation: 3, Stationarity: 3})
	check.Equal(t, "faults", fmt.Sprint(j.Faults), "[constraint _scon[1] is 3 above its limit of 8]")
	j = Judge(ramp(t), ampl.Solution{Code: CodeSolved})
	check.Equal(t, "no point", !j.Solved() && math.IsNaN(j.Objective), true)
}
