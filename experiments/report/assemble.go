package main

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/mechanismfig"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// report is all that the page shows.
type report struct {
	// Parts begins with the paper's own experiments.
	Parts     []part
	Manifests []harness.Manifest
	Data      []harness.DataOrigin
	Missing   []string
}

type part struct {
	ID           harness.Part
	Title, Intro string
	Claims       []claims.Claim
	Sections     []section
}

type section struct {
	harness.Section
	// Image is the figure as a data URL.
	Image template.URL
}

// Tested returns the paper's claims that have a verdict, those that differ first.
func (r report) Tested() []claims.Claim {
	return slices.Concat(r.withVerdict(claims.Differs), r.withVerdict(claims.Reproduced))
}

// Untested returns the paper's other claims.
func (r report) Untested() []claims.Claim { return r.withVerdict(claims.NotTested) }

func (r report) withVerdict(verdict claims.Verdict) []claims.Claim {
	return record.Where(r.Parts[0].Claims, func(c claims.Claim) bool { return c.Verdict == verdict })
}

// Synthetic returns the number of data sets that are stand-ins.
func (r report) Synthetic() int {
	return len(record.Where(r.Data, func(d harness.DataOrigin) bool { return d.Origin == datasets.Synthetic }))
}

func assemble(out string) (report, error) {
	r := report{Parts: []part{
		{ID: harness.Reproduction, Title: "The paper's figures and table"},
		{
			ID: harness.Audit, Title: "Audit of the comparisons",
			Intro: "The paper has none of these. They test choices on which its comparisons rest.",
		},
		{
			ID: harness.Theory, Title: "The theory, run",
			Intro: "The paper proves these statements and does not run them. A run cannot prove them, but it could refute them.",
		},
		{
			ID: harness.Beyond, Title: "Beyond the paper",
			Intro: "auto is this project's own method. It is outside the paper's theorems, and enters none of the paper's claims.",
		},
	}}
	if err := r.addFigure51(out); err != nil {
		return r, err
	}
	for _, program := range harness.AllExperiments() {
		folder, err := harness.Open(out, program)
		var page harness.Page
		if err == nil {
			page, err = folder.Page()
		}
		if errors.Is(err, fs.ErrNotExist) {
			if slices.Contains(harness.Experiments(), program) {
				r.Missing = append(r.Missing, program)
			}
			continue
		} else if err != nil {
			return r, err
		}
		r.Manifests, r.Data = append(r.Manifests, folder.Manifest), append(r.Data, folder.Manifest.Data...)
		if err := r.add(folder.Dir, page); err != nil {
			return r, err
		}
	}
	if len(r.Manifests) == 0 {
		return r, fmt.Errorf("%s has no finished experiment; run reproduce first", out)
	}
	return r, nil
}

func (r *report) add(dir string, page harness.Page) error {
	for i := range r.Parts {
		p := &r.Parts[i]
		if p.ID == page.Part {
			p.Claims = append(p.Claims, page.Claims...)
		}
		for _, s := range record.Where(page.Sections, func(s harness.Section) bool { return s.Part == p.ID }) {
			var image template.URL
			if s.FigureName != "" {
				svg, err := os.ReadFile(filepath.Join(dir, filepath.Base(s.FigureName)+".svg"))
				if err != nil {
					return fmt.Errorf("%w; -redraw makes it again", err)
				}
				image = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
			}
			p.Sections = append(p.Sections, section{s, image})
		}
	}
	return nil
}

// addFigure51 joins the two panels that separate programs make, or shows the one there is.
func (r *report) addFigure51(out string) error {
	var figure plots.Figure
	for _, source := range []struct {
		program string
		panel   func(harness.Folder) (plots.Panel, error)
	}{{"paramregion", mechanismfig.Regions}, {"errororder", mechanismfig.Errors}} {
		if folder, err := harness.Open(out, source.program); err == nil {
			panel, err := source.panel(folder)
			if err != nil {
				return err
			}
			figure.Panels = append(figure.Panels, panel)
		}
	}
	if len(figure.Panels) == 0 {
		return nil
	}
	dir := filepath.Join(out, "report")
	return cmp.Or(figure.Save(filepath.Join(dir, "figure-5.1")), r.add(dir, harness.Page{Sections: []harness.Section{{
		Part: harness.Reproduction, Title: "Figure 5.1: parameter regions and error orders", FigureName: "figure-5.1",
		Caption: "(a) The pairs (Δ, Λ) that satisfy the sufficient conditions at β = 3e6 and ρ = 1.92e8. (b) Median errors " +
			"over the directions, with interquartile bands and lines fitted to the medians.",
	}}}))
}
