// Package measured holds what the race records: its runs and their iterates. The
// table, the claims and the audits are all made from these rows.
package measured

import (
	"math"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// Run is one row of runs.csv. Status to ResidualSq are about the first hit of 1e-8.
type Run struct {
	harness.DataSet
	Space      logistic.Space `csv:"space"`
	Method     methods.Name   `csv:"method"`
	Repeat     int            `csv:"repeat"`
	Status     solvers.Status `csv:"status"`
	Iterations *int           `csv:"iterations"`
	Seconds    float64        `csv:"first_hit_s"`
	Objective  float64        `csv:"objective"`
	ResidualSq float64        `csv:"residual_sq"`

	Iterations10 *int           `csv:"iterations_1e10"`
	Seconds10    float64        `csv:"first_hit_1e10_s"`
	Iterations12 *int           `csv:"iterations_1e12"`
	Seconds12    float64        `csv:"first_hit_1e12_s"`
	FinalStatus  solvers.Status `csv:"final_status"`
	Position     int            `csv:"position"`
	Rows         *int           `csv:"rows"`
	Dim          *int           `csv:"dim"`
	Variables    *int           `csv:"variables"`
	TimeLimit    float64        `csv:"time_limit_s"`
	Solver       string         `csv:"solver"`
	CPU          string         `csv:"cpu"`
	Detail       string         `csv:"detail"`
}

// Completed returns the row with the results of its run.
func (r Run) Completed(outcome timing.Outcome) Run {
	r.Status, r.FinalStatus, r.Detail, r.CPU = outcome.Status, outcome.Status, outcome.Detail, outcome.CPU
	if outcome.Rows > 0 {
		r.Rows, r.Dim, r.Variables = &outcome.Rows, &outcome.Dim, &outcome.Variables
	}
	firstHit := func(target float64) (*int, float64) {
		if hit := outcome.Trace.FirstHit(target); hit != nil {
			return &hit.K, hit.Seconds
		}
		return nil, math.NaN()
	}
	r.Iterations, r.Seconds = firstHit(timing.Target)
	r.Iterations10, r.Seconds10 = firstHit(1e-10)
	r.Iterations12, r.Seconds12 = firstHit(1e-12)
	r.Objective, r.ResidualSq = math.NaN(), math.NaN()
	if hit := outcome.Trace.FirstHit(timing.Target); hit != nil {
		r.Status, r.Objective, r.ResidualSq = solvers.Converged, hit.F, hit.ResidualSq
	}
	return r
}

// Race is all the runs on one set.
type Race struct {
	harness.DataSet
	Runs []Run
}

// Races groups runs by their set.
func Races(runs []Run) []Race {
	groups := record.GroupBy(runs, func(r Run) harness.DataSet { return r.DataSet })
	return record.Column(groups, func(g record.Group[harness.DataSet, Run]) Race { return Race{g.Key, g.Rows} })
}

// Of returns the runs of a method that this build could make.
func (r Race) Of(method methods.Name) []Run {
	return record.Where(r.Runs, func(one Run) bool { return one.Method == method && one.Status != solvers.Unavailable })
}

// Seconds returns a method's times. A failure counts as infinite.
func (r Race) Seconds(method methods.Name) []float64 {
	return record.Column(r.Of(method), func(one Run) float64 {
		if one.Status != solvers.Converged {
			return math.Inf(1)
		}
		return one.Seconds
	})
}

// Median is NaN for a method that did not run.
func (r Race) Median(method methods.Name) float64 { return summary.Median(r.Seconds(method)) }
