package runner

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// Row is one row of runs.csv. Status is the entrant's word, and Solved the judge's.
// The counts are floats so that one that is not known can be NaN.
type Row struct {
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

	Class       Class   `csv:"class" doc:"unconstrained, equalities, general (bounds or inequalities) or unreadable."`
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
func (Row) About() string { return "One run of one entrant on one model." }

// text comes from someone's file. In a CSV file it gets a leading apostrophe where a
// spreadsheet would run it as a formula.
type text string

// MarshalText implements [encoding.TextMarshaler].
func (t text) MarshalText() ([]byte, error) {
	if strings.IndexAny(string(t), "=+-@\t\r'") == 0 {
		t = "'" + t
	}
	return []byte(t), nil
}

// UnmarshalText implements [encoding.TextUnmarshaler].
func (t *text) UnmarshalText(cell []byte) error {
	*t = text(bytes.TrimPrefix(cell, []byte("'")))
	return nil
}

// Result is how a run went.
type Result struct {
	Row
	// PeakBytes is the most memory that the run held, or NaN if that is not known.
	PeakBytes float64
	// Solution is the .sol file, or nil if there is none.
	Solution []byte
	// Disturbed is set if someone else ended the process.
	Disturbed bool
}

// newResult returns the result of an answer that is still to be judged.
func newResult(m Model, method methods.Name, limits Limits, a answer) Result {
	nan := math.NaN()
	return Result{PeakBytes: a.PeakBytes, Solution: a.Solution, Row: Row{
		Problem: text(m.Name), Class: m.class, Variables: m.Variables, Constraints: m.Constraints, Maximize: m.Model != nil && m.Maximize,
		HeldOut: m.heldOut(), Method: method, TimeLimit: limits.CPU.Seconds(), Status: a.Status, Detail: text(a.Detail),
		Iterations: a.Iterations, Gradients: a.Gradients, Seconds: a.Seconds, WallSeconds: a.WallSeconds,
		Objective: nan, Violation: nan, KKT: nan, Own: nan,
	}}
}

// Run gives a model to an entrant, and judges what comes back. A crash is a result.
func Run(ctx context.Context, m Model, e Entrant, limits Limits) (_ Result, err error) {
	var a answer
	var exit Exit
	switch {
	case e.Path != "":
		a, exit, err = e.callProgram(ctx, m.File, limits)
	case e.isIPOPT() && ipopt.Version() == "":
		a = unanswered(solvers.Unavailable, ipopt.HowToGet)
	default:
		a, exit, err = solver.Run(ctx, modelRequest{m.Path, e.Name, e.Values, limits.CPU}, limits)
	}
	if err != nil {
		return Result{}, fmt.Errorf("%s on %s: %w", e.Name, m.Name, err)
	}
	if exit.Failure != nil {
		a = unanswered(exit.Failure.Status, exit.Failure.Cause.Error())
		a.Seconds = exit.CPU.Seconds()
	}
	result := newResult(m, e.Name, limits, a)
	if result.Disturbed = exit.Outside != 0; a.Solution != nil {
		result.judge(m.Model, a.Solution, e.Path != "")
	}
	return result, nil
}

// judge evaluates the point in a .sol file. Nothing else in the file bears on Solved.
func (r *Row) judge(model *ampl.Model, file []byte, takeStatus bool) {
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

// Repeats is one entrant's runs on one model.
type Repeats []Result

// Repeat lets the entrants take turns on a model, so that a change in the machine's load
// falls on all alike. It ends after the given rounds, after the round in which their times by
// the clock add up to enough, or as soon as a run does not solve the model.
func Repeat(ctx context.Context, m Model, limits Limits, rounds int, enough time.Duration, entrants ...Entrant) ([]Repeats, error) {
	runs, spent := make([]Repeats, len(entrants)), 0.0
	for round := 0; round < rounds && spent < enough.Seconds(); round++ {
		for i, e := range entrants {
			result, err := Run(ctx, m, e, limits)
			if runs[i], spent = append(runs[i], result), spent+result.WallSeconds; err != nil || !result.Solved {
				return runs, err
			}
		}
	}
	return runs, nil
}

// Typical returns the last run, with the median times and memory of all. Those of no run are NaN.
func (r Repeats) Typical() (typical Result) {
	if len(r) > 0 {
		typical = r[len(r)-1]
	}
	median := func(of func(Result) float64) float64 { return record.Median(record.Column(r, of)) }
	typical.Seconds = median(func(run Result) float64 { return run.Seconds })
	typical.WallSeconds = median(func(run Result) float64 { return run.WallSeconds })
	typical.PeakBytes = median(func(run Result) float64 { return run.PeakBytes })
	return typical
}
