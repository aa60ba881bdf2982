package libsvmtiming

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// What one run to 1e-12 costs, its set-up included. The times are rough, for one core of
// an AMD EPYC. IPOPT's figures are for 3.11.9 with MUMPS.
const (
	linearizedBytes = 7 * 8 // for each variable
	ipoptBytes      = 2 * harness.GiB / 1_000_000

	timePerNonzero  = 150 * time.Nanosecond
	timePerVariable = 150 * time.Nanosecond
	ipoptTime       = 100 * time.Microsecond // for each variable
)

// cost is what one run is expected to need.
type cost struct {
	memory harness.Bytes
	time   time.Duration
}

func (x *experiment) costOf(set sizedSet, method methods.Name) cost {
	variables := set.Entry.Dim
	if x.space(set) == logistic.Compact {
		variables = set.Touched
	}
	bytes, perVariable := harness.Bytes(linearizedBytes), timePerVariable
	if method == methods.IPOPT {
		bytes, perVariable = ipoptBytes, ipoptTime
	}
	return cost{
		set.DataMemory() + bytes*harness.Bytes(variables),
		timePerNonzero*time.Duration(set.Nonzeros) + perVariable*time.Duration(variables),
	}
}

// ipoptCannotFit reports whether IPOPT is sure to run out of memory. A near miss is worth
// a try, as is any run whose variables or linear solver the estimate does not cover.
func (x *experiment) ipoptCannotFit(set sizedSet) bool {
	return x.space(set) == logistic.Full && (x.supposeIPOPT || strings.Contains(x.ipopt.describe(), "MUMPS")) &&
		ipoptBytes*harness.Bytes(set.Entry.Dim) > x.memory()*5/4
}

// expect returns a planned run as it is likely to end, and the time that it will take.
func (x *experiment) expect(set sizedSet, run timedRun) (timedRun, time.Duration) {
	need, limit := x.costOf(set, run.Method), x.request(set, run.Method).TimeLimit
	// The forecast asks only what will have a verdict, and supposes that the paper is right. With
	// equal times, a count of wins would seem to be decided without the runs that are missing.
	seconds := 1.0
	if row, c := publishedRowOf(run.Name), slices.Index(paperMethods[:], run.Method); row != nil && c >= 0 {
		seconds = row.times[c].low
	}
	run.Status, run.Seconds, run.FreeSolver = solvers.Converged, seconds, seconds
	if outcome, hopeless := x.foregone(set, run.Method); hopeless {
		run.Status, run.FreeSolver = outcome.Status, 0
		return run, 0
	}
	if need.memory > x.memory() {
		run.Status, run.FreeSolver = solvers.OutOfMemory, 0
	} else if need.time > limit {
		run.Status = solvers.TimeLimit
	}
	return run, min(need.time, limit)
}

// forecast says what each set needs, and which claims this machine can test.
func (x *experiment) forecast() string {
	var text strings.Builder
	fmt.Fprintf(&text, "Table 5.1: one run may use %v here. Times are rough, for all repeats, without reading files or audits.\n",
		x.memory())
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	line := func(cells ...string) { _, _ = fmt.Fprintln(table, "  "+strings.Join(cells, "\t")) } // to memory
	line("Set", "Linearized: memory", "time", "IPOPT: memory", "time")
	var expected []timedRun
	var total time.Duration
	for _, set := range x.sets {
		var linearized, withIPOPT share
		for _, row := range x.lineUp(set) {
			run, takes := x.expect(set, row)
			expected, total = append(expected, run), total+takes
			own := &linearized
			if run.Method == methods.IPOPT {
				own = &withIPOPT
			}
			*own = share{cost{x.costOf(set, run.Method).memory, own.time + takes}, run.Status}
		}
		line(harness.DataSetOf(set.Source).Title(), linearized.String(), withIPOPT.String())
	}
	_ = table.Flush() // to memory
	fmt.Fprintf(&text, "In all, about %s.\n", roughly(total))
	return text.String() + testable(judge(racesOf(expected, x.Manifest.Used)))
}

// share is the cost of some runs on one set, and how they are likely to end.
type share struct {
	cost
	status solvers.Status
}

// String returns the two cells of the forecast.
func (s share) String() string {
	switch {
	case s.memory == 0 || s.status == solvers.Unavailable:
		return "not run\t"
	case s.status == solvers.OutOfMemory:
		return fmt.Sprintf("%v\tdoes not fit", s.memory)
	case s.status == solvers.TimeLimit:
		return fmt.Sprintf("%v\t%s, to the time limit", s.memory, roughly(s.time))
	}
	return fmt.Sprintf("%v\t%s", s.memory, roughly(s.time))
}

func roughly(d time.Duration) string {
	switch {
	case d < 90*time.Second:
		return fmt.Sprintf("%.0f s", math.Ceil(d.Seconds()))
	case d < 90*time.Minute:
		return fmt.Sprintf("%.0f min", d.Minutes())
	}
	return fmt.Sprintf("%.1f h", d.Hours())
}

// testable says which claims can expect a verdict, and why the others cannot.
func testable(list []harness.Claim) string {
	var ids, reasons []string
	for _, c := range list {
		if c.Verdict == harness.NotTested {
			reasons = append(reasons, strings.Split(c.Note, "; ")...)
		} else {
			ids = append(ids, c.ID)
		}
	}
	text := fmt.Sprintf("This machine, with this data, can test %d of %d claims", len(ids), len(list))
	if len(ids) > 0 && len(ids) < len(list) {
		text += ": " + strings.Join(ids, ", ")
	}
	text += ".\n"
	for _, group := range record.GroupBy(reasons, func(reason string) string { return reason }) {
		text += fmt.Sprintf("  In the way of %d: %s\n", len(group.Rows), group.Key)
	}
	return text
}
