// Libsvmtiming makes Table 5.1: the time that each method takes to reach R² ≤ 1e-8 on
// constrained logistic regression. It also audits that comparison.
//
// This folder is the paper's experiment, best read in this order:
//
//	protocol.go   what is run: the paper's settings, and the quick profile's cuts
//	race.go       the timed runs, with forecast.go before them and ipopt.go for options
//	published.go  the paper's table, only ever compared with
//	claims.go     the paper's statements, and the rule for each
//	verdict.go    when a rule may speak, given what times.go and bounds.go know of the runs
//	table.go      Table 5.1, with figures.go, and answer.go for the report's first screen
//
// What is ours lies below: internal/audit questions the comparison, and internal/beyond
// races auto and fits a user's file. All read the rows of internal/measured.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/timing"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/audit"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/beyond"
	"github.com/nrlalm/nrlalm/experiments/libsvmtiming/internal/measured"
)

func main() {
	timing.ServeIfWorker()
	var x experiment
	var fit beyond.Fit
	harness.Program{
		Name: "libsvmtiming", About: "makes Table 5.1, the time to R² ≤ 1e-8 on LIBSVM data.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.Timing | harness.AuthorsDraws,
		Define: func(flags *flag.FlagSet) {
			flags.DurationVar(&x.timeLimit, "time-limit", 0,
				"limit on one run (default: 30m; for IPOPT under quick, "+quickIPOPTLimit.String()+")")
			flags.Var(&x.ipopt, "ipopt-option", "`name=value` for IPOPT; may be repeated. For the paper's PARDISO, "+
				"linear_solver=pardisomkl (before IPOPT 3.14, or for Panua's, pardiso)")
			fit.Define(flags)
		},
		Plan: func(ctx context.Context, p *harness.Plan) error {
			if err := fit.Validate(p.Options); err != nil {
				return err
			}
			if err := x.plan(ctx, p); err != nil {
				return err
			}
			audit.Add(p, x.sets, x.methods)
			fit.Add(ctx, p, x.sets[0].Source)
			return nil
		},
		Draw: draw,
	}.Main()
}

// plan lists the paper's experiment.
func (x *experiment) plan(ctx context.Context, p *harness.Plan) (err error) {
	if x.Plan = p; x.timeLimit < 0 {
		return errors.New("-time-limit is negative")
	}
	if x.methods, err = chooseMethods(p.Methods); err != nil {
		return err
	}
	if err := x.ipopt.check(ctx); err != nil {
		return err
	}
	own := datasets.Options{Binary: true, MaxRows: datasets.SampleRows, MemoryDim: int(x.memory() / linearizedBytes)}
	sources, err := p.Sources(ctx, append(datasets.Binary(), datasets.MNIST4v9()), own)
	if err != nil {
		return err
	}
	for _, source := range sources {
		set, err := measured.Size(ctx, x.shorten(source))
		if err != nil {
			return err
		}
		x.sets = append(x.sets, x.admit(set))
	}
	x.stateCuts()
	if !x.quick() && p.DataFile == "" {
		p.Forecast(x.forecast())
	}
	x.planRace()
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	runs, err1 := record.Read[measured.Run](folder.Path(runsFile))
	trace, err2 := record.Read[measured.Iterate](folder.Path(traceFile))
	if err := cmp.Or(err1, err2); err != nil {
		return harness.Page{}, err
	}
	races := racesOf(runs)
	page := harness.Page{Part: harness.Reproduction, Claims: judge(races)}
	page.Answer = answer(races, page.Claims, folder.Manifest)
	table, err1 := tableSection(races, folder)
	fit, err2 := beyond.FitSections(folder)
	audits, err3 := audit.Sections(folder, measured.Races(runs))
	page.Sections = slices.Concat([]harness.Section{table}, speedUpSections(races), fit, convergenceSections(trace),
		audits, beyond.AutoSections(measured.Races(runs)))
	return page, cmp.Or(err1, err2, err3)
}
