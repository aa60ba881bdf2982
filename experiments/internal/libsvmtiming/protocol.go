package libsvmtiming

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
)

// The paper's protocol.
const (
	paperRepeats   = 8
	paperTimeLimit = 1800 * time.Second
	paperTolerance = 1e-12
)

// What -set can change, besides the methods' own settings.
var (
	tolerance      = settings.Positive("tolerance", runner.Target, "the R² whose first hit is timed")
	finalTolerance = settings.Positive("final_tolerance", paperTolerance, "the R² that a run goes on to, unless a cut stops it at the first hit")
	timeLimit      = settings.Setting{
		Name: "time_limit_s", Meaning: "the seconds that one run may take, unless a cut shortens them",
		Default: paperTimeLimit.Seconds(), Min: 1e-6, Max: 1e8,
	}
)

// The quick profile's limits on IPOPT's time, and on the nonzeros of a stand-in.
const (
	quickIPOPTLimit = 30 * time.Second
	quickStandIn    = 5_000_000
)

// widestAuthorsStandIn is the most columns on which a stand-in gets the authors' draws. They
// draw a number for every column, which on a wider set takes longer than a quick run, and a
// stand-in has no published instance to match.
const widestAuthorsStandIn = 100_000

// experiment is one invocation, or one cell of its grid. What the quick profile cuts follows
// from each set's size and the memory, never from the clock.
type experiment struct {
	*harness.Plan
	options
	methods []methods.Exact
	sets    []sizedSet
	series  runner.Series
	// supposeIPOPT is for the forecast of a run by another build.
	supposeIPOPT bool
}

func usualMethods() []methods.Exact {
	return record.Where(methods.Deterministic(), func(m methods.Exact) bool { return !m.OnRequest })
}

// settleTimeLimit takes the limit from -set, if that gives one.
func (x *experiment) settleTimeLimit() error {
	switch given := timeLimit.Given(x.Values); {
	case x.timeLimit < 0:
		return errors.New("-time-limit is negative")
	case given && x.timeLimit > 0:
		return errors.New("-time-limit and -set time_limit_s cannot be used together")
	case given:
		x.timeLimit = time.Duration(timeLimit.In(x.Values) * float64(time.Second))
	}
	return nil
}

func (x *experiment) quick() bool { return x.Profile == harness.Quick }

func (x *experiment) runs(name methods.Name) bool {
	return slices.ContainsFunc(x.methods, func(m methods.Exact) bool { return m.Name == name })
}

// shorten takes rows from the largest stand-ins under the quick profile. They would
// take most of its time, and are evidence of nothing.
func (x *experiment) shorten(source datasets.Source) datasets.Source {
	e := &source.Entry
	if x.quick() && source.Origin == datasets.Synthetic && min(e.Rows, datasets.SampleRows)*e.PerRow > quickStandIn {
		e.Rows = quickStandIn / e.PerRow
		x.Cut("The stand-in for %s has %d rows, to stay within five million nonzeros.", e.Name, e.Rows)
	}
	return source
}

// admit decides a set's draws and protocol.
func (x *experiment) admit(set sizedSet) sizedSet {
	set.Draws = x.Draws
	if x.quick() && set.Origin == datasets.Synthetic && set.Entry.Dim > widestAuthorsStandIn {
		set.Draws = harness.Seeded
	}
	takes, possible := x.forecastWhole(set)
	set.Whole = !x.quick() || possible && takes <= x.Budget()
	if possible && !set.Whole {
		x.Cut("The paper's protocol on %s is forecast to take more than the time budget; -time-budget %.0fm would allow it.",
			set.Entry.Name, math.Ceil(takes.Minutes()))
	}
	return set
}

// forecastWhole returns the time that the paper's protocol would take on a set. It is
// possible if it fits the memory, and could give the set verdicts.
func (x *experiment) forecastWhole(set sizedSet) (total time.Duration, possible bool) {
	cutByFlags := x.Space == harness.Compact || 0 < x.Repeats && x.Repeats < paperRepeats
	if cutByFlags || !set.Origin.Real() || publishedRowOf(set.Entry.Name) == nil {
		return 0, false
	}
	set.Whole = true
	for _, row := range x.lineUp(set) {
		run, takes := x.expect(set, row)
		if run.Status == solvers.OutOfMemory {
			return 0, false
		}
		total += takes
	}
	return total, true
}

func (x *experiment) repeats(set sizedSet, method methods.Name) int {
	switch isIPOPT := method == methods.IPOPT; {
	case x.Repeats > 0:
		return x.Repeats
	case set.Whole:
		return paperRepeats
	case isIPOPT && set.Nonzeros > 4e6 && set.Touched > 100_000 && x.timeLimit == 0 && x.Methods == nil:
		return 0 // it would only run into its time limit
	case set.Nonzeros > 50e6, isIPOPT && (set.Touched > 10_000 || set.Nonzeros > 4e6 || set.Origin == datasets.User):
		return 1
	case set.Nonzeros > 2e6:
		return 3
	}
	return paperRepeats
}

func (x *experiment) memory() harness.Bytes {
	if x.Memory > 0 {
		return x.Memory
	}
	return usableMemory(harness.MachineMemory(), x.Profile)
}

// usableMemory returns how much of a machine's memory one run may use by default.
func usableMemory(all harness.Bytes, profile harness.Profile) harness.Bytes {
	if profile == harness.Quick {
		return min(all*9/10, 7*harness.GiB)
	}
	return all * 9 / 10
}

func (x *experiment) space(set sizedSet) logistic.Space {
	if !set.Whole {
		return cmp.Or(logistic.Space(x.Space), logistic.Compact)
	}
	return cmp.Or(logistic.Space(x.Space), logistic.Full)
}

func (x *experiment) request(set sizedSet, method methods.Name) runner.Request {
	r := runner.Request{
		Source: set.Source, Seed: x.Seed, Authors: set.Draws == harness.Authors, Space: x.space(set), Method: method,
		Values: x.Values, Goal: tolerance.In(x.Values), TimeLimit: paperTimeLimit, Memory: x.memory(),
	}
	if r.Tolerance = r.Goal; set.Whole || finalTolerance.Given(x.Values) {
		r.Tolerance = min(r.Goal, finalTolerance.In(x.Values))
	}
	if method == methods.IPOPT {
		r.IPOPT = x.ipopt
	}
	if !set.Whole && method == methods.IPOPT {
		r.TimeLimit = quickIPOPTLimit
	}
	r.TimeLimit = cmp.Or(x.timeLimit, r.TimeLimit)
	return r
}

func (x *experiment) stateCuts() {
	whole := record.Where(x.sets, func(s sizedSet) bool { return s.Whole })
	someCut, except := len(whole) < len(x.sets), ""
	if x.quick() && len(whole) > 0 {
		x.Manifest.Whole, except = namesOf(whole), ", except on "+strings.Join(namesOf(whole), ", ")
	}
	if slices.ContainsFunc(x.sets, func(s sizedSet) bool { return x.space(s) == logistic.Compact }) {
		x.Cut("Runs are in compact space%s: the columns that nothing touches share one variable. The paper's times are in "+
			"full space.", except)
	}
	if goal := tolerance.In(x.Values); someCut && !finalTolerance.Given(x.Values) && goal > paperTolerance {
		x.Cut("Runs stop at R² ≤ %s and do not go on to 1e-12%s.", settings.Format(goal), except)
	}
	if slices.ContainsFunc(x.sets, func(s sizedSet) bool { return s.Draws != x.Draws }) {
		x.Cut("Stand-ins of over 100,000 columns have instances from seed %d, as the authors' draws take longer than a run there.", x.Seed)
	}
	if x.timeLimit > 0 && x.timeLimit < paperTimeLimit {
		x.Cut("Each run may take %v in place of 1800 s.", x.timeLimit)
	}
	x.stateRepeats("The linearized methods run", methods.NRLALM)
	if !x.runs(methods.IPOPT) {
		return
	}
	if x.Manifest.IPOPT = x.ipopt.describe(); x.Manifest.IPOPT == "" {
		x.Cut("This build has no IPOPT: %s.", ipopt.HowToGet)
		return
	}
	x.stateRepeats("IPOPT runs", methods.IPOPT)
	if someCut && x.timeLimit == 0 {
		x.Cut("IPOPT may take %v in place of 1800 s%s.", quickIPOPTLimit, except)
	}
	if len(x.ipopt) > 0 {
		x.Cut("IPOPT is given the options %v.", x.ipopt)
	}
}

func (x *experiment) stateRepeats(subject string, method methods.Name) {
	for _, group := range record.GroupBy(x.sets, func(s sizedSet) int { return x.repeats(s, method) }) {
		if group.Key < paperRepeats {
			x.Cut("%s %d of the paper's %d repeats on %s.", subject, group.Key, paperRepeats, strings.Join(namesOf(group.Rows), ", "))
		}
	}
}

func namesOf(sets []sizedSet) []string {
	return record.Column(sets, func(s sizedSet) string { return s.Entry.Name })
}
