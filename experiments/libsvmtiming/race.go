package main

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, traceFile = "runs.csv", "trace.csv"

// entrant is a planned run: its row, still without results, and where they will be.
type entrant struct {
	row     measured.Run
	outcome harness.Stored[timing.Outcome]
}

func (x *experiment) planRace() {
	var entrants []entrant
	for _, source := range x.sources {
		entrants = append(entrants, x.planSet(source)...)
	}
	x.Then(func() error {
		var runs []measured.Run
		var trace []measured.Iterate
		for _, e := range entrants {
			outcome, err := e.outcome.Result()
			if err != nil {
				return err
			}
			runs = append(runs, e.row.Completed(outcome))
			// Repeats have the same iterates. Where the machine cut a run short, its
			// trace would be of a different length each time.
			if e.row.Repeat == 0 && outcome.Status != solvers.TimeLimit && outcome.Status != solvers.OutOfMemory {
				trace = append(trace, measured.Iterates(e.row.DataSet, e.row.Method, outcome.Trace)...)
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
			row := measured.Run{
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

// race is the runs on one set, to be judged and shown as the paper's.
type race struct{ measured.Race }

func racesOf(runs []measured.Run) []race {
	return record.Column(measured.Races(runs), func(r measured.Race) race { return race{r} })
}

func (r race) medians() (t times) {
	for i, method := range paperMethods {
		t[i] = r.Median(method)
	}
	return t
}
