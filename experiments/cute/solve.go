package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/problems/equalities"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// solver is the process in which a built-in entrant runs.
const solver worker.Role[request, answer] = "cute-worker"

type request struct {
	Path      string
	Method    methods.Name
	TimeLimit time.Duration
}

// answer is an entrant's own account of a run.
type answer struct {
	Status solvers.Status
	Detail string
	// Counted is whether Iterations and Gradients are known.
	Counted               bool
	Iterations, Gradients int
	CPU, Wall             time.Duration
	// Solution is the .sol file, or nil if there is none.
	Solution []byte
}

// solve reads a model and solves it, on the clock.
func solve(r request, reply func(answer) error) error {
	e := find(builtIn(), r.Method)
	began, beganCPU := time.Now(), cputime.Used()
	ctx, cancel := cputime.WithLimit(context.Background(), r.TimeLimit, context.DeadlineExceeded)
	defer cancel()
	model, err := ampl.Open(r.Path)
	if err != nil {
		return err
	}
	result, err := e.minimize(ctx, model)
	a := answer{
		Status: result.Status, Counted: true, Iterations: result.Iterations, Gradients: result.Counts.Grad,
		CPU: cputime.Used() - beganCPU, Wall: time.Since(began),
	}
	switch {
	case errors.Is(err, ipopt.ErrSatisfied):
		a.Status = solvers.Converged
	case result.Status == solvers.Canceled:
		a.Status, a.Detail = solvers.TimeLimit, fmt.Sprint("not finished after ", r.TimeLimit)
	case err != nil:
		a.Detail = errors.Unwrap(err).Error()
	}

	var file bytes.Buffer
	if err := model.WriteSolution(&file, ampl.Solution{
		Message: fmt.Sprint(e.Name, ": ", a.Status), Code: codeOf(a.Status),
		X: result.X, Lambda: result.Lambda, LowerMult: result.LowerMult, UpperMult: result.UpperMult,
	}); err != nil {
		return err
	}
	a.Solution = file.Bytes()
	return reply(a)
}

// minimize runs a built-in entrant as its users would, to its own stopping test.
func (e entrant) minimize(ctx context.Context, model *ampl.Model) (*solvers.Result, error) {
	problem := model.Problem()
	if e.noHessian {
		problem.Hessian = nil
	}
	switch method := e.method.(type) {
	case ipopt.Method: // which by default leaves a file's starting multipliers aside
		iterations := 0
		method.RawStart = model.Start
		method.Report = func(p ipopt.Progress) { iterations = p.Iterations }
		result, err := solvers.Minimize(ctx, problem, model.Start, &solvers.Settings{Tolerance: -1, MaxIterations: 2 * maxIterations}, method)
		result.Iterations = iterations
		return result, err
	case solvers.GeneralMethod:
		settings := &solvers.Settings{Strict: true, MaxIterations: maxIterations, Lambda: model.Lambda}
		return solvers.Minimize(ctx, problem, model.Start, settings, method)
	default:
		return solvers.Minimize(ctx, equalities.AtZero(problem), model.Start, &solvers.Settings{MaxIterations: maxIterations}, method)
	}
}
