package main

import (
	"bytes"
	"context"
	"errors"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/internal/cputime"
	"github.com/nrlalm/nrlalm/problems/ampl"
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
	ctx, cancel := cputime.WithLimit(context.Background(), r.TimeLimit, solvers.Fail(solvers.TimeLimit, "not finished after %v", r.TimeLimit))
	defer cancel()
	model, err := ampl.Open(r.Path)
	if err != nil {
		return err
	}
	end := e.solve(ctx, model)
	a := answer{
		Status: end.Status, Counted: true, Iterations: end.Iterations, Gradients: end.Counts.Grad,
		CPU: cputime.Used() - beganCPU, Wall: time.Since(began),
	}
	if end.Cause != nil {
		a.Detail = end.Cause.Error()
	}

	var file bytes.Buffer
	end.Message = string(e.Name) + ": " + end.Message
	if err := model.WriteSolution(&file, end.Solution); err != nil {
		return err
	}
	a.Solution = file.Bytes()
	return reply(a)
}

// solve runs a built-in entrant as its users would, to its own stopping test.
func (e entrant) solve(ctx context.Context, model *ampl.Model) *driver.Answer {
	_, general := e.method.(solvers.GeneralMethod)
	options := driver.Options{Method: e.method, NoHessian: e.noHessian, Stock: !general, Threads: 1}
	method, isIPOPT := e.method.(ipopt.Method)
	if !isIPOPT {
		return driver.Solve(ctx, model, options)
	}

	// IPOPT has its own start, stopping test and count of iterations.
	iterations := 0
	method.RawStart = model.Start
	method.Report = func(p ipopt.Progress) { iterations = p.Iterations }
	options.Method, options.Stock, options.Tolerance, options.MaxIterations = method, true, -1, 2*driver.MaxIterations
	end := driver.Solve(ctx, model, options)
	end.Iterations = iterations
	if errors.Is(end.Cause, ipopt.ErrSatisfied) {
		end.Status, end.Cause, end.Code, end.Message = solvers.Converged, nil, driver.CodeSolved, ipopt.ErrSatisfied.Error()
	}
	return end
}
