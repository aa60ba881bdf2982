// Libsvmtiming makes Table 5.1: the time that each method takes to reach R² ≤ 1e-8 on
// constrained logistic regression. It also audits that comparison.
//
// This folder is the paper's experiment, best read in this order:
//
//	protocol.go   what is run: the paper's settings, and the quick profile's cuts
//	race.go       the timed runs
//	published.go  the paper's table, only ever compared with
//	claims.go     the paper's statements, and the rule for each
//	table.go      Table 5.1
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
	harness.Program{
		Name: "libsvmtiming", About: "makes Table 5.1, the time to R² ≤ 1e-8 on LIBSVM data.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.Timing,
		Define: func(flags *flag.FlagSet) {
			flags.DurationVar(&x.timeLimit, "time-limit", 0,
				"limit on one measured.Run (default: 30m; for IPOPT under quick, "+quickIPOPTLimit.String()+")")
			flags.StringVar(&x.saveX, "save-x", "", "with -data, write the fitted x to this CSV `file`")
		},
		Plan: x.plan, Draw: draw,
	}.Main()
}

func (x *experiment) plan(ctx context.Context, p *harness.Plan) (err error) {
	x.Plan = p
	switch {
	case x.timeLimit < 0:
		return errors.New("-time-limit is negative")
	case x.saveX != "" && p.DataFile == "":
		return errors.New("-save-x saves the fit to the file given with -data, and there is none")
	}
	if x.methods, err = chooseMethods(p.Methods); err != nil {
		return err
	}
	// A run in full space holds at most seven vectors of eight-byte numbers.
	own := datasets.Options{Binary: true, MaxRows: datasets.SampleRows, MemoryDim: int(x.memory() / (7 * 8))}
	if x.sources, err = p.Sources(ctx, append(datasets.Binary(), datasets.MNIST4v9()), own); err != nil {
		return err
	}
	x.stateCuts()
	x.planRace()
	(&audit.Plan{Plan: p, Sets: x.sources, Entrants: x.methods, Nonzeros: nonzeros}).Add()
	beyond.PlanFit(ctx, p, x.sources[0], x.saveX)
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	runs, err1 := record.Read[measured.Run](folder.Path(runsFile))
	trace, err2 := record.Read[measured.Iterate](folder.Path(traceFile))
	if err := cmp.Or(err1, err2); err != nil {
		return harness.Page{}, err
	}
	races := racesOf(runs)
	table := tableSection(races, folder.Manifest)
	if err := table.Table.Save(folder.Path("table-5.1")); err != nil {
		return harness.Page{}, err
	}
	fit, err1 := beyond.FitSections(folder)
	audits, err2 := audit.Sections(folder, measured.Races(runs))
	sections := slices.Concat([]harness.Section{table}, fit, convergenceSections(trace), audits,
		beyond.AutoSections(measured.Races(runs)))
	return harness.Page{Part: harness.Reproduction, Claims: judge(races), Sections: sections}, cmp.Or(err1, err2)
}
