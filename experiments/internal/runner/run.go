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
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// Row is one row of runs.csv. Status is the entrant's word, and Solved the judge's.
// The counts are floats so that one that is not known can be NaN.
type Row struct {
	Problem    text         `csv:"problem" doc:"The model's name, or its file's without .nl."`
	Method     methods.Name `csv:"method" doc:"The entrant."`
	Status     Status       `csv:"status" doc:"The entrant's own word, what became of its process, or not-applicable."`
	Solved     bool         `csv:"solved" doc:"Whether violation, kkt and own are all within the judge's limits."`
	Iterations float64      `csv:"iterations" doc:"Iterations; IPOPT's include its restoration phase."`
	Gradients  float64      `csv:"gradients" doc:"Evaluations of the objective's gradient."`
	Seconds    float64      `csv:"seconds" unit:"s" doc:"Processor time to read and solve the model."`
	Objective  float64      `csv:"objective" doc:"The objective as the model writes it."`
	Violation  float64      `csv:"violation" doc:"The worst violation of a bound or constraint, over max(1, the size of that limit)."`
	KKT        float64      `csv:"kkt" doc:"The worst error in stationarity or complementarity, over the largest of 1, the gradient and the multipliers."`

	Class       Class   `csv:"class" doc:"unconstrained, equalities, general (bounds or inequalities) or unreadable."`
	Variables   int     `csv:"variables" doc:"The model's number of variables."`
	Constraints int     `csv:"constraints" doc:"The model's number of constraints."`
	Maximize    bool    `csv:"maximize" doc:"Whether the model asks for a maximum."`
	HeldOut     bool    `csv:"held_out" doc:"Whether the model is in the third that is counted apart, as a check on tuning."`
	WallSeconds float64 `csv:"wall_s" unit:"s" doc:"Time by the clock."`
	TimeLimit   float64 `csv:"time_limit_s" unit:"s" doc:"The limit on processor time."`
	Detail      text    `csv:"detail" doc:"The cause of the status."`
	Own         float64 `csv:"own,optional" doc:"The worst of the errors in kkt, each over the largest term of its own condition."`
	Variant     Variant `csv:"variant,optional" doc:"original, or how -vary restated the model. Every answer is judged on the original."`
	Repeat      int     `csv:"repeat,optional" doc:"The repeat, from 0."`

	// times has the seconds of each repeat, in a row that stands for them all.
	times []float64
}

// About says what one row is.
func (Row) About() string { return "One run of one entrant on one model." }

// Status is a [solvers.Status], or says that an entrant was not given a model.
type Status solvers.Status

const (
	// Converged is an entrant's claim of success.
	Converged            = Status(solvers.Converged)
	notApplicable Status = -1
)

// String returns the name that the status has in CSV files.
func (s Status) String() string {
	if s == notApplicable {
		return "not-applicable"
	}
	return solvers.Status(s).String()
}

// MarshalText implements [encoding.TextMarshaler].
func (s Status) MarshalText() ([]byte, error) { return []byte(s.String()), nil }

// UnmarshalText implements [encoding.TextUnmarshaler].
func (s *Status) UnmarshalText(name []byte) error {
	if *s = notApplicable; string(name) == s.String() {
		return nil
	}
	return (*solvers.Status)(s).UnmarshalText(name)
}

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
	// Solution is the original model's .sol file, and Restated the .nl file of a variant. Either may be nil.
	Solution, Restated []byte
	Trace              []Iterate
	// Disturbed is set if someone else ended the process.
	Disturbed bool
}

// newResult returns the result of an answer that is still to be judged.
func newResult(m Model, method methods.Name, limits Limits, a answer) Result {
	nan := math.NaN()
	return Result{PeakBytes: a.PeakBytes, Trace: a.Trace, Row: Row{
		Problem: text(m.Name), Class: m.class, Variables: m.Variables, Constraints: m.Constraints, Maximize: m.Model != nil && m.Maximize,
		HeldOut: m.heldOut(), Method: method, TimeLimit: limits.CPU.Seconds(), Status: Status(a.Status), Detail: text(a.Detail),
		Iterations: a.Iterations, Gradients: a.Gradients, Seconds: a.Seconds, WallSeconds: a.WallSeconds,
		Objective: nan, Violation: nan, KKT: nan, Own: nan,
	}}
}

// Run gives a model to an entrant, and judges what comes back. A crash is a result.
func Run(ctx context.Context, m Model, e Entrant, limits Limits) (_ Result, err error) {
	if why := e.refusal(m); why != "" {
		return newResult(m, e.Name, limits, unanswered(solvers.Status(notApplicable), why)), nil
	}
	change, restated := m.restatement(), []byte(nil)
	if change != nil && m.Model != nil {
		if restated, err = change.file(m.Path); err != nil {
			return newResult(m, e.Name, limits, unanswered(solvers.Status(notApplicable), fmt.Sprint("it cannot be restated: ", err))), nil
		}
	}
	a, exit, err := e.attempt(ctx, m, restated, limits)
	if err != nil {
		return Result{}, fmt.Errorf("%s on %s: %w", e.Name, m.Name, err)
	}
	if exit.Failure != nil {
		a = unanswered(exit.Failure.Status, exit.Failure.Cause.Error())
		a.Seconds = exit.CPU.Seconds()
	}
	result := newResult(m, e.Name, limits, a)
	if result.Disturbed, result.Restated = exit.Outside != 0, restated; a.Point == nil {
		return result, nil
	}
	if change != nil {
		*a.Point = change.restore(*a.Point)
	}
	return result, result.judge(m, *a.Point)
}

// judge evaluates a point on the original model. Nothing else in an answer bears on Solved.
func (r *Result) judge(m Model, s ampl.Solution) error {
	if s.X != nil {
		_ = harness.Guard(func() error { // a user's function that panics here leaves the point unsolved
			j := driver.JudgeProblem(m.problem(), m.start, s)
			r.Solved, r.Objective, r.Violation, r.KKT, r.Own = j.Solved(), j.Objective, j.Violation, j.KKT, j.Own
			return nil
		})
	}
	if m.Model == nil {
		return nil
	}
	var file bytes.Buffer
	err := m.WriteSolution(&file, s)
	r.Objective, r.Solution = driver.AsWritten(m.Model, r.Objective), file.Bytes()
	return err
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
