package libsvmtiming

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/solvers"
)

// answer is Table 5.1's line on the report's first screen.
func answer(races []race, list []claims.Claim, manifest harness.Manifest) harness.Answer {
	a := harness.Answer{Topic: "Table 5.1"}
	races = record.Where(races, func(r race) bool { return r.paper != nil })
	counted := func(keep func(claims.Claim) bool) int { return len(record.Where(list, keep)) }
	differ := record.Where(list, func(c claims.Claim) bool { return c.Verdict == claims.Differs })
	untested := counted(func(c claims.Claim) bool { return c.Verdict == claims.NotTested })
	agree := counted(func(c claims.Claim) bool { return c.Evidence == claims.Agrees })
	disagree := counted(func(c claims.Claim) bool { return c.Evidence == claims.Disagrees })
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
		a.Text += " None of its data sets was here; make data fetches a part of each."
	}
	missing, command := whatIsMissing(races, list, manifest)
	a.Text += " A full test needs " + inProse(missing) + "."
	a.Command = command
	return a
}

// whatIsMissing lists what the untested claims need, with the command that supplies what
// a command can.
func whatIsMissing(races []race, list []claims.Claim, manifest harness.Manifest) (missing []string, command string) {
	noted := func(reason string) bool {
		return slices.ContainsFunc(list, func(c claims.Claim) bool { return strings.Contains(c.Note, reason) })
	}
	command = "make table-libsvm PROFILE=paper"
	partial := record.Where(races, func(r race) bool { return !r.Origin.Real() })
	if len(partial) > 0 {
		missing, command = append(missing, sets(len(partial), "whole ")), "make data DATASETS=all && "+command
	}
	if len(races) < len(published) {
		missing = append(missing, "runs on "+sets(len(published)-len(races), ""))
	}
	if slices.ContainsFunc(races, race.lacksIPOPT) {
		missing, command = append(missing, "IPOPT"), "make deps && "+command
	}
	if noted(busyMachine) {
		missing = append(missing, "a quiet machine")
	}
	if noted(tooLittleMemory) {
		missing = append(missing, "more memory")
	}
	if noted(dependsOnSolver) && len(missing) == 0 && manifest.Settings.Profile == harness.Paper {
		missing, command = append(missing, "an IPOPT with PARDISO"), command+` ARGS="-ipopt-option linear_solver=pardisomkl"`
	}
	if len(missing) == 0 || manifest.Settings.Profile == harness.Quick {
		missing = append(missing, "the paper's protocol")
	}
	return missing, command
}

func inProse(items []string) string {
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return items[0]
}

func sets(count int, kind string) string {
	if count == 1 {
		return "1 " + kind + "set"
	}
	return fmt.Sprintf("%d %ssets", count, kind)
}

func (r race) lacksIPOPT() bool {
	return slices.ContainsFunc(r.Runs, func(run measured.Run) bool { return run.Status == solvers.Unavailable })
}
