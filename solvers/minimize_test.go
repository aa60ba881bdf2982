package solvers_test

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/mat"

	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/mlalm"
)

var exactMethods = []solvers.Method{
	solvers.Auto{},
	lalm.Fixed{Rho: 100, Beta: 5},
	lalm.Adaptive{Rho: 100, Beta: 10},
	lalm.Adaptive{Rho: 100, Beta: 10, SOC: true},
	lal.Method{Rho: 100, Beta: 10},
}

func TestBadInputIsNamed(t *testing.T) {
	type input struct {
		solvers.Problem
		solvers.Settings
		start  vec
		method solvers.Method
	}
	pattern := func(rows, cols []int32) *solvers.SparseJacobian {
		return &solvers.SparseJacobian{Pattern: func() ([]int32, []int32) { return rows, cols }, Values: func(_, _ vec) {}}
	}
	for _, c := range []struct {
		spoil  func(*input)
		status solvers.Status
		cause  string
	}{
		{func(in *input) { in.start = nil }, solvers.Invalid, "empty"},
		{func(in *input) { in.start = vec{1} }, solvers.Invalid, "length of the start (1)"},
		{func(in *input) { in.start[1] = math.NaN() }, solvers.Invalid, "element 1"},
		{func(in *input) { in.Dim = 3 }, solvers.Invalid, "Dim is 3"},
		{func(in *input) { in.Func = nil }, solvers.Invalid, "Func is nil"},
		{func(in *input) { in.Constr = nil }, solvers.Invalid, "Constr is nil"},
		{func(in *input) { in.NumConstr = 0 }, solvers.Invalid, "NumConstr is 0"},
		{func(in *input) { in.NumConstr = -1 }, solvers.Invalid, "NumConstr is -1"},
		{func(in *input) { in.NumConstr = 2 }, solvers.NotFinite, "c[1] is NaN, or Constr did not set it"},
		{func(in *input) { in.JacVec = func(_, _, _ vec) {} }, solvers.Invalid, "together"},
		{
			func(in *input) { in.Jac = func(j *mat.Dense, _ vec) { j.SetRow(0, vec{1}) } },
			solvers.Invalid, "length of the start (2)",
		},
		{func(in *input) { in.SparseJac = pattern([]int32{0}, []int32{2}) }, solvers.Invalid, "(0, 2), outside"},
		{func(in *input) { in.SparseJac = pattern([]int32{0}, nil) }, solvers.Invalid, "1 rows for 0 columns"},
		{func(in *input) { in.Lambda = vec{1, 2} }, solvers.Invalid, "Lambda has length 2"},
		{func(in *input) { in.MaxIterations = -1 }, solvers.Invalid, "MaxIterations"},
		{func(in *input) { in.method = lalm.Fixed{Rho: 1} }, solvers.Invalid, "Beta must be positive"},
		{func(in *input) { in.method = mlalm.Method{Steps: 1} }, solvers.Invalid, "needs SampleGrad"},
		{func(in *input) { in.Func = func(vec) float64 { panic("boom") } }, solvers.Failed, "boom"},
		{func(in *input) { in.Grad = func(g, _ vec) { g[1] = math.Inf(1) } }, solvers.NotFinite, "∇f[1] is +Inf"},
	} {
		in := input{Problem: differenced(toPoint, circle), start: vec{1, 0}}
		c.spoil(&in)
		result, err := solvers.Minimize(t.Context(), in.Problem, in.start, &in.Settings, in.method)
		check.Fails(t, err, c.cause)
		check.Equal(t, c.cause, result.Status, c.status)
	}
}

func TestLimitsAndCancellation(t *testing.T) {
	problem, start, enough := differenced(rosenbrock, circle), vec{-1.2, 1}, errors.New("enough")
	for _, method := range exactMethods {
		ctx, cancel := context.WithCancel(t.Context())
		atSecond := func(act func() error) func(solvers.Iterate) error {
			return func(it solvers.Iterate) error {
				if it.K == 2 {
					return act()
				}
				return nil
			}
		}
		for _, c := range []struct {
			settings   solvers.Settings
			status     solvers.Status
			iterations int
			cause      error
		}{
			{solvers.Settings{MaxIterations: 2}, solvers.IterationLimit, 2, nil},
			{solvers.Settings{TimeLimit: time.Nanosecond}, solvers.TimeLimit, 0, nil},
			{solvers.Settings{Callback: atSecond(func() error { return enough })}, solvers.Stopped, 2, enough},
			{solvers.Settings{Callback: atSecond(func() error { cancel(); return nil })}, solvers.Canceled, 2, context.Canceled},
		} {
			result, err := solvers.Minimize(ctx, problem, start, &c.settings, method)
			check.Equal(t, "status", result.Status, c.status)
			check.Equal(t, "iterations", result.Iterations, c.iterations)
			check.Equal(t, "the error has its cause", err != nil && (c.cause == nil || errors.Is(err, c.cause)), true)
		}
		cancel()
	}
	check.AllNear(t, "the caller's start", start, vec{-1.2, 1}, 0)
}

type methodFunc func(*solvers.Run) error

func (f methodFunc) Solve(run *solvers.Run) error { return f(run) }

func TestAMethodCannotDeclareSuccess(t *testing.T) {
	for _, c := range []struct {
		method methodFunc
		status solvers.Status
	}{
		{func(run *solvers.Run) error { run.Continue(run.Start()); return nil }, solvers.Stalled},
		{func(*solvers.Run) error { return solvers.Fail(solvers.Converged, "trust me") }, solvers.Failed},
		{func(run *solvers.Run) error {
			x := run.Oracle().At(vec{0.6, 0.8})
			run.Continue(x, vec{4})
			x.Edit()[0] = 7
			return nil
		}, solvers.Failed},
	} {
		result, _ := solvers.Minimize(t.Context(), differenced(toPoint, circle), vec{1, 0}, nil, c.method)
		check.Equal(t, "status", result.Status, c.status)
	}
}

func TestTheEvaluatorSharesTheMethodsGradient(t *testing.T) {
	for _, method := range exactMethods[1:] {
		calls := 0
		problem := differenced(toPoint, circle)
		problem.Grad = func(g, x vec) { calls++; g[0], g[1] = 2*(x[0]-3), 2*(x[1]-4) }
		result, _ := solvers.Minimize(t.Context(), problem, vec{1, 0}, &solvers.Settings{MaxIterations: 6}, method)
		check.Equal(t, "gradients", calls, 7)
		check.Equal(t, "counted gradients", result.Counts.Grad, calls)
		check.Mentions(t, result.Report(), "iteration-limit", "7 ∇f")
	}
}

func TestCorrectionReportsALostRank(t *testing.T) {
	problem := differenced(toPoint, circle, func(vec) float64 { return 0 })
	result, err := solvers.Minimize(t.Context(), problem, vec{1, 0}, nil, lalm.Fixed{Rho: 100, Beta: 10, SOC: true})
	check.Fails(t, err, "rank")
	check.Equal(t, "status", result.Status, solvers.Singular)
}

func TestSamplerIsUniformAndCanAvoidRepeats(t *testing.T) {
	problem := solvers.Problem{Func: toPoint, Samples: 10, SampleGrad: func(_, _ vec, _ []int, _ float64) {}}
	hits, batch := make([]int, 10), make([]int, 4)
	_, err := solvers.Minimize(t.Context(), problem, vec{0, 0}, nil, methodFunc(func(run *solvers.Run) error {
		sampler, err := run.PlanSamples(1)
		for range 5000 {
			sampler.DrawDistinct(batch)
			check.Equal(t, "distinct samples", len(slices.Compact(slices.Sorted(slices.Values(batch)))), 4)
			for _, i := range batch {
				hits[i]++
			}
		}
		return err
	}))
	check.Fails(t, err, "stalled")
	for _, count := range hits {
		check.Between(t, "draws of one sample", count, 1850, 2150)
	}
}

func TestStatusNamesReadBack(t *testing.T) {
	var read solvers.Status
	for status := solvers.Failed; status <= solvers.Invalid; status++ {
		check.OK(t, read.UnmarshalText([]byte(status.String())))
		check.Equal(t, "status", read, status)
	}
	check.Fails(t, read.UnmarshalText([]byte("solved")), "solved")
}

func TestCheckDerivativesFindsEachKindOfMistake(t *testing.T) {
	right := func(dst, x, v vec) { dst[0] = 2*x[0]*v[0] + 2*x[1]*v[1] }
	for function, spoil := range map[string]func(*solvers.Problem){
		"Grad": func(p *solvers.Problem) { p.Grad = func(g, _ vec) { g[0], g[1] = -4, -4.001 } },
		"JacTVec": func(p *solvers.Problem) {
			p.JacVec, p.JacTVec = right, func(dst, _, y vec) { dst[0], dst[1] = 2*y[0], 0 }
		},
		"Gram": func(p *solvers.Problem) { p.Gram = func(g *mat.SymDense, _, _ vec) { g.SetSym(0, 0, 5) } },
	} {
		problem := differenced(toPoint, circle)
		spoil(&problem)
		var mismatch *solvers.Mismatch
		if err := solvers.CheckDerivatives(problem, vec{1, 2}); !errors.As(err, &mismatch) {
			t.Fatalf("a wrong %s gave %v", function, err)
		}
		check.Equal(t, "function", mismatch.Function, function)
	}
}
