package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/equalities"
	"github.com/nrlalm/nrlalm/solvers"
)

// code is AMPL's solve_result_num. Its hundreds are the kind of ending.
type code int

const (
	codeSolved     code = 0
	codeAcceptable code = 1
	codeInfeasible code = 200
	codeUnbounded  code = 300
	codeIterations code = 400
	codeTime       code = 401
	// An interrupt counts as a limit, because Pyomo loads no values after a failure.
	codeInterrupted code = 402
	codeFailed      code = 500
)

func (c code) solved() bool { return c < 100 }

// The causes with which the command itself ends a run.
var (
	errNoIterations = errors.New("max_iter is 0")
	errWallTime     = errors.New("max_wall_time has passed")
	errCPUTime      = errors.New("max_cpu_time is used up")
)

// ending is the answer to a model.
type ending struct {
	code code
	// verdict says in one line how the run ended.
	verdict string
	// Result has the run's counts, and the point that is handed back.
	*solvers.Result
	solvers.Assessment
	// oracle and point are what the assessment was made with.
	oracle *solvers.Oracle
	point  *solvers.Point
}

func solve(ctx context.Context, model *model, o options, log *log) ending {
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	if o.wallTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, o.wallTime, errWallTime)
		defer cancel()
	}
	if o.cpuTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = cputime.WithLimit(ctx, o.cpuTime, errCPUTime)
		defer cancel()
	}

	problem, method := model.problem, o.solver()
	if _, general := method.(solvers.GeneralMethod); !general {
		problem = equalities.AtZero(problem)
	}
	if o.hessian == limitedMemory {
		problem.Hessian = nil
	}
	var best bestIterate
	settings := &solvers.Settings{
		Strict: true, MaxIterations: o.maxIterations, Lambda: model.Lambda,
		Callback: func(it solvers.Iterate) error {
			log.iteration(it)
			best.consider(it)
			if o.maxIterations == 0 { // to Settings, 0 means the default
				stop(errNoIterations)
			}
			return nil
		},
	}
	if o.tolerance > 0 {
		settings.Tolerance = min(max(o.tolerance*o.tolerance, math.SmallestNonzeroFloat64), math.MaxFloat64)
	}
	result, err := solvers.Minimize(ctx, problem, model.Start, settings, method)

	end := ending{Result: result}
	if result.X == nil {
		result.X, result.Lambda = model.Start, make([]float64, problem.NumConstr)
	}
	end.assess(model.problem)
	if result.Status == solvers.Canceled && !end.Solved() && best.x != nil {
		best.restore(problem, result)
		end.assess(model.problem)
	}
	end.classify(err, context.Cause(ctx))
	if model.Maximize && result.Status == solvers.Unbounded {
		end.verdict += " (f is the objective, negated)"
	}
	return end
}

// assess measures the very numbers that are handed back, whatever the run made of them.
func (e *ending) assess(problem solvers.Problem) {
	oracle, err := solvers.NewOracle(problem, len(e.X))
	if err != nil { // the run has failed for the same reason
		e.Assessment = solvers.Assessment{Violation: math.Inf(1), KKT: math.Inf(1), WorstRow: -1, WorstVariable: -1}
		return
	}
	e.oracle, e.point = oracle, oracle.At(e.X)
	e.F, e.Assessment = e.point.F(), e.point.Assess(e.Lambda)
}

// classify sets the code and the verdict, from the run's error and from what ended its context.
func (e *ending) classify(err, stop error) {
	e.code, e.verdict = codeFailed, fmt.Sprint(err)
	switch e.Status {
	case solvers.Converged:
		if e.verdict = "failed: the last point does not pass when it is evaluated again"; e.Solved() {
			e.code, e.verdict = codeSolved, "solved"
		}
	case solvers.Stalled, solvers.Singular:
		if e.Solved() {
			e.code, e.verdict = codeAcceptable, "solved to an acceptable level, short of the tolerance"
		}
	case solvers.Infeasible:
		e.code = codeInfeasible
	case solvers.Unbounded:
		e.code = codeUnbounded
	case solvers.IterationLimit:
		e.code = codeIterations
	case solvers.Canceled:
		switch {
		case errors.Is(stop, errNoIterations):
			e.code, e.verdict = codeIterations, fmt.Sprint(solvers.IterationLimit, ": ", stop)
		case errors.Is(stop, errWallTime), errors.Is(stop, errCPUTime):
			e.code, e.verdict = codeTime, fmt.Sprint(solvers.TimeLimit, ": ", stop, "; this is the best point so far")
		default:
			e.code, e.verdict = codeInterrupted, "interrupted; this is the best point so far"
		}
	default:
	}
}
