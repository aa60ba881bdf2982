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
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// judgePublished feeds the paper's own times, after a change, to the rules.
func judgePublished(change func(*run)) []claims.Claim {
	var runs []run
	for _, row := range published {
		for i, method := range paperMethods {
			for repeat := range paperRepeats {
				r := run{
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
	on := func(name string, method methods.Name, change func(*run)) func(*run) {
		return func(r *run) {
			if r.Name == name && r.Method == method {
				change(r)
			}
		}
	}
	const aggregates = 8 // claims that need all 15 sets
	for _, c := range []struct {
		name     string
		change   func(*run)
		differs  string
		untested int
	}{
		{"as published", func(*run) {}, "", 0},
		{"the winner within 10%", on("duke", methods.SOC, func(r *run) { r.Seconds = 0.051 }), "", 0},
		{"the winner beyond 10%", on("duke", methods.SOC, func(r *run) { r.Seconds = 0.052 }), "fastest-duke", 0},
		{"one failed run", on("url", methods.LAL, func(r *run) {
			if r.Repeat == 3 {
				r.Status = solvers.Stalled
			}
		}), "reach-url", 0},
		{
			"a slow IPOPT", on("kdd2012", methods.IPOPT, func(r *run) { r.Seconds *= 1.6 }),
			"greatest-speedup-nr-lalm-soc-over-ipopt", 0,
		},
		{"a stand-in", func(r *run) {
			if r.Name == "rcv1" {
				r.Origin = datasets.Synthetic
			}
		}, "", 2 + aggregates},
		{"an unverified copy", func(r *run) { r.Origin = datasets.Unverified }, "", 0},
		{"compact space that drops nothing", func(r *run) { r.Space = logistic.Compact }, "", 0},
		{"compact space", func(r *run) { r.Space, r.Variables = logistic.Compact, new(99) }, "", 43},
		{"no IPOPT on one set", on("duke", methods.IPOPT, func(r *run) { r.Status = solvers.Unavailable }), "", 2 + aggregates},
		{
			"a short limit that was met",
			on("duke", methods.IPOPT, func(r *run) { r.Status, r.TimeLimit = solvers.TimeLimit, 12 }), "", 2 + aggregates,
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
	for _, claim := range judgePublished(func(*run) {})[2*len(published):] {
		var measured, stated float64
		_, err := fmt.Sscan(strings.Fields(claim.Measured)[0]+" "+claim.Published, &measured, &stated)
		check.OK(t, err)
		check.Near(t, claim.ID, measured, stated, 0.01*stated) // the table is rounded
	}
}
