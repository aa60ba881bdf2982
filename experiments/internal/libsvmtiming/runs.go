package libsvmtiming

import (
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// timedRun is one row of runs.csv.
type timedRun struct {
	harness.DataSet
	Space      logistic.Space `csv:"space" doc:"full if every column is a variable, or compact if the untouched ones share one."`
	Method     methods.Name   `csv:"method" doc:"The method."`
	Repeat     int            `csv:"repeat" doc:"The repeat, from 0."`
	Status     solvers.Status `csv:"status" doc:"converged if the run hit the target, R² ≤ 1e-8 unless -set changes it; otherwise how it ended."`
	Iterations *int           `csv:"iterations" doc:"The steps to the first hit."`
	Seconds    float64        `csv:"first_hit_s" unit:"s" doc:"The wall time to the first hit."`
	Objective  float64        `csv:"objective" doc:"f at the first hit."`
	ResidualSq float64        `csv:"residual_sq" doc:"The squared KKT residual R² there."`

	Iterations10 *int           `csv:"iterations_1e10" doc:"The steps to R² ≤ 1e-10."`
	Seconds10    float64        `csv:"first_hit_1e10_s" unit:"s" doc:"The wall time to it."`
	Iterations12 *int           `csv:"iterations_1e12" doc:"The steps to R² ≤ 1e-12."`
	Seconds12    float64        `csv:"first_hit_1e12_s" unit:"s" doc:"The wall time to it."`
	FinalStatus  solvers.Status `csv:"final_status" doc:"How the whole run ended."`
	Position     int            `csv:"position" doc:"Its place in the running order of its repeat, from 0."`
	Rows         *int           `csv:"rows" doc:"N, the training rows."`
	Dim          *int           `csv:"dim" doc:"n, the columns of the data."`
	Variables    *int           `csv:"variables" doc:"The variables in the space used."`
	TimeLimit    float64        `csv:"time_limit_s" unit:"s" doc:"The limit on the run."`
	Solver       string         `csv:"solver" doc:"IPOPT's version and linear solver, or an outside program's name and a hash of its command."`
	CPU          string         `csv:"cpu" doc:"The processor."`
	Detail       string         `csv:"detail" doc:"The cause of a failure."`

	CPUSeconds float64       `csv:"cpu_s,optional" unit:"s" doc:"The processor time to the first hit, or else to the end."`
	Busy       bool          `csv:"busy,optional" doc:"Whether other work disturbed the time."`
	Elapsed    float64       `csv:"ended_s,optional" unit:"s" doc:"The wall time of a run that missed the target."`
	FreeSolver float64       `csv:"free_solver_s,optional" unit:"s" doc:"IPOPT's wall time outside its linear solver."`
	Options    string        `csv:"ipopt_options,optional" doc:"Those given by -ipopt-option."`
	SetRows    *int          `csv:"rows_used,optional" doc:"The rows used, held-out ones included."`
	SourceRows *int          `csv:"source_rows,optional" doc:"The rows of the file."`
	Draws      harness.Draws `csv:"draws,optional" doc:"Whose random instance it was: authors, or seeded. Empty means seeded."`
	SelfTimed  bool          `csv:"self_timed,optional" doc:"Whether an outside program took the time itself."`
}

// About describes a row.
func (timedRun) About() string { return "One timed run of one method on one data set." }

// Completed returns the row with the results of its run.
func (r timedRun) Completed(outcome runner.Outcome) timedRun {
	r.Status, r.FinalStatus, r.Detail, r.CPU = outcome.Status, outcome.Status, outcome.Detail, outcome.CPU
	if outcome.Rows > 0 {
		r.Rows, r.Dim, r.Variables = &outcome.Rows, &outcome.Dim, &outcome.Variables
		r.SetRows, r.SourceRows = &outcome.SetRows, &outcome.SourceRows
	}
	r.SelfTimed = outcome.SelfTimed
	spent := outcome.Spent()
	r.CPUSeconds, r.Busy, r.Elapsed, r.FreeSolver = spent.CPUSeconds, outcome.Busy(), spent.Seconds, math.NaN()
	if r.Method == methods.IPOPT {
		r.FreeSolver = spent.FreeSolver
	}
	when := func(hit *runner.Sample) (*int, float64) {
		if hit != nil {
			return &hit.K, hit.Seconds
		}
		return nil, math.NaN()
	}
	r.Iterations, r.Seconds = when(outcome.Hit())
	r.Iterations10, r.Seconds10 = when(outcome.Trace.FirstHit(1e-10))
	r.Iterations12, r.Seconds12 = when(outcome.Trace.FirstHit(1e-12))
	r.Objective, r.ResidualSq = math.NaN(), math.NaN()
	if hit := outcome.Hit(); hit != nil {
		r.Status, r.Objective, r.ResidualSq, r.Elapsed = solvers.Converged, hit.F, hit.ResidualSq, math.NaN()
	}
	return r
}

// ToTarget returns the time to the first hit. A failure counts as infinite.
func (r timedRun) ToTarget() float64 {
	if r.Status != solvers.Converged {
		return math.Inf(1)
	}
	return r.Seconds
}

// Used returns the time that a stopped run is known to have worked for.
func (r timedRun) Used() float64 {
	switch used := min(r.Elapsed, r.CPUSeconds); {
	case used > 0:
		return used
	case math.IsNaN(used) && r.Status == solvers.TimeLimit: // format 1 has neither column
		return r.TimeLimit
	}
	return 0
}

// setRuns is all the runs on one set.
type setRuns struct {
	harness.DataSet
	Runs []timedRun
}

// runsBySet groups runs by their set.
func runsBySet(runs []timedRun) []setRuns {
	groups := record.GroupBy(runs, func(r timedRun) harness.DataSet { return r.DataSet })
	return record.Column(groups, func(g record.Group[harness.DataSet, timedRun]) setRuns { return setRuns{g.Key, g.Rows} })
}

// guestsOf returns the user's own methods in the races.
func guestsOf(races []setRuns) (guests []methods.Name) {
	for _, race := range races {
		for _, run := range race.Runs {
			if run.Method.Guest() && !slices.Contains(guests, run.Method) {
				guests = append(guests, run.Method)
			}
		}
	}
	return guests
}

// Of returns the runs of a method that this build could make.
func (r setRuns) Of(method methods.Name) []timedRun {
	return record.Where(r.Runs, func(one timedRun) bool { return one.Method == method && one.Status != solvers.Unavailable })
}

// Quiet returns those of a method's runs that no other work disturbed.
func (r setRuns) Quiet(method methods.Name) []timedRun {
	return record.Where(r.Of(method), func(one timedRun) bool { return !one.Busy })
}

// Disturbed reports whether any run of a method was busy.
func (r setRuns) Disturbed(method methods.Name) bool { return len(r.Quiet(method)) < len(r.Of(method)) }

// Sized returns a run that knows the size of the instance, or else the zero run.
func (r setRuns) Sized() timedRun {
	if i := slices.IndexFunc(r.Runs, func(one timedRun) bool { return one.Dim != nil }); i >= 0 {
		return r.Runs[i]
	}
	return timedRun{}
}

// Seconds returns the times of a method's quiet runs.
func (r setRuns) Seconds(method methods.Name) []float64 {
	return record.Column(r.Quiet(method), timedRun.ToTarget)
}

// Median is NaN for a method without a quiet run.
func (r setRuns) Median(method methods.Name) float64 { return record.Median(r.Seconds(method)) }
