// Theory runs what the paper proves but does not run: certified parameters, a
// monitor of the deterministic theorems, and the stochastic method of Section 3.
package main

import (
	"cmp"
	"context"
	"fmt"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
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
	planStochastic(p, in, constructed)
	return nil
}

func draw(folder harness.Folder) (harness.Page, error) {
	page := harness.Page{Part: harness.Theory}
	if err := cmp.Or(drawCertificates(folder, &page), drawMonitor(folder, &page)); err != nil {
		return page, err
	}
	faults, err := drawFaults(folder, &page)
	err = cmp.Or(err, drawStochastic(folder, &page))
	page.Answer = answer(page.Claims, faults)
	return page, err
}

func answer(list []claims.Claim, faults string) harness.Answer {
	count := func(verdict claims.Verdict) int {
		return len(record.Where(list, func(c claims.Claim) bool { return c.Verdict == verdict }))
	}
	a := harness.Answer{
		Topic: "Theory",
		Text:  fmt.Sprintf("%d of %d statements hold on runs with certified parameters", count(claims.Reproduced), len(list)),
	}
	if failed := count(claims.Differs); failed > 0 {
		a.Text += fmt.Sprintf("; %d fail", failed)
	}
	if untested := count(claims.NotTested); untested > 0 {
		a.Text += fmt.Sprintf("; %d have too few informative iterates", untested)
	}
	if faults == "" { // a folder of format 1, which only a new run can complete
		a.Command = "make reproduce"
	}
	a.Text = strings.TrimSpace(a.Text + ". " + faults)
	return a
}
