// Package libsvmtiming makes Table 5.1: the time that each method takes to reach R² ≤ 1e-8 on
// constrained logistic regression. It also audits that comparison.
//
// This folder is the paper's experiment, best read in this order:
//
//	protocol.go   what is run: the paper's settings, and the quick profile's cuts
//	race.go       the timed runs, with forecast.go before them, ipopt.go for options, and outside.go for other programs
//	published.go  the paper's table, only ever compared with
//	claims.go     the paper's statements, and the rule for each
//	verdict.go    when a rule may speak, given what times.go and bounds.go know of the runs
//	table.go      Table 5.1, with tablefiles.go, figures.go, cuts.go, and answer.go and next.go for the report's first screen
//
// The rest is ours. Each audit_*.go asks whether the comparison can bear one of its conclusions, and
// beyond_*.go race auto and guests, and fit a user's file. All read the rows of runs.go and trace.go.
// The ablation, in ablation*.go, is also run by classic.
package libsvmtiming

import (
	"cmp"
	"context"
	"flag"
	"slices"
	"time"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

// Program returns the experiment, with any guests among its methods. In a process that was
// started for one timed run, it makes that run and exits.
func Program(guests ...methods.Exact) harness.Program {
	runner.ServeIfTimed(guests...)
	own := options{guests: guests}
	var fit fitFlags
	return harness.Program{
		Name: "libsvmtiming", About: "makes Table 5.1, the time to R² ≤ 1e-8 on LIBSVM data.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.Timing | harness.AuthorsDraws | harness.Outside,
		Define: func(flags *flag.FlagSet) {
			own.define(flags)
			fit.Define(flags)
		},
		Settings: func() settings.Table {
			return append(settings.Table{tolerance, finalTolerance, timeLimit}, methods.SettingsOf(own.known())...)
		},
		Plan: func(ctx context.Context, p *harness.Plan) error {
			if err := fit.Validate(p.Options); err != nil {
				return err
			}
			x := &experiment{Plan: p, options: own}
			if err := x.plan(ctx); err != nil {
				return err
			}
			addAudits(p, x.sets, x.methods)
			return fit.Add(ctx, p, x.sets)
		},
		Draw: draw,
	}
}

// options holds the experiment's own flags.
type options struct {
	timeLimit time.Duration
	ipopt     ipoptOptions
	guests    []methods.Exact
	exportTo  string
}

func (o *options) define(flags *flag.FlagSet) {
	flags.DurationVar(&o.timeLimit, "time-limit", 0, "limit on one run (default: 30m; for IPOPT under quick, "+quickIPOPTLimit.String()+")")
	flags.Var(harness.Repeatable(o.ipopt.Set), "ipopt-option", "`name=value` for IPOPT, such as linear_solver=pardisomkl; may be repeated")
	flags.Var(harness.Repeatable(o.addOutside), "solver", "race an outside program, given as `name=command`; see docs/extending.md; may be repeated")
	flags.StringVar(&o.exportTo, "export", "", "write each instance to a MAT-file in this `folder`, and stop")
}

// known returns every method that -methods and -set may name.
func (o *options) known() []methods.Exact { return append(methods.Deterministic(), o.guests...) }

// plan lists the paper's experiment.
func (x *experiment) plan(ctx context.Context) (err error) {
	p := x.Plan
	if err := cmp.Or(methods.CheckGuests(x.guests), x.settleTimeLimit()); err != nil {
		return err
	}
	if x.methods, err = methods.Choose(methods.Deterministic(), x.guests, p.Methods); err != nil {
		return err
	}
	p.Manifest.Guests = methods.Names(x.guests)
	if err := x.ipopt.check(ctx); err != nil {
		return err
	}
	own := datasets.Options{Binary: true, MaxRows: datasets.SampleRows, MemoryDim: int(x.memory() / linearizedBytes)}
	sources, err := p.Sources(ctx, append(datasets.Binary(), datasets.MNIST4v9()), own)
	if err != nil {
		return err
	}
	for _, source := range sources {
		set, err := sizeOf(ctx, x.shorten(source))
		if err != nil {
			return err
		}
		x.sets = append(x.sets, x.admit(set))
	}
	x.stateCuts()
	if !x.quick() && p.DataFiles == nil {
		p.Forecast(x.forecast())
	}
	if x.exportTo != "" {
		p.Instead(x.export)
	}
	return x.planRace()
}

func draw(folder harness.Folder) (harness.Page, error) {
	runs, err1 := record.Read[timedRun](folder.Path(runsFile))
	trace, err2 := record.Read[iterateRow](folder.Path(traceFile))
	if err := cmp.Or(err1, err2); err != nil {
		return harness.Page{}, err
	}
	races := racesOf(runs, folder.Manifest.Used)
	page := harness.Page{Part: harness.Reproduction, Claims: judge(races)}
	page.Answer = answer(races, page.Claims, folder.Manifest)
	tables, err1 := tableSections(races, folder)
	fit, err2 := fitSections(folder)
	audits, err3 := auditSections(folder, runsBySet(runs))
	page.Sections = slices.Concat(tables, speedUpSections(races), fit, convergenceSections(trace, folder.Manifest.Used.Value(tolerance)),
		audits, guestSections(runsBySet(runs)), autoSections(runsBySet(runs)))
	page.Quantities, page.Outcomes = outcomes(races)
	return page, cmp.Or(err1, err2, err3)
}
