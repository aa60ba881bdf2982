// Theory runs what the paper proves but does not run: certified parameters, a
// monitor of the deterministic theorems, and the stochastic method of Section 3.
package main

import (
	"cmp"
	"context"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/problems/mechanism"
)

func main() {
	harness.Program{
		Name: "theory", About: "checks the paper's theorems on real runs of its test problem.",
		Flags: harness.Repeats, Plan: plan, Draw: draw,
	}.Main()
}

func plan(_ context.Context, p *harness.Plan) error {
	constructed, err := mechanism.Regularity().Construct()
	if err != nil {
		return err
	}
	in := mechanism.New(p.Seed)
	planCertificates(p, in, constructed)
	planMonitor(p, in, constructed)
	planStochastic(p, in, constructed)
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	page := harness.Page{Part: harness.Theory}
	err := cmp.Or(drawCertificates(folder, &page), drawMonitor(folder, &page), drawStochastic(folder, &page))
	return page, err
}
