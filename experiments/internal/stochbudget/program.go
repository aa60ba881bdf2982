// Package stochbudget draws Figure 5.2: the residual that each stochastic method reaches on a
// matched budget of sampled gradients. It also audits that comparison.
package stochbudget

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"slices"
	"sync"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
)

const (
	curvesFile   = "curves.csv"
	paperRepeats = 10
)

var budget = settings.Count("budget", 1<<18, 64, 1<<31-1, "the sampled gradients that each run may spend")

// Program returns the experiment, with any guests among its methods.
func Program(guests ...methods.Sampled) harness.Program {
	x := &experiment{guests: guests, arenas: map[string]func() (*arena, error){}}
	return harness.Program{
		Name: "stochbudget", About: "draws Figure 5.2, the stochastic methods on a matched budget.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.AuthorsDraws | harness.Outside,
		Define: func(flags *flag.FlagSet) {
			flags.Var(harness.Repeatable(x.addOutside), "solver", "race an outside program, given as `name=command`; see docs/extending.md; may be repeated")
		},
		Plan: x.plan, Draw: draw,
		Settings: func() settings.Table { return append(settings.Table{budget}, methods.SettingsOf(x.known())...) },
	}
}

// experiment is what the cells of a grid share.
type experiment struct {
	guests []methods.Sampled
	// arenas loads each set, by its name, at most once.
	arenas map[string]func() (*arena, error)
}

func (x *experiment) known() []methods.Sampled { return append(methods.Stochastic(), x.guests...) }

// choose returns the methods that the flags name, and the guests. The budget must allow each a step.
func (x *experiment) choose(p *harness.Plan) (list []methods.Sampled, err error) {
	if err := methods.CheckGuests(x.guests); err != nil {
		return nil, err
	}
	p.Manifest.Guests = methods.Names(x.guests)
	if list, err = methods.Choose(methods.Stochastic(), x.guests, p.Methods); err != nil {
		return nil, err
	}
	for _, m := range list {
		if m.With(p.Values, methods.Outline(budget.Int(p.Values))).Steps < 1 {
			return nil, fmt.Errorf("budget=%d is out of range for %s: one step takes more; raise it, or lower a batch (see -list-settings)",
				budget.Int(p.Values), m.Name)
		}
	}
	return list, nil
}

func (x *experiment) plan(ctx context.Context, p *harness.Plan) error {
	if p.DataFiles != nil { // the authors have seeds only for their own two sets
		p.Draws, p.Manifest.Settings.Draws = harness.Seeded, harness.Seeded
	}
	list, err := x.choose(p)
	if err != nil {
		return err
	}
	sources, err := p.Sources(ctx, datasets.Multiclass(), datasets.Options{MemoryDim: int(harness.MachineMemory()/bytesPerWeight()) / 2})
	if err != nil {
		return err
	}
	repeats := cmp.Or(p.Repeats, paperRepeats)
	if repeats < paperRepeats {
		p.Cut("%d of the paper's %d repeats.", repeats, paperRepeats)
	}

	anyOutside := slices.ContainsFunc(list, func(m methods.Sampled) bool { return m.Command != "" })
	var curves []harness.Stored[[]checkpoint]
	var tuning []harness.Stored[[]trial]
	for _, source := range sources {
		start, samples := streamsOf(p, source)
		if x.arenas[source.Entry.Name] == nil {
			x.arenas[source.Entry.Name] = sync.OnceValues(func() (*arena, error) { return newArena(ctx, source, start, anyOutside) })
		}
		for _, method := range list {
			e := entry{plan: p, source: source, method: method, load: x.arenas[source.Entry.Name]}
			if e.version, err = runner.Command(method.Command).Version(p.Reads); err != nil {
				return fmt.Errorf("-solver %s: %w", method.Name, err)
			}
			for repeat := range repeats {
				curves = append(curves, addTask(e, harness.Parallel, fmt.Sprint("repeat ", repeat),
					func(ctx context.Context, a *arena) ([]checkpoint, error) {
						if method.Command != "" {
							return a.ask(ctx, method, p.Values, repeat, samples(repeat))
						}
						return a.run(ctx, e.method, p.Values, repeat, samples(repeat), intervals), nil
					}))
			}
			// The correction changes no result here before its sixth digit, so NR-LALM's tuning serves for both.
			if !p.NoAudit && method.Command == "" && (method.Name != methods.SOC || list[0].Name != methods.NRLALM) {
				tuning = append(tuning, e.planTuning(repeats)...)
			}
			if !p.NoAudit && method.Name == methods.NRLALM && source.Origin != datasets.Synthetic {
				tuning = append(tuning, e.planAblation(repeats, samples)...)
			}
		}
	}
	harness.WriteRows(p, curvesFile, curves)
	harness.WriteRows(p, tuningFile, tuning)
	return nil
}

// entry is one method on one set.
type entry struct {
	plan   *harness.Plan
	source datasets.Source
	method methods.Sampled
	load   func() (*arena, error)
	// version is that of an outside program.
	version string
}

func addTask[Row any](
	e entry, stage harness.Stage, name string, work func(context.Context, *arena) ([]Row, error),
) harness.Stored[[]Row] {
	return harness.Add(e.plan, harness.Task[[]Row]{
		Group: fmt.Sprint(harness.DataSetOf(e.source).Title(), " ", e.method.Name),
		Name:  name, Key: e.source.Identity() + e.version, Stage: stage, Method: string(e.method.Name), Outside: e.method.Command != "",
		Run: func(ctx context.Context) ([]Row, error) {
			a, err := e.load()
			if err != nil {
				return nil, err
			}
			return work(ctx, a)
		},
	})
}

func draw(folder harness.Folder) (harness.Page, error) {
	rows, err := record.Read[checkpoint](folder.Path(curvesFile))
	if err != nil {
		return harness.Page{}, err
	}
	contests, err := contestsOf(rows, folder.Manifest.Used)
	if err != nil {
		return harness.Page{}, fmt.Errorf("%s: %w", folder.Path(curvesFile), err)
	}
	page := harness.Page{Part: harness.Reproduction, Sections: []harness.Section{figureSection(contests)}}
	for _, c := range contests {
		page.Claims, page.Outcomes = append(page.Claims, c.judge()...), append(page.Outcomes, c.outcomes()...)
	}
	page.Quantities = []harness.Quantity{{Column: "rmin_sq", Label: "Final mean R²min", Unit: record.Pure, Log: true}}
	page.Sections = append(page.Sections, guestSections(contests)...)
	trouble, err := troubleSections(rows)
	page.Sections, page.Failure = append(page.Sections, trouble...), err
	page.Answer = answer(contests)
	audits, err := auditSections(folder, contests)
	page.Sections = append(page.Sections, audits...)
	return page, err
}
