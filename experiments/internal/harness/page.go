package harness

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// Part is a chapter of the report.
type Part string

// The parts. Only Reproduction is the paper's own figures and claims.
const (
	Reproduction Part = "reproduction"
	Audit        Part = "audit"
	Theory       Part = "theory"
	Beyond       Part = "beyond"
	// Unlisted figures are saved, but the report shows them in another form.
	Unlisted Part = "unlisted"
)

// Word returns what a verdict is called in this part. Beyond the paper there is
// nothing to reproduce: a target of our own is met or missed.
func (p Part) Word(verdict claims.Verdict) string {
	switch {
	case p == Beyond && verdict == claims.Reproduced:
		return "met"
	case p == Beyond && verdict == claims.Differs:
		return "missed"
	}
	return string(verdict)
}

// Tally counts the verdicts in this part's words.
func (p Part) Tally(list []claims.Claim) string {
	if p != Beyond {
		return claims.Tally(list)
	}
	count := map[claims.Verdict]int{}
	for _, c := range list {
		count[c.Verdict]++
	}
	return fmt.Sprintf("of our own targets, %d met, %d missed, %d not tested",
		count[claims.Reproduced], count[claims.Differs], count[claims.NotTested])
}

// Page is all that a program makes of its CSV files.
type Page struct {
	// Part is where the claims belong.
	Part Part `json:"part"`
	// Answer is zero in a page of format 1.
	Answer   Answer         `json:"answer,omitzero"`
	Claims   []claims.Claim `json:"-"`
	Sections []Section      `json:"sections"`
}

// Answer is a program's one line on the report's first screen.
type Answer struct {
	// Topic is what was asked about, such as "Table 5.1".
	Topic string `json:"topic"`
	// Text is the verdict, or the evidence and what is missing. It should fit in
	// about 200 characters.
	Text string `json:"text"`
	// Command is exactly what to type to test the rest. It is empty if nothing is left.
	Command string `json:"command,omitempty"`
}

// Section is a figure, a table or both, with its text.
type Section struct {
	Part  Part   `json:"part"`
	Title string `json:"title,omitempty"`
	// Headline is an audit's result in one short sentence that stands alone, for the
	// report's first screen. Most sections have none.
	Headline string `json:"headline,omitempty"`
	// Finding is a sentence computed from the results. It is also printed.
	Finding string `json:"finding,omitempty"`
	// Caption says what is shown, and how it was measured.
	Caption string `json:"caption,omitempty"`
	// FigureName is the figure's files, without their extensions.
	FigureName string       `json:"figure,omitempty"`
	Figure     plots.Figure `json:"-"`
	Table      *plots.Table `json:"table,omitempty"`
}

// Page reads back what the folder's program drew. The figures stay in their files.
func (f Folder) Page() (page Page, err error) {
	if err := readJSON(f.Path(pageFile), &page); err != nil {
		return page, err
	}
	page.Claims, err = record.Read[claims.Claim](f.Path(claimsFile))
	return page, err
}

// forgetPage removes the page and its figures, so that none outlives its numbers.
func (f Folder) forgetPage() error {
	var old Page
	_ = readJSON(f.Path(pageFile), &old) // without it, there are no figures to remove
	files := []string{claimsFile, pageFile}
	for _, section := range old.Sections {
		if name := section.FigureName; filepath.IsLocal(name) {
			files = append(files, name+".pdf", name+".svg", name+".png")
		}
	}
	return f.remove(files...)
}

func (f Folder) remove(files ...string) error {
	for _, file := range files {
		if err := os.Remove(f.Path(file)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	return nil
}

func (f Folder) savePage(page Page) error {
	if err := f.forgetPage(); err != nil {
		return err
	}
	var pool errgroup.Group
	pool.SetLimit(runtime.GOMAXPROCS(0))
	for _, section := range page.Sections {
		if section.FigureName != "" {
			pool.Go(func() error {
				return cli.Guard(func() error { return section.Figure.Save(f.Path(section.FigureName)) })
			})
		}
	}
	if err := pool.Wait(); err != nil {
		return err
	}
	if err := record.Write(f.Path(claimsFile), page.Claims); err != nil {
		return err
	}
	return writeJSON(f.Path(pageFile), page)
}
