package libsvmtiming

import (
	"math"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// Reasons why a claim is not tested, that the reader can do something about.
const (
	notAllSets      = "not all sets were run"
	busyMachine     = "busy machine"
	tooLittleMemory = "too little memory"
	dependsOnSolver = "depends on IPOPT's linear solver"
)

// times is a row of Table 5.1: the median seconds of each of the paper's methods.
type times [len(paperMethods)]bounds

// fastest returns the method that is known to finish soonest, or −1.
func (t times) fastest() column {
	best, least := column(-1), math.Inf(1)
	for _, c := range everyColumn {
		if t[c].high < least {
			best, least = c, t[c].high
		}
	}
	return best
}

// lead returns the speed-up of the best of some methods over the best of the others.
func (t times) lead(some ...column) bounds {
	var own, others []bounds
	for _, c := range everyColumn {
		if slices.Contains(some, c) {
			own = append(own, t[c])
		} else {
			others = append(others, t[c])
		}
	}
	return speedUp(combine(record.Least, own), combine(record.Least, others))
}

// view is a way to count the time of an IPOPT that lacks the paper's PARDISO.
type view int

const (
	asMeasured view = iota
	// freeSolver leaves out the linear solver. No other solver could do better.
	freeSolver
)

// race is the runs on one set, beside the paper's row for it, if it has one.
type race struct {
	setRuns
	paper *publishedRow
	used  settings.Used
	// medians has a row for each view. Every statement asks for them many times.
	medians [2]times
}

func racesOf(runs []timedRun, used settings.Used) []race {
	return record.Column(runsBySet(runs), func(runs setRuns) race {
		r := race{setRuns: runs, used: used, medians: [2]times{asMeasured.medians(runs), freeSolver.medians(runs)}}
		if r.Origin != datasets.User {
			r.paper = publishedRowOf(r.Name)
		}
		return r
	})
}

func (r race) times(v view) times { return r.medians[v] }

// medians returns what the undisturbed runs show of each median.
func (v view) medians(r setRuns) (t times) {
	for c, method := range paperMethods {
		if t[c] = anything; len(r.Quiet(method)) > 0 {
			t[c] = combine(record.Median, record.Column(r.Quiet(method), v.seconds))
		}
	}
	return t
}

// seconds bounds the time that a run needs to reach the target.
func (v view) seconds(run timedRun) bounds {
	seconds, used := run.Seconds, run.Used()
	// Runs of format 1 have no free-solver time, and are judged as measured.
	if v == freeSolver && run.Method == methods.IPOPT && !strings.Contains(run.Solver, "PARDISO") && !math.IsNaN(run.FreeSolver) {
		seconds, used = run.FreeSolver, run.FreeSolver
		if run.Status == solvers.TimeLimit || run.Status == solvers.Singular { // another solver might have finished
			return bounds{used, math.Inf(1)}
		}
	}
	switch {
	case run.Status == solvers.Converged:
		return exactly(seconds)
	case cutShort(run) != "":
		return bounds{used, math.Inf(1)}
	}
	return never
}

// cutShort returns the fault of our set-up that ended a run, or "". Any other failure is
// the method's own, and counts as infinite time.
func cutShort(run timedRun) string {
	switch run.Status {
	case solvers.OutOfMemory:
		return tooLittleMemory
	case solvers.Failed, solvers.Invalid:
		return "a run crashed"
	case solvers.TimeLimit:
		if run.TimeLimit < paperTimeLimit.Seconds() {
			return "shorter time limit"
		} else if run.Busy {
			return busyMachine
		}
	default:
	}
	return ""
}

// hits counts the runs of the paper's methods, and those that reached the target.
func (r race) hits() (hits, runs int) {
	for _, method := range paperMethods {
		runs += len(r.Of(method))
		hits += len(record.Where(r.Of(method), func(run timedRun) bool { return run.Status == solvers.Converged }))
	}
	return hits, runs
}

// allReach asks whether every run of the paper's methods reaches the target.
func (r race) allReach(v view) truth {
	var seconds []bounds
	for _, method := range paperMethods {
		if seconds = append(seconds, record.Column(r.Of(method), v.seconds)...); len(r.Of(method)) == 0 {
			seconds = append(seconds, anything)
		}
	}
	return combine(record.Greatest, seconds).within(0, math.MaxFloat64)
}

// protocol says how the runs of the named methods depart from the paper's.
func (r race) protocol(names []column) harness.Conditions {
	c := harness.OnData(r.Origin)
	for _, name := range names {
		runs := r.Of(paperMethods[name])
		c.Changed(methods.Changes(r.used, paperMethods[name]))
		c.DepartIf(len(runs) > 0 && len(runs) < paperRepeats, "fewer than 8 repeats")
		for _, run := range runs {
			// Where every column is touched, the two spaces are one and the same.
			c.DepartIf(run.Space == logistic.Compact && !r.allTouched(), "compact space")
			c.VoidIf(changesAlgorithm(run.Options), "IPOPT options that the paper did not set")
		}
	}
	return c
}

func (r race) allTouched() bool {
	sized := r.Sized()
	return sized.Dim != nil && sized.Variables != nil && *sized.Variables == *sized.Dim
}

// timed is protocol for a claim that rests on the times.
func (r race) timed(names []column) harness.Conditions {
	c := r.protocol(names)
	for _, name := range names {
		c.DepartIf(r.Disturbed(paperMethods[name]), busyMachine)
	}
	return c
}

// gaps lists why times of the named methods are not known exactly.
func (r race) gaps(names []column) (reasons []string) {
	for _, name := range names {
		runs := r.Of(paperMethods[name])
		if len(runs) == 0 {
			reasons = append(reasons, "no "+name.label())
		} else if len(r.Quiet(paperMethods[name])) == 0 {
			reasons = append(reasons, busyMachine)
		}
		for _, run := range runs {
			if reason := cutShort(run); reason != "" {
				reasons = append(reasons, reason)
			}
		}
	}
	return reasons
}
