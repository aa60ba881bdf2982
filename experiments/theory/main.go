// Theory runs what the paper proves but does not run: certified parameters, a
// monitor of the deterministic theorems, and the stochastic method of Section 3.
package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

func main() {
	harness.Program{
		Name: "theory", About: "checks the paper's theorems on real runs.",
		Flags: harness.Repeats, Plan: plan, Draw: draw,
	}.Main()
}

func plan(_ context.Context, p *harness.Plan) error {
	constructed, err := mechanism.Regularity().Construct()
	if err != nil {
		return err
	}
	in := mechanism.New(p.Seed)
	monitoredRuns, err := trials(in, constructed, p.Seed)
	if err != nil {
		return err
	}
	planCertificates(p, in, constructed)
	planMonitor(p, monitoredRuns)
	planFaults(p)
	planLemmas(p, in, constructed)
	planStochastic(p, in, constructed)
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	page := harness.Page{Part: harness.Theory}
	if err := cmp.Or(drawCertificates(folder, &page), drawMonitor(folder, &page)); err != nil {
		return page, err
	}
	err := cmp.Or(drawFaults(folder, &page), drawLemmas(folder, &page), drawStochastic(folder, &page))
	statements := statementsSection(page.Claims)
	page.Sections = slices.Insert(page.Sections, 0, statements)
	page.Answer = harness.Answer{Topic: "Theory", Text: statements.Finding + " The authors prove them all in Lean."}
	if folder.Manifest.Format < 3 { // only a new run can add the checks that it lacks
		page.Answer.Command = "make reproduce"
	}
	return page, err
}
