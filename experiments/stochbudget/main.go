// Stochbudget draws Figure 5.2: the residual that each stochastic method reaches on a
// matched budget of sampled gradients. It also audits that comparison.
package main

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

const (
	curvesFile   = "curves.csv"
	paperRepeats = 10
)

func main() {
	harness.Program{
		Name: "stochbudget", About: "draws Figure 5.2, the stochastic methods on a matched budget.",
		Flags: harness.Repeats | harness.Methods | harness.Data | harness.OwnData | harness.AuthorsDraws, Plan: plan, Draw: draw,
	}.Main()
}

func plan(ctx context.Context, p *harness.Plan) (err error) {
	if p.DataFile != "" { // the authors have seeds only for their own two sets
		p.Draws, p.Manifest.Settings.Draws = harness.Seeded, harness.Seeded
	}
	list := methods.Stochastic()
	if p.Methods != nil {
		if list, err = methods.Select(list, p.Methods); err != nil {
			return err
		}
	}
	sources, err := p.Sources(ctx, datasets.Multiclass(), datasets.Options{MemoryDim: int(machine.Memory()/bytesPerWeight()) / 2})
	if err != nil {
		return err
	}
	repeats := cmp.Or(p.Repeats, paperRepeats)
	if repeats < paperRepeats {
		p.Cut("%d of the paper's %d repeats.", repeats, paperRepeats)
	}

	var curves []harness.Stored[[]checkpoint]
	var tuning []harness.Stored[[]trial]
	for _, source := range sources {
		start, samples := streamsOf(p, source)
		load := sync.OnceValues(func() (*arena, error) { return newArena(ctx, source, start) })
		for _, method := range list {
			e := entry{plan: p, source: source, method: method, load: load}
			for repeat := range repeats {
				curves = append(curves, addTask(e, harness.Parallel, fmt.Sprint("repeat ", repeat),
					func(ctx context.Context, a *arena) ([]checkpoint, error) {
						return a.run(ctx, e.method, 1, repeat, samples(repeat), intervals)
					}))
			}
			if !p.NoAudit {
				tuning = append(tuning, e.planTuning(repeats)...)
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
}

func addTask[Row any](
	e entry, stage harness.Stage, name string, work func(context.Context, *arena) ([]Row, error),
) harness.Stored[[]Row] {
	return harness.Add(e.plan, harness.Task[[]Row]{
		Group: fmt.Sprint(harness.DataSetOf(e.source).Title(), " ", e.method.Name),
		Name:  name, Key: e.source.Identity(), Stage: stage,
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
	contests, err := contestsOf(rows)
	if err != nil {
		return harness.Page{}, fmt.Errorf("%s: %w", folder.Path(curvesFile), err)
	}
	page := harness.Page{Part: harness.Reproduction, Sections: []harness.Section{figureSection(contests)}}
	for _, c := range contests {
		page.Claims = append(page.Claims, c.judge()...)
	}
	page.Answer = answer(contests)
	audits, err := auditSections(folder, contests)
	page.Sections = append(page.Sections, audits...)
	return page, err
}
