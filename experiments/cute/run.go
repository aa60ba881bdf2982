package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// run is one row of runs.csv. Status is the entrant's word, and Solved the judge's.
// The counts are floats so that one that is not known can be NaN.
type run struct {
	Problem    text           `csv:"problem"`
	Method     methods.Name   `csv:"method"`
	Status     solvers.Status `csv:"status"`
	Solved     bool           `csv:"solved"`
	Iterations float64        `csv:"iterations"`
	Gradients  float64        `csv:"gradients"`
	// Seconds is processor time.
	Seconds float64 `csv:"seconds"`
	// Objective is f as the model writes it.
	Objective float64 `csv:"objective"`
	Violation float64 `csv:"violation"`
	KKT       float64 `csv:"kkt"`

	Class       class   `csv:"class"`
	Variables   int     `csv:"variables"`
	Constraints int     `csv:"constraints"`
	Maximize    bool    `csv:"maximize"`
	HeldOut     bool    `csv:"held_out"`
	WallSeconds float64 `csv:"wall_s"`
	TimeLimit   float64 `csv:"time_limit_s"`
	Detail      text    `csv:"detail"`
}

// text comes from someone's file. In a CSV file it gets a leading apostrophe where a
// spreadsheet would run it as a formula.
type text string

// MarshalText implements [encoding.TextMarshaler].
func (t text) MarshalText() ([]byte, error) { //nolint:unparam // the interface's signature
	if strings.IndexAny(string(t), "=+-@\t\r'") == 0 {
		t = "'" + t
	}
	return []byte(t), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *text) UnmarshalText(cell []byte) error { //nolint:unparam // the interface's signature
	*t = text(bytes.TrimPrefix(cell, []byte("'")))
	return nil
}

// outcome is the result of a task.
type outcome struct {
	// Applies is false if the entrant cannot take the model, which makes no row.
	Applies bool
	Row     run
	// Disturbed is set if someone else ended the process.
	Disturbed bool
	// Solution is the .sol file, if the entrant Answered and answers are kept.
	Answered bool
	Solution []byte
}

// run gives a model to an entrant, and judges what comes back.
func (r *race) run(ctx context.Context, m modelFile, e entrant) (outcome, error) {
	none := math.NaN()
	o := outcome{Applies: true, Row: run{
		Problem: text(m.name), Method: e.Name, HeldOut: m.heldOut(), TimeLimit: r.limits.CPU.Seconds(),
		Iterations: none, Gradients: none, Seconds: none, WallSeconds: none, Objective: none, Violation: none, KKT: none,
	}}
	row := &o.Row
	model, err := ampl.Open(m.path)
	if err != nil {
		row.Class, row.Status, row.Detail = unreadable, solvers.Invalid, text(strings.TrimPrefix(err.Error(), m.path+": "))
		return o, nil
	}
	problem := model.Problem()
	row.Class, row.Variables, row.Constraints, row.Maximize = classify(problem), len(model.Start), problem.NumConstr, model.Maximize
	if !e.takes(row.Class) {
		return outcome{}, nil
	}
	if e.isIPOPT() && ipopt.Version() == "" {
		row.Status, row.Detail = solvers.Unavailable, ipopt.HowToGet
		return o, nil
	}

	var a answer
	var exit worker.Exit
	if e.method == nil {
		a, exit, err = runGuest(ctx, e.path, m, r.limits)
	} else {
		a, exit, err = solver.Run(ctx, request{m.path, e.Name, r.limits.CPU}, r.limits)
	}
	if err != nil {
		return o, fmt.Errorf("%s on %s: %w", e.Name, m.name, err)
	}
	row.Status, row.Detail, row.Seconds, row.WallSeconds = a.Status, text(a.Detail), a.CPU.Seconds(), a.Wall.Seconds()
	if a.Counted {
		row.Iterations, row.Gradients = float64(a.Iterations), float64(a.Gradients)
	}
	if exit.Failure != nil {
		row.Status, row.Detail = exit.Failure.Status, text(exit.Failure.Cause.Error())
		row.Seconds, row.WallSeconds, o.Disturbed = exit.CPU.Seconds(), none, exit.Outside != 0
		return o, nil //nolint:nilerr // a crash is a row, and does not stop the race
	}
	if o.Answered = a.Solution != nil; o.Answered {
		row.judge(model, problem, a.Solution, e.method == nil)
	}
	if r.keepSolutions {
		o.Solution = a.Solution
	}
	return o, nil
}

// judge evaluates the point in a .sol file. Nothing else in the file bears on Solved.
func (r *run) judge(model *ampl.Model, problem solvers.Problem, file []byte, takeStatus bool) {
	solution, err := model.ReadSolution(bytes.NewReader(file))
	if err != nil {
		r.Status, r.Detail = solvers.Failed, text("its .sol file: "+err.Error())
		return
	}
	if takeStatus {
		firstLine, _, _ := strings.Cut(solution.Message, "\n")
		r.Status, r.Detail = statusOf(solution.Code), text(fmt.Sprintf("code %d: %.200s", solution.Code, firstLine))
	}
	oracle, err := solvers.NewOracle(problem, len(solution.X))
	if err != nil { // there is no point
		return
	}
	lambda := make([]float64, problem.NumConstr)
	copy(lambda, solution.Lambda)
	point := oracle.At(solution.X)
	assessment := point.Assess(lambda)
	r.Solved, r.Violation, r.KKT = assessment.Solved(), assessment.Violation, assessment.KKT
	if r.Objective = point.F(); model.Maximize {
		r.Objective = 0 - r.Objective // not −0
	}
}
