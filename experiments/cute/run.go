package main

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/worker"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// run is one row of runs.csv. Status is the entrant's word, and Solved the judge's.
// The counts are floats so that one that is not known can be NaN.
type run struct {
	Problem    text           `csv:"problem" doc:"The model's file name, without .nl."`
	Method     methods.Name   `csv:"method" doc:"The entrant."`
	Status     solvers.Status `csv:"status" doc:"The entrant's own word, or what became of its process."`
	Solved     bool           `csv:"solved" doc:"Whether violation, kkt and own are all within the judge's limits."`
	Iterations float64        `csv:"iterations" doc:"Iterations; IPOPT's include its restoration phase."`
	Gradients  float64        `csv:"gradients" doc:"Evaluations of the objective's gradient."`
	Seconds    float64        `csv:"seconds" unit:"s" doc:"Processor time to read and solve the model."`
	Objective  float64        `csv:"objective" doc:"The objective as the model writes it."`
	Violation  float64        `csv:"violation" doc:"The worst violation of a bound or constraint, over max(1, the size of that limit)."`
	KKT        float64        `csv:"kkt" doc:"The worst error in stationarity or complementarity, over the largest of 1, the gradient and the multipliers."`

	Class       class   `csv:"class" doc:"unconstrained, equalities, general (bounds or inequalities) or unreadable."`
	Variables   int     `csv:"variables" doc:"The model's number of variables."`
	Constraints int     `csv:"constraints" doc:"The model's number of constraints."`
	Maximize    bool    `csv:"maximize" doc:"Whether the model asks for a maximum."`
	HeldOut     bool    `csv:"held_out" doc:"Whether the model is in the third that is counted apart, as a check on tuning."`
	WallSeconds float64 `csv:"wall_s" unit:"s" doc:"Time by the clock."`
	TimeLimit   float64 `csv:"time_limit_s" unit:"s" doc:"The limit on processor time."`
	Detail      text    `csv:"detail" doc:"The cause of the status."`
	Own         float64 `csv:"own,optional" doc:"The worst of the errors in kkt, each over the largest term of its own condition."`
}

// About says what one row is.
func (run) About() string { return "One run of one entrant on one model." }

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
		Iterations: none, Gradients: none, Seconds: none, WallSeconds: none, Objective: none, Violation: none, KKT: none, Own: none,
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
		row.judge(model, a.Solution, e.method == nil)
	}
	if r.keepSolutions {
		o.Solution = a.Solution
	}
	return o, nil
}

// judge evaluates the point in a .sol file. Nothing else in the file bears on Solved.
func (r *run) judge(model *ampl.Model, file []byte, takeStatus bool) {
	solution, err := model.ReadSolution(bytes.NewReader(file))
	if err != nil {
		r.Status, r.Detail = solvers.Failed, text("its .sol file: "+err.Error())
		return
	}
	if takeStatus {
		firstLine, _, _ := strings.Cut(solution.Message, "\n")
		r.Status, r.Detail = driver.StatusOf(solution.Code), text(fmt.Sprintf("code %d: %.200s", solution.Code, firstLine))
	}
	if solution.X != nil {
		j := driver.Judge(model, solution)
		r.Solved, r.Objective, r.Violation, r.KKT, r.Own = j.Solved(), j.Objective, j.Violation, j.KKT, j.Own
	}
}
