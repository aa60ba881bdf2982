package libsvmtiming

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/problems/logistic"
	"github.com/nrlalm/nrlalm/solvers"
)

// publishedRuns returns the paper's own table as runs, after some changes.
func publishedRuns(changes ...change) (runs []timedRun) {
	for _, row := range published {
		for i, method := range paperMethods {
			for repeat := range paperRepeats {
				r := timedRun{
					DataSet: harness.DataSet{Name: row.name, Origin: datasets.Official},
					Space:   logistic.Full, Method: method, Repeat: repeat, Solver: "IPOPT 3.14.19 with PARDISO",
					Status: solvers.Converged, Seconds: row.times[i].low, TimeLimit: 1800, Dim: new(100), Variables: new(100),
				}
				for _, change := range changes {
					change(&r)
				}
				runs = append(runs, r)
			}
		}
	}
	return runs
}

func judgePublished(changes ...change) []harness.Claim {
	return judge(racesOf(publishedRuns(changes...), nil))
}

type change = func(*timedRun)

// on changes the runs of a method on some sets, or on all if none is named.
func on(method methods.Name, apply change, sets ...string) change {
	return func(r *timedRun) {
		if (method == anyMethod || r.Method == method) && (sets == nil || slices.Contains(sets, r.Name)) {
			apply(r)
		}
	}
}

const anyMethod = ""

func scaled(factor float64) change        { return func(r *timedRun) { r.Seconds *= factor } }
func ending(status solvers.Status) change { return func(r *timedRun) { r.Status = status } }
func from(origin datasets.Origin) change  { return func(r *timedRun) { r.Origin = origin } }

func stoppedAt(limit float64) change {
	return func(r *timedRun) {
		r.Status, r.TimeLimit, r.Elapsed, r.CPUSeconds = solvers.TimeLimit, limit, limit, limit
	}
}

// mumps multiplies IPOPT's time by one factor, and gives its free-solver time by another.
func mumps(measuredFactor, freeFactor float64, sets ...string) change {
	return on(methods.IPOPT, func(r *timedRun) {
		r.Solver, r.Seconds, r.FreeSolver = "IPOPT 3.11.9 with MUMPS", measuredFactor*r.Seconds, freeFactor*r.Seconds
	}, sets...)
}

func idsWhere(list []harness.Claim, keep func(harness.Claim) bool) string {
	return strings.Join(record.Column(record.Where(list, keep), func(c harness.Claim) string { return c.ID }), " ")
}

func byID(list []harness.Claim, id string) harness.Claim {
	return list[slices.IndexFunc(list, func(c harness.Claim) bool { return c.ID == id })]
}

func TestVerdictRules(t *testing.T) {
	const meansOverIPOPT = "mean-speedup-nr-lalm-over-ipopt mean-speedup-nr-lalm-soc-over-ipopt"
	const onDuke = "reach-duke fastest-duke wins-proposed wins-soc " + meansOverIPOPT
	for _, c := range []struct {
		name                    string
		changes                 []change
		differs, untested, note string
	}{
		{name: "as published"},
		{name: "an unverified copy", changes: []change{from(datasets.Unverified)}},
		{name: "compact space that drops nothing", changes: []change{func(r *timedRun) { r.Space = logistic.Compact }}},
		{name: "the winner within 10%", changes: []change{on(methods.SOC, scaled(1.7), "duke")}},
		{name: "the winner beyond 10%", changes: []change{on(methods.SOC, scaled(1.74), "duke")}, differs: "fastest-duke"},
		{name: "one failed run", changes: []change{on(methods.LAL, func(r *timedRun) {
			if r.Repeat == 3 {
				r.Status = solvers.Stalled
			}
		}, "url")}, differs: "reach-url"},
		{name: "linearized methods 8 times as fast", differs: "fastest-gisette", changes: []change{
			on(methods.NRLALM, scaled(0.125)), on(methods.SOC, scaled(0.125)), on(methods.LAL, scaled(0.125)),
		}},
		{
			name: "a faster IPOPT", changes: []change{on(methods.IPOPT, scaled(0.6), "webspam")},
			differs: "least-speedup-nr-lalm-soc-over-ipopt",
		},
		{name: "MUMPS, with one verdict at both times", changes: []change{mumps(9, 0.9, fourLargest...)}},
		{
			name: "MUMPS, with two", changes: []change{mumps(5, 0.5, "gisette")},
			untested: "fastest-gisette", note: dependsOnSolver,
		},
		{
			name: "MUMPS meets the paper's limit", changes: []change{mumps(1, 1, "kddb"), on(methods.IPOPT, stoppedAt(1800), "kddb")},
			untested: "reach-kddb", note: dependsOnSolver,
		},
		{name: "PARDISO meets it", changes: []change{on(methods.IPOPT, stoppedAt(1800), "kddb")}, differs: "reach-kddb"},
		{
			name: "a shorter limit shows that IPOPT is slower", changes: []change{on(methods.IPOPT, stoppedAt(12), "duke")},
			untested: "reach-duke", note: "shorter time limit",
		},
		{
			name: "no IPOPT on one set", changes: []change{on(methods.IPOPT, ending(solvers.Unavailable), "duke")},
			untested: "reach-duke fastest-duke " + meansOverIPOPT, note: "no IPOPT",
		},
		{
			name: "IPOPT out of memory on the four largest", note: tooLittleMemory,
			changes: []change{on(methods.IPOPT, ending(solvers.OutOfMemory), fourLargest...)},
			untested: "reach-kdda fastest-kdda reach-kddb fastest-kddb reach-kdd2012 fastest-kdd2012 reach-webspam fastest-webspam " +
				"wins-proposed wins-soc " + meansOverIPOPT +
				" wins-soc-largest least-speedup-nr-lalm-soc-over-ipopt greatest-speedup-nr-lalm-soc-over-ipopt",
		},
		{
			name: "a busy machine", note: busyMachine,
			changes:  []change{on(methods.IPOPT, func(r *timedRun) { r.Busy, r.Seconds = true, 1e-9 }, "duke")},
			untested: strings.TrimPrefix(onDuke, "reach-duke "),
		},
		{
			name: "another algorithm", untested: onDuke, note: "IPOPT options that the paper did not set",
			changes: []change{on(methods.IPOPT, func(r *timedRun) { r.Options = "linear_solver=pardiso max_iter=3" }, "duke")},
		},
		{name: "a tuned linear solver", changes: []change{func(r *timedRun) { r.Options = "pardiso_order=metis" }}},
	} {
		list := judgePublished(c.changes...)
		with := func(v harness.Verdict) string {
			return idsWhere(list, func(c harness.Claim) bool { return c.Verdict == v })
		}
		check.Equal(t, c.name+": claims", len(list), 43)
		check.Equal(t, c.name+": differs", with(harness.Differs), c.differs)
		check.Equal(t, c.name+": not tested", with(harness.NotTested), c.untested)
		for _, id := range strings.Fields(c.untested) {
			check.Equal(t, c.name+": note on "+id, byID(list, id).Note, c.note)
		}
	}
}

func TestATableWhereLALWinsDiffers(t *testing.T) {
	list := judgePublished(on(methods.LAL, scaled(0.2)), on(methods.IPOPT, ending(solvers.OutOfMemory), "kdd2012"))
	for _, id := range []string{"fastest-duke", "fastest-kdd2012", "wins-soc", "soc-beats-l-al", "mean-speedup-nr-lalm-over-l-al"} {
		check.Equal(t, id, byID(list, id).Verdict, harness.Differs)
	}
}

func TestEvidence(t *testing.T) {
	excerpts := []change{from(datasets.Synthetic), on(anyMethod, from(datasets.Excerpt), "url", "rcv1", "news20", "duke", "criteo")}
	list := judgePublished(append(excerpts, on(methods.LAL, scaled(0.01), "kdda"), on(methods.LAL, scaled(0.1), "rcv1", "duke"))...)
	check.Equal(t, "verdicts", idsWhere(list, func(c harness.Claim) bool { return c.Verdict != harness.NotTested }), "")
	for id, want := range map[string]harness.Evidence{
		"fastest-url": harness.Agrees, "fastest-rcv1": harness.Disagrees, "soc-beats-l-al": harness.Disagrees,
		"mean-speedup-nr-lalm-over-ipopt": harness.Agrees, "fastest-kdda": "", "wins-soc-largest": "",
	} {
		check.Equal(t, id, byID(list, id).Evidence, want)
	}
	check.Equal(t, "a part", byID(list, "soc-beats-l-al").Measured, "2 of 5 sets, where the paper has 4")
	check.Equal(t, "its basis", byID(list, "soc-beats-l-al").Basis, "5 of the 15 sets; evidence needs at least 5")

	alone := judgePublished(from(datasets.Synthetic), on(anyMethod, from(datasets.Official), "leukemia"))
	check.Equal(t, "evidence from one set", idsWhere(alone, func(c harness.Claim) bool { return c.Evidence != "" }), "")
	check.Equal(t, "its basis", byID(alone, "wins-soc").Basis, "1 of the 15 sets; evidence needs at least 5")
	check.Equal(t, "times compared by digits", idsWhere(judgePublished(), func(c harness.Claim) bool { return c.SameDigits != nil }), "")

	compact := judgePublished(func(r *timedRun) { r.Space, r.Variables = logistic.Compact, new(99) })
	check.Equal(t, "compact space", idsWhere(compact, func(c harness.Claim) bool { return c.Evidence != harness.Agrees }), "")
}

func TestAnswer(t *testing.T) {
	memory := 24 * harness.GiB
	say := func(changes ...change) string {
		races := racesOf(publishedRuns(changes...), nil)
		a := answer(races, judge(races), harness.Manifest{Machine: harness.Machine{Memory: memory}})
		return a.Text + "|" + a.Command + "|" + a.Cost
	}
	having := func(sets ...string) change {
		return func(r *timedRun) {
			if !slices.Contains(sets, r.Name) {
				r.Origin = datasets.Synthetic
			}
		}
	}
	check.Equal(t, "as published", say(), "The timing claims hold on all 15 sets.||")
	check.Mentions(t, say(having()), "No timing claim could be tested.", "43 claims still open, 12 need only the small sets")
	check.Mentions(t, say(having("duke", "leukemia")), "8 need only the small sets, 16 need the large sets and 15 need more memory",
		"|make data DATASETS=gisette,rcv1,real-sim && make table-libsvm|That can test 6 more, with a download of about 62")
	small := []string{"duke", "leukemia", "gisette", "rcv1", "real-sim"}
	check.Mentions(t, say(having(small...)), `|make data DATASETS=news20 && make table-libsvm ARGS="-time-budget `, "2 more")
	check.Mentions(t, say(having(append(small, "news20")...)), "|make data DATASETS=all && make table-libsvm PROFILE=paper|", "16 more", "9.6 GiB")
	memory = 200 * harness.GiB
	check.Mentions(t, say(having(append(small, "news20")...)), "need the large sets and ", " an IPOPT with PARDISO.|")
	check.Mentions(t, say(on(methods.IPOPT, ending(solvers.Unavailable))), "hold as far", "|make deps && make table-libsvm PROFILE=paper", "no download")
	check.Mentions(t, say(mumps(5, 0.5, "gisette")), "linear_solver=pardisomkl")
	check.Mentions(t, say(on(methods.LAL, scaled(0.2))), "A claim differs: ")
}

// The paper's summary numbers follow from its table, so this checks both the copy of
// the table and the statistics.
func TestThePublishedTableGivesThePublishedSummary(t *testing.T) {
	for _, claim := range judgePublished()[2*len(published):] {
		var ours, stated float64
		_, err := fmt.Sscan(strings.Fields(claim.Measured)[0]+" "+claim.Published, &ours, &stated)
		check.OK(t, err)
		check.Near(t, claim.ID, ours, stated, 0.01*stated) // the table is rounded
	}
}

func TestAGridLeavesOutBusyTimes(t *testing.T) {
	_, list := outcomes(racesOf(publishedRuns(on(methods.LAL, func(r *timedRun) { r.Busy = true })), nil))
	check.Equal(t, "outcomes", len(list), len(published)*len(paperMethods))
	for _, o := range list {
		check.Equal(t, o.Method+" has a time", record.Finite(o.Numbers[1]), o.Method != string(methods.LAL))
	}
}
