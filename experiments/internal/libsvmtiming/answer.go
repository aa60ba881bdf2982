package libsvmtiming

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
)

// answer is Table 5.1's line on the report's first screen.
func answer(races []race, list []harness.Claim, manifest harness.Manifest) harness.Answer {
	a := harness.Answer{Topic: "Table 5.1"}
	races = record.Where(races, func(r race) bool { return r.paper != nil })
	counted := func(keep func(harness.Claim) bool) int { return len(record.Where(list, keep)) }
	differ := record.Where(list, func(c harness.Claim) bool { return c.Verdict == harness.Differs })
	untested := counted(func(c harness.Claim) bool { return c.Verdict == harness.NotTested })
	agree := counted(func(c harness.Claim) bool { return c.Evidence == harness.Agrees })
	disagree := counted(func(c harness.Claim) bool { return c.Evidence == harness.Disagrees })
	realRows := len(record.Where(races, func(r race) bool { return r.Origin.RealRows() }))

	switch {
	case len(differ) > 0:
		a.Text = fmt.Sprintf("A claim differs: “%s” is %s in the paper, and %s here.", differ[0].Claim, differ[0].Published, differ[0].Measured)
	case untested == 0 && len(list) > 0:
		a.Text = fmt.Sprintf("The timing claims hold on all %d sets.", len(published))
	case untested < len(list):
		a.Text = "The timing claims hold as far as they were tested."
	default:
		a.Text = "No timing claim could be tested."
	}
	if untested == 0 && len(list) > 0 {
		return a
	}
	if agree+disagree > 0 {
		a.Text += fmt.Sprintf(" Partial runs agree with %d untested claims and disagree with %d.", agree, disagree)
	} else if realRows == 0 {
		a.Text += " None of its data sets was here."
	}
	return withNext(a, races, list, manifest.Machine.Memory)
}

// withNext adds what the open claims need, and the cheapest command that tests more of them.
func withNext(a harness.Answer, races []race, list []harness.Claim, memory harness.Bytes) harness.Answer {
	is := func(test func(harness.Claim) bool) func(harness.Claim) bool {
		return func(c harness.Claim) bool {
			return slices.ContainsFunc(list, func(own harness.Claim) bool { return own.ID == c.ID && test(own) })
		}
	}
	tested := is(func(c harness.Claim) bool { return c.Verdict != harness.NotTested })
	needsPardiso := is(func(c harness.Claim) bool { return c.Note == dependsOnSolver })
	open := func(c harness.Claim) bool { return !tested(c) && !needsPardiso(c) }
	whole := record.Where(races, func(r race) bool { return r.Origin.Real() })
	prospects := outlook{memory, record.Column(whole, func(r race) string { return r.Name })}.prospects()

	var gains []int
	for _, p := range prospects {
		more, keepsAll := p.adds(open, tested)
		if gains = append(gains, more); a.Command == "" && more > 0 && keepsAll {
			a.Command, a.Cost = p.command(), harness.Cost(more, p.fetch, roughly(p.time)+" of timed runs")
		}
	}
	everything := prospects[len(prospects)-1].claims
	remaining := record.Where(everything, func(c harness.Claim) bool { return !tested(c) })
	tooLarge := len(record.Where(remaining, func(c harness.Claim) bool { return strings.Contains(c.Note, tooLittleMemory) }))
	again, small, large := gains[0], gains[2], gains[3]
	pardiso := len(remaining) - large - tooLarge
	var needs []string
	need := func(count int, what string) {
		if count > 0 {
			needs = append(needs, fmt.Sprint(count, " need ", what))
		}
	}
	need(again, "another run")
	need(small-again, "only the small sets")
	need(large-small, "the large sets")
	need(pardiso, "an IPOPT with PARDISO")
	need(tooLarge, fmt.Sprint("more memory than this machine's ", memory))
	a.Text += fmt.Sprintf(" Of the %d claims still open, %s.", len(remaining), inProse(needs))

	switch {
	case a.Command == "" && pardiso > 0:
		a.Command = `make table-libsvm PROFILE=paper ARGS="-ipopt-option linear_solver=pardisomkl"`
	case a.Command != "" && slices.ContainsFunc(races, race.lacksIPOPT):
		a.Command, a.Cost = "make deps && "+a.Command, a.Cost+" It needs a build with IPOPT."
	case a.Command != "" && slices.ContainsFunc(list, func(c harness.Claim) bool { return c.Note == busyMachine }):
		a.Cost += " The machine must be quiet."
	}
	return a
}

func inProse(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return items[0]
}

func (r race) lacksIPOPT() bool {
	return slices.ContainsFunc(r.Runs, func(run timedRun) bool { return run.Status == solvers.Unavailable })
}
