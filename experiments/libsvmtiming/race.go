package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/summary"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, traceFile = "runs.csv", "trace.csv"

// run is one row of runs.csv. Status to ResidualSq are about the first hit of 1e-8.
type run struct {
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

// iterate is one row of trace.csv and of beta-trace.csv.
type iterate struct {
	harness.DataSet
	Method     methods.Name `csv:"method"`
	K          int          `csv:"iteration"`
	Objective  float64      `csv:"objective"`
	ResidualSq float64      `csv:"residual_sq"`
	Beta       float64      `csv:"beta"`
	Rejected   int          `csv:"rejected"`
}

func iterates(set harness.DataSet, method methods.Name, trace timing.Trace) []iterate {
	return record.Column(trace, func(s timing.Sample) iterate {
		return iterate{set, method, s.K, s.F, s.ResidualSq, cmp.Or(s.Beta, math.NaN()), s.Rejected}
	})
}

// entrant is a planned run: its row, still without results, and where they will be.
type entrant struct {
	row     run
	outcome harness.Stored[timing.Outcome]
}

func (x *experiment) planRace() {
	var entrants []entrant
	for _, source := range x.sources {
		entrants = append(entrants, x.planSet(source)...)
	}
	x.Then(func() error {
		var runs []run
		var trace []iterate
		for _, e := range entrants {
			outcome, err := e.outcome.Result()
			if err != nil {
				return err
			}
			runs = append(runs, e.row.completed(outcome))
			// Repeats have the same iterates. Where the machine cut a run short, its
			// trace would be of a different length each time.
			if e.row.Repeat == 0 && outcome.Status != solvers.TimeLimit && outcome.Status != solvers.OutOfMemory {
				trace = append(trace, iterates(e.row.DataSet, e.row.Method, outcome.Trace)...)
			}
		}
		return cmp.Or(record.Write(x.Path(runsFile), runs), record.Write(x.Path(traceFile), trace))
	})
}

// planSet lists the timed runs on one set. Each repeat rotates the order of the methods.
func (x *experiment) planSet(source datasets.Source) (entrants []entrant) {
	var cached sync.Once // reading a file uses all cores, so it is not left to a worker
	for repeat := range x.repeats(source.Entry, methods.NRLALM) {
		turn := repeat % len(x.methods)
		for position, method := range slices.Concat(x.methods[turn:], x.methods[:turn]) {
			if repeat >= x.repeats(source.Entry, method.Name) {
				continue
			}
			request := x.request(source, method.Name)
			row := run{
				DataSet: harness.DataSetOf(source), Space: request.Space, Method: method.Name,
				Repeat: repeat, Position: position, TimeLimit: request.TimeLimit.Seconds(),
			}
			if method.Name == methods.IPOPT {
				row.Solver = ipopt.Version()
			}
			entrants = append(entrants, entrant{row, harness.Add(x.Plan, harness.Task[timing.Outcome]{
				Group: row.Title(),
				Name:  fmt.Sprintf("%s, repeat %d", method.Name, repeat), Stage: harness.Timed,
				Key: fmt.Sprint(source.Identity(), x.Profile, request.Space, request.TimeLimit, x.Memory.Flag(), row.Solver),
				Run: func(ctx context.Context) (_ timing.Outcome, err error) {
					if method.Name == methods.IPOPT && ipopt.Version() == "" {
						return timing.Outcome{Status: solvers.Unavailable, Detail: ipopt.HowToGet}, nil
					}
					if source.Origin != datasets.Synthetic {
						cached.Do(func() { _, err = source.Load(ctx) })
					}
					if err != nil {
						return timing.Outcome{}, err
					}
					return timing.Run(ctx, request)
				},
			})})
		}
	}
	return entrants
}

func (r run) completed(outcome timing.Outcome) run {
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

// race is all the runs on one set.
type race struct {
	harness.DataSet
	runs []run
}

func racesOf(runs []run) []race {
	groups := record.GroupBy(runs, func(r run) harness.DataSet { return r.DataSet })
	return record.Column(groups, func(g record.Group[harness.DataSet, run]) race { return race{g.Key, g.Rows} })
}

// of returns the runs of a method that this build could make.
func (r race) of(method methods.Name) []run {
	return record.Where(r.runs, func(one run) bool { return one.Method == method && one.Status != solvers.Unavailable })
}

// seconds returns a method's times. A failure counts as infinite.
func (r race) seconds(method methods.Name) []float64 {
	return record.Column(r.of(method), func(one run) float64 {
		if one.Status != solvers.Converged {
			return math.Inf(1)
		}
		return one.Seconds
	})
}

// median is NaN for a method that did not run.
func (r race) median(method methods.Name) float64 { return summary.Median(r.seconds(method)) }

func (r race) medians() (t times) {
	for i, method := range paperMethods {
		t[i] = r.median(method)
	}
	return t
}
