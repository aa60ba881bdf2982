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

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/mechanismfig"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// report is all that the page shows.
type report struct {
	// Answers and Headlines are the first screen. Beyond holds the answers of our own experiments.
	Answers, Beyond []answer
	Headlines       []headline

	Parts     []part
	Manifests []harness.Manifest
	Data      []harness.DataOrigin
}

type part struct {
	ID           harness.Part
	Title, Intro string
	Claims       []claims.Claim
	Sections     []section
}

type section struct {
	harness.Section
	Anchor string
	// Image is the figure as a data URL.
	Image template.URL
}

// result is a finished experiment.
type result struct {
	harness.Folder
	page harness.Page
}

// anchor names the place in the report of the page's section i.
func (r result) anchor(i int) string { return fmt.Sprint(r.Manifest.Program, "-", i+1) }

func (r report) part(id harness.Part) part {
	return r.Parts[slices.IndexFunc(r.Parts, func(p part) bool { return p.ID == id })]
}

// Paper returns the claims of the paper's experiments. The theory and our own targets are not among them.
func (r report) Paper() []claims.Claim { return r.part(harness.Reproduction).Claims }

func assemble(out string) (report, error) {
	r := report{Parts: []part{
		{ID: harness.Reproduction, Title: "The paper's figures and table"},
		{
			ID: harness.Audit, Title: "Audit of the comparisons",
			Intro: "The paper has none of these. They test choices on which its comparisons rest.",
		},
		{
			ID: harness.Theory, Title: "The theory, run",
			Intro: "The paper proves these statements and does not run them.",
		},
		{
			ID: harness.Beyond, Title: "Beyond the paper",
			Intro: "auto is this project's own method. It is outside the paper's theorems, and enters none of the paper's claims.",
		},
	}}
	results, err := readResults(out)
	if err != nil {
		return r, err
	}
	if err := r.addFigure51(out); err != nil {
		return r, err
	}
	for _, result := range results {
		if err := r.add(result); err != nil {
			return r, err
		}
	}
	r.Answers = record.Column(questions, func(q question) answer { return q.answer(results) })
	return r, nil
}

func readResults(out string) (results []result, _ error) {
	for _, program := range harness.AllExperiments() {
		folder, err := harness.Open(out, program)
		var page harness.Page
		if err == nil {
			page, err = folder.Page()
		}
		if err == nil {
			results = append(results, result{folder, page})
		} else if !errors.Is(err, fs.ErrNotExist) {
			return nil, err
		}
	}
	if len(results) == 0 {
		return nil, fmt.Errorf("%s has no finished experiment; run reproduce first", out)
	}
	return results, nil
}

func (r *report) add(from result) error {
	r.Manifests, r.Data = append(r.Manifests, from.Manifest), append(r.Data, from.Manifest.Data...)
	r.Headlines = append(r.Headlines, from.headlines()...)
	if from.page.Part == harness.Beyond && from.page.Answer.Text != "" {
		r.Beyond = append(r.Beyond, answer{Answer: from.page.Answer, Anchor: from.anchor(0)})
	}
	for i := range r.Parts {
		if p := &r.Parts[i]; p.ID == from.page.Part {
			p.Claims = append(p.Claims, from.page.Claims...)
		}
	}
	for i, s := range from.page.Sections {
		if err := r.addSection(from.Dir, section{Section: s, Anchor: from.anchor(i)}); err != nil {
			return err
		}
	}
	return nil
}

// addSection puts a section in its part, with the figure that is saved in dir.
func (r *report) addSection(dir string, s section) error {
	i := slices.IndexFunc(r.Parts, func(p part) bool { return p.ID == s.Part })
	if i < 0 {
		return nil
	}
	if s.FigureName != "" {
		svg, err := os.ReadFile(filepath.Join(dir, filepath.Base(s.FigureName)+".svg"))
		if err != nil {
			return fmt.Errorf("%w; -redraw makes it again", err)
		}
		s.Image = template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg))
	}
	r.Parts[i].Sections = append(r.Parts[i].Sections, s)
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
	return cmp.Or(figure.Save(filepath.Join(dir, "figure-5.1")), r.addSection(dir, section{Anchor: "figure-5.1", Section: harness.Section{
		Part: harness.Reproduction, Title: "Figure 5.1: parameter regions and error orders", FigureName: "figure-5.1",
		Caption: "(a) The pairs (Δ, Λ) that satisfy the sufficient conditions at β = 3e6 and ρ = 1.92e8. (b) Median errors " +
			"over the directions, with interquartile bands and lines fitted to the medians.",
	}}))
}
