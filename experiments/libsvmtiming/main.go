// Libsvmtiming makes Table 5.1: the time that each method takes to reach R² ≤ 1e-8 on
// constrained logistic regression. It also audits that comparison.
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
)

func main() {
	timing.ServeIfWorker()
	var x experiment
	harness.Program{
		Name: "libsvmtiming", About: "makes Table 5.1, the time to R² ≤ 1e-8 on LIBSVM data.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.Timing,
		Define: func(flags *flag.FlagSet) {
			flags.DurationVar(&x.timeLimit, "time-limit", 0,
				"limit on one run (default: 30m; for IPOPT under quick, "+quickIPOPTLimit.String()+")")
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
	x.planBetaAudit()
	x.planSeedAudit()
	x.planFit(ctx)
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	runs, err1 := record.Read[run](folder.Path(runsFile))
	trace, err2 := record.Read[iterate](folder.Path(traceFile))
	if err := cmp.Or(err1, err2); err != nil {
		return harness.Page{}, err
	}
	races := racesOf(runs)
	table := tableSection(races, folder.Manifest)
	if err := table.Table.Save(folder.Path("table-5.1")); err != nil {
		return harness.Page{}, err
	}
	fit, err1 := fitSections(folder)
	beta, err2 := betaSections(folder)
	ratios, err3 := ratioSections(folder, races)
	spread, err4 := seedSections(folder)
	sections := slices.Concat([]harness.Section{table}, fit, convergenceSections(trace), beta, ratios, spread, autoSections(races))
	return harness.Page{Part: harness.Reproduction, Claims: judge(races), Sections: sections}, cmp.Or(err1, err2, err3, err4)
}
