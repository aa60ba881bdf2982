package report

import (
	"cmp"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// report is all that the page shows.
type report struct {
	// Answers and Headlines are the first screen. Beyond holds the answers of our own experiments.
	Answers, Beyond []answer
	// Guests holds what became of the user's own methods.
	Guests    []answer
	Headlines []headline

	Parts     []part
	Manifests []harness.Manifest
	Data      []harness.DataOrigin
}

type part struct {
	ID           harness.Part
	Title, Intro string
	Claims       []harness.Claim
	Sections     []section
}

type section struct {
	harness.Section
	Anchor string
	// Image is the figure as a data URL.
	Image template.URL
	// Files are the figure, the table and their data, by their paths from the report.
	Files []string
}

// filesOf returns those of a section that is saved in the named folder.
func filesOf(folder string, s harness.Section) []string {
	names := slices.Clone(s.Data)
	if s.FigureName != "" {
		names = append(names, s.FigureName+".pdf")
	}
	if s.TableName != "" {
		names = append(names, s.TableName+".tex")
	}
	return record.Column(names, func(name string) string { return path.Join(folder, name) })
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
func (r report) Paper() []harness.Claim { return r.part(harness.Reproduction).Claims }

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
	if err := r.addEffects(out, results); err != nil {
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
		if s.Guest != "" {
			r.Guests = append(r.Guests, answer{Answer: harness.Answer{Topic: s.Guest, Text: s.Finding}, Anchor: from.anchor(i)})
		}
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
	s.Files = filesOf(filepath.Base(dir), s.Section)
	r.Parts[i].Sections = append(r.Parts[i].Sections, s)
	return nil
}

// addFigure51 joins the two panels that separate programs make, or shows the one there is.
func (r *report) addFigure51(out string) error {
	var figure plots.Figure
	var data, changes []string
	for _, source := range []struct {
		program, file string
		panel         func(harness.Folder) (plots.Panel, error)
	}{{"paramregion", RegionFile, RegionsPanel}, {"errororder", QuartilesFile, ErrorsPanel}} {
		if folder, err := harness.Open(out, source.program); err == nil && !folder.IsGrid() {
			panel, err := source.panel(folder)
			if err != nil {
				return err
			}
			figure.Panels, data = append(figure.Panels, panel), append(data, path.Join("..", source.program, source.file))
			changes = append(changes, folder.Manifest.Used.Changes()...)
		}
	}
	if len(figure.Panels) == 0 {
		return nil
	}
	dir, changed := filepath.Join(out, harness.ReportDir), ""
	if changes != nil {
		changed = " This run has " + strings.Join(changes, " and ") + " in place of the paper's settings."
	}
	return cmp.Or(figure.Save(filepath.Join(dir, "figure-5.1")), r.addSection(dir, section{Anchor: "figure-5.1", Section: harness.Section{
		Part: harness.Reproduction, Title: "Figure 5.1: parameter regions and error orders", FigureName: "figure-5.1", Data: data,
		Caption: "(a) The pairs (Δ, Λ) that satisfy the sufficient conditions; the paper has β = 3e6 and ρ = 1.92e8. (b) Median errors " +
			"over the directions, with interquartile bands and lines fitted to the medians. The legend gives those lines' " +
			"slopes, and the claims give the median of the slopes that are fitted to each direction." + changed,
	}}))
}
