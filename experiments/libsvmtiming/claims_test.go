package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// judgePublished feeds the paper's own times, after a change, to the rules.
func judgePublished(change func(*measured.Run)) []claims.Claim {
	var runs []measured.Run
	for _, row := range published {
		for i, method := range paperMethods {
			for repeat := range paperRepeats {
				r := measured.Run{
					DataSet: harness.DataSet{Name: row.name, Origin: datasets.Official},
					Space:   logistic.Full, Method: method, Repeat: repeat,
					Status: solvers.Converged, Seconds: row.times[i], TimeLimit: 1800, Dim: new(100), Variables: new(100),
				}
				change(&r)
				runs = append(runs, r)
			}
		}
	}
	return judge(racesOf(runs))
}

func TestVerdictRules(t *testing.T) {
	on := func(name string, method methods.Name, change func(*measured.Run)) func(*measured.Run) {
		return func(r *measured.Run) {
			if r.Name == name && r.Method == method {
				change(r)
			}
		}
	}
	const aggregates = 8 // claims that need all 15 sets
	for _, c := range []struct {
		name     string
		change   func(*measured.Run)
		differs  string
		untested int
	}{
		{"as published", func(*measured.Run) {}, "", 0},
		{"the winner within 10%", on("duke", methods.SOC, func(r *measured.Run) { r.Seconds = 0.051 }), "", 0},
		{"the winner beyond 10%", on("duke", methods.SOC, func(r *measured.Run) { r.Seconds = 0.052 }), "fastest-duke", 0},
		{"one failed run", on("url", methods.LAL, func(r *measured.Run) {
			if r.Repeat == 3 {
				r.Status = solvers.Stalled
			}
		}), "reach-url", 0},
		{
			"a slow IPOPT", on("kdd2012", methods.IPOPT, func(r *measured.Run) { r.Seconds *= 1.6 }),
			"greatest-speedup-nr-lalm-soc-over-ipopt", 0,
		},
		{"a stand-in", func(r *measured.Run) {
			if r.Name == "rcv1" {
				r.Origin = datasets.Synthetic
			}
		}, "", 2 + aggregates},
		{"an unverified copy", func(r *measured.Run) { r.Origin = datasets.Unverified }, "", 0},
		{"compact space that drops nothing", func(r *measured.Run) { r.Space = logistic.Compact }, "", 0},
		{"compact space", func(r *measured.Run) { r.Space, r.Variables = logistic.Compact, new(99) }, "", 43},
		{"no IPOPT on one set", on("duke", methods.IPOPT, func(r *measured.Run) { r.Status = solvers.Unavailable }), "", 2 + aggregates},
		{
			"a short limit that was met",
			on("duke", methods.IPOPT, func(r *measured.Run) { r.Status, r.TimeLimit = solvers.TimeLimit, 12 }), "", 2 + aggregates,
		},
	} {
		list := judgePublished(c.change)
		withVerdict := func(v claims.Verdict) []string {
			return record.Column(record.Where(list, func(c claims.Claim) bool { return c.Verdict == v }),
				func(c claims.Claim) string { return c.ID })
		}
		check.Equal(t, c.name+": differs", strings.Join(withVerdict(claims.Differs), " "), c.differs)
		check.Equal(t, c.name+": not tested", len(withVerdict(claims.NotTested)), c.untested)
	}
}

// The paper's summary numbers follow from its table, so this checks both the copy of
// the table and the statistics.
func TestThePublishedTableGivesThePublishedSummary(t *testing.T) {
	for _, claim := range judgePublished(func(*measured.Run) {})[2*len(published):] {
		var ours, stated float64
		_, err := fmt.Sscan(strings.Fields(claim.Measured)[0]+" "+claim.Published, &ours, &stated)
		check.OK(t, err)
		check.Near(t, claim.ID, ours, stated, 0.01*stated) // the table is rounded
	}
}
