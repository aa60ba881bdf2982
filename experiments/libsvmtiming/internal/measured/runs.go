// Package measured holds the sets of the race, and what it records: its runs and their
// iterates. The table, the claims and the audits are all made from these rows.
package measured

import (
	"math"
	"slices"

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

	// The clocks are read at the first hit, or else where the run ended. Elapsed is the
	// wall time of such a run, and FreeSolver is IPOPT's outside its linear solver.
	CPUSeconds float64 `csv:"cpu_s,optional"`
	Busy       bool    `csv:"busy,optional"`
	Elapsed    float64 `csv:"ended_s,optional"`
	FreeSolver float64 `csv:"free_solver_s,optional"`
	Options    string  `csv:"ipopt_options,optional"`
	// SetRows counts the rows used, held-out ones included, and SourceRows those of the file.
	SetRows    *int `csv:"rows_used,optional"`
	SourceRows *int `csv:"source_rows,optional"`
	// Draws says whose instance it was. It is empty before format 3, which had only ours.
	Draws harness.Draws `csv:"draws,optional"`
}

// Completed returns the row with the results of its run.
func (r Run) Completed(outcome timing.Outcome) Run {
	r.Status, r.FinalStatus, r.Detail, r.CPU = outcome.Status, outcome.Status, outcome.Detail, outcome.CPU
	if outcome.Rows > 0 {
		r.Rows, r.Dim, r.Variables = &outcome.Rows, &outcome.Dim, &outcome.Variables
		r.SetRows, r.SourceRows = &outcome.SetRows, &outcome.SourceRows
	}
	spent := outcome.Spent()
	r.CPUSeconds, r.Busy, r.Elapsed, r.FreeSolver = spent.CPUSeconds, outcome.Busy(), spent.Seconds, math.NaN()
	if r.Method == methods.IPOPT {
		r.FreeSolver = spent.FreeSolver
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
		r.Status, r.Objective, r.ResidualSq, r.Elapsed = solvers.Converged, hit.F, hit.ResidualSq, math.NaN()
	}
	return r
}

// ToTarget returns the time to the first hit. A failure counts as infinite.
func (r Run) ToTarget() float64 {
	if r.Status != solvers.Converged {
		return math.Inf(1)
	}
	return r.Seconds
}

// Used returns the time that a stopped run is known to have worked for.
func (r Run) Used() float64 {
	switch used := min(r.Elapsed, r.CPUSeconds); {
	case used > 0:
		return used
	case math.IsNaN(used) && r.Status == solvers.TimeLimit: // format 1 has neither column
		return r.TimeLimit
	}
	return 0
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

// Quiet returns those of a method's runs that no other work disturbed.
func (r Race) Quiet(method methods.Name) []Run {
	return record.Where(r.Of(method), func(one Run) bool { return !one.Busy })
}

// Disturbed reports whether any run of a method was busy.
func (r Race) Disturbed(method methods.Name) bool { return len(r.Quiet(method)) < len(r.Of(method)) }

// Sized returns a run that knows the size of the instance, or else the zero run.
func (r Race) Sized() Run {
	if i := slices.IndexFunc(r.Runs, func(one Run) bool { return one.Dim != nil }); i >= 0 {
		return r.Runs[i]
	}
	return Run{}
}

// Seconds returns the times of a method's quiet runs.
func (r Race) Seconds(method methods.Name) []float64 {
	return record.Column(r.Quiet(method), Run.ToTarget)
}

// Median is NaN for a method without a quiet run.
func (r Race) Median(method methods.Name) float64 { return summary.Median(r.Seconds(method)) }
