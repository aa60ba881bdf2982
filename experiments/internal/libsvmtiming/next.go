package libsvmtiming

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// prospect is a command that a reader might type next, with the forecast for it.
type prospect struct {
	// fetch holds the sets to download whole, and variables those that make needs for the run.
	fetch     []datasets.Entry
	variables string
	claims    []harness.Claim
	time      time.Duration
}

// outlook forecasts runs with IPOPT on a machine that has some memory and some whole sets.
type outlook struct {
	memory harness.Bytes
	whole  []string
}

// prospects lists the commands from the cheapest: the same again, with the small sets that fit
// the time budget, with all small sets, and with everything.
func (o outlook) prospects() []prospect {
	quick, small := harness.Options{Profile: harness.Quick}, record.Where(datasets.Binary(), datasets.Entry.Small)
	var inBudget []datasets.Entry
	var longest time.Duration
	for _, entry := range small {
		takes, possible := o.experiment(quick).forecastWhole(shaped(datasets.Source{Entry: entry, Origin: datasets.Official}))
		if longest = max(longest, takes); possible && takes <= quick.Budget() {
			inBudget = append(inBudget, entry)
		}
	}
	patient, minutes := quick, math.Ceil(longest.Minutes())
	patient.TimeBudget = new(time.Duration(minutes) * time.Minute)
	return []prospect{
		o.foresee(nil, quick, ""), o.foresee(inBudget, quick, ""),
		o.foresee(small, patient, fmt.Sprintf(` ARGS="-time-budget %.0fm"`, minutes)),
		o.foresee(datasets.Binary(), harness.Options{Profile: harness.Paper}, " PROFILE=paper"),
	}
}

func (o outlook) experiment(options harness.Options) *experiment {
	options.Memory = usableMemory(o.memory, options.Profile)
	return &experiment{Plan: &harness.Plan{Options: options}, methods: usualMethods(), supposeIPOPT: true}
}

func (o outlook) foresee(wanted []datasets.Entry, options harness.Options, variables string) prospect {
	missing := func(e datasets.Entry) bool { return !slices.Contains(o.whole, e.Name) }
	p, x := prospect{fetch: record.Where(wanted, missing), variables: variables}, o.experiment(options)
	var expected []timedRun
	for _, entry := range datasets.Binary() {
		source := datasets.Source{Entry: entry, Origin: datasets.Official}
		if missing(entry) && !slices.ContainsFunc(wanted, func(e datasets.Entry) bool { return e.Name == entry.Name }) {
			source.Origin = datasets.Synthetic
		}
		set := x.admit(shaped(source))
		for _, row := range x.lineUp(set) {
			run, takes := x.expect(set, row)
			if expected = append(expected, run); set.Whole {
				p.time += takes
			}
		}
	}
	p.claims = judge(racesOf(expected, nil))
	return p
}

// adds returns how many of the open claims the command can test, and whether it tests all the others too.
func (p prospect) adds(open, tested func(harness.Claim) bool) (more int, keepsAll bool) {
	lost := slices.ContainsFunc(p.claims, func(c harness.Claim) bool { return c.Verdict == harness.NotTested && tested(c) })
	return len(record.Where(p.claims, func(c harness.Claim) bool { return c.Verdict != harness.NotTested && open(c) })), !lost
}

func (p prospect) command() string {
	run := "make table-libsvm" + p.variables
	if p.fetch == nil {
		return run
	}
	names := strings.Join(record.Column(p.fetch, func(e datasets.Entry) string { return e.Name }), ",")
	if len(record.Where(p.fetch, datasets.Entry.Small)) < len(p.fetch) {
		names = "all"
	}
	return "make data DATASETS=" + names + " && " + run
}
