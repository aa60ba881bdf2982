package libsvmtiming

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

const runsFile, traceFile = "runs.csv", "trace.csv"

// entrant is a planned run: its row, still without results, and where they will be.
type entrant struct {
	row     timedRun
	outcome harness.Stored[runner.Outcome]
}

func (x *experiment) planRace() error {
	versions, err := x.versions()
	if err != nil {
		return err
	}
	var entrants []entrant
	for _, set := range x.sets {
		entrants = append(entrants, x.planSet(set, versions)...)
	}
	x.Then(func() error {
		var runs []timedRun
		var trace []timedIterate
		for _, e := range entrants {
			outcome, err := e.outcome.Result()
			if err != nil {
				return err
			}
			runs = append(runs, e.row.Completed(outcome))
			// Repeats have the same iterates. Where the machine cut a run short, its
			// trace would be of a different length each time.
			hasCurve := !outcome.SelfTimed || len(outcome.Trace) > 1
			if e.row.Repeat == 0 && hasCurve && outcome.Status != solvers.TimeLimit && outcome.Status != solvers.OutOfMemory {
				trace = append(trace, timedIterates(e.row.DataSet, e.row.Method, outcome.Trace)...)
			}
		}
		return cmp.Or(record.Write(x.Path(runsFile), runs), record.Write(x.Path(traceFile), trace))
	})
	return nil
}

// planSet lists the timed runs on one set.
func (x *experiment) planSet(set sizedSet, versions map[methods.Name]string) (entrants []entrant) {
	var cached sync.Once // reading a file uses all cores, so it is not left to a worker
	for _, row := range x.lineUp(set) {
		request, method := x.request(set, row.Method), row.Method.Exact(x.guests...)
		entrants = append(entrants, entrant{row, harness.Add(x.Plan, harness.Task[runner.Outcome]{
			Group: row.Title(), Name: fmt.Sprintf("%s, repeat %d", row.Method, row.Repeat), Stage: harness.Timed,
			Method: string(row.Method), Outside: method.Command != "",
			Key: fmt.Sprintln(set.Identity(), x.Profile, set.Whole, row.Space, row.TimeLimit, x.Memory.Flag(), row.Solver, row.Options,
				request.Tolerance, versions[row.Method]),
			Run: func(ctx context.Context) (_ runner.Outcome, err error) {
				if outcome, hopeless := x.foregone(set, row.Method); hopeless {
					return outcome, nil
				}
				if set.Origin != datasets.Synthetic {
					cached.Do(func() { err = cacheRows(ctx, set) })
				}
				if err != nil {
					return runner.Outcome{}, err
				}
				if method.Command != "" {
					return runner.RunOutside(ctx, request, method)
				}
				return x.series.Run(ctx, request)
			},
			Provisional: func(o runner.Outcome) bool {
				// An outside program may fail for want of something that we cannot see, such as a library.
				return o.Busy() || o.SelfTimed && o.Status == solvers.Failed || o.Status == solvers.OutOfMemory && request.Memory > o.MemoryLimit
			},
		})})
	}
	return entrants
}

// cacheRows reads a set into the cache, which for a large file takes minutes.
func cacheRows(ctx context.Context, set sizedSet) error {
	var shown harness.Stages
	defer shown.Close()
	_, err := set.LoadWithProgress(ctx, shown.Follow("reading "+set.Entry.Name))
	return err
}

// lineUp returns the rows of one set, without results. Each repeat rotates the order of
// the methods.
func (x *experiment) lineUp(set sizedSet) (rows []timedRun) {
	for repeat := range x.repeats(set, methods.NRLALM) {
		turn := repeat % len(x.methods)
		for position, method := range slices.Concat(x.methods[turn:], x.methods[:turn]) {
			if repeat >= x.repeats(set, method.Name) {
				continue
			}
			row := timedRun{
				DataSet: harness.DataSetOf(set.Source), Space: x.space(set), Method: method.Name, Draws: set.Draws,
				Repeat: repeat, Position: position, TimeLimit: x.request(set, method.Name).TimeLimit.Seconds(),
			}
			if method.Command != "" {
				row.Solver = runner.Command(method.Command).String()
			} else if method.Name == methods.IPOPT {
				row.Solver, row.Options = x.ipopt.describe(), x.ipopt.String()
			}
			rows = append(rows, row)
		}
	}
	return rows
}

// foregone returns the outcome of an IPOPT run that there is no point in starting.
func (x *experiment) foregone(set sizedSet, method methods.Name) (_ runner.Outcome, hopeless bool) {
	switch {
	case method != methods.IPOPT:
	case ipopt.Version() == "" && !x.supposeIPOPT:
		return runner.Outcome{Status: solvers.Unavailable, Detail: ipopt.HowToGet}, true
	case x.ipoptCannotFit(set):
		return runner.Outcome{Status: solvers.OutOfMemory, MemoryLimit: x.memory(), Detail: fmt.Sprintf(
			"not started: it needs about %v, and may use %v", x.costOf(set, method).memory, x.memory())}, true
	}
	return runner.Outcome{}, false
}
