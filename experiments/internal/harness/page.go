package harness

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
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
func (p Part) Word(verdict Verdict) string {
	switch {
	case p == Beyond && verdict == Reproduced:
		return "met"
	case p == Beyond && verdict == Differs:
		return "missed"
	}
	return string(verdict)
}

// Tally counts the verdicts in this part's words.
func (p Part) Tally(list []Claim) string {
	if p != Beyond {
		return Tally(list)
	}
	count := map[Verdict]int{}
	for _, c := range list {
		count[c.Verdict]++
	}
	return fmt.Sprintf("of our own targets, %d met, %d missed, %d not tested",
		count[Reproduced], count[Differs], count[NotTested])
}

// Page is all that a program makes of its CSV files.
type Page struct {
	// Part is where the claims belong.
	Part Part `json:"part"`
	// Answer is zero in a page of format 1.
	Answer   Answer    `json:"answer,omitzero"`
	Claims   []Claim   `json:"-"`
	Sections []Section `json:"sections"`

	// Outcomes sums up each method's result in the Quantities, for a grid to show.
	Quantities []Quantity `json:"-"`
	Outcomes   []Outcome  `json:"-"`
	// Failure, if not nil, is why the results are of no use. The program saves them, and then fails.
	Failure error `json:"-"`
}

// Answer is a program's one line on the report's first screen.
type Answer struct {
	// Topic is what was asked about, such as "Table 5.1".
	Topic string `json:"topic"`
	// Text is the verdict, or the evidence and what is missing. It should fit in
	// about 200 characters.
	Text string `json:"text"`
	// Command is the cheapest chain of make commands that tests more claims, or empty if there is none.
	Command string `json:"command,omitempty"`
	// Cost says what that command gains and takes. It is empty before format 4.
	Cost string `json:"cost,omitempty"`
}

// Cost words an [Answer]'s: how many more claims a command tests, the sets that it fetches, and its time.
func Cost(more int, fetch []datasets.Entry, takes string) string {
	var bytes Bytes
	for _, entry := range fetch {
		bytes += Bytes(entry.RoughBytes)
	}
	download := fmt.Sprint("a download of about ", bytes)
	if len(fetch) == 0 {
		download = "no download"
	} else if slices.ContainsFunc(fetch, func(e datasets.Entry) bool { return e.RoughBytes == 0 }) {
		download = "a download of up to " + datasets.BinarySize
	}
	return fmt.Sprintf("That can test %d more, with %s and about %s.", more, download, takes)
}

// Section is a figure, a table or both, with its text.
type Section struct {
	Part  Part   `json:"part"`
	Title string `json:"title,omitempty"`
	// Headline is an audit's result in one short sentence that stands alone, for the
	// report's first screen. Most sections have none.
	Headline string `json:"headline,omitempty"`
	// Guest names the user's own method, if the section is about one.
	Guest string `json:"guest,omitempty"`
	// Finding is a sentence computed from the results. It is also printed.
	Finding string `json:"finding,omitempty"`
	// Caption says what is shown, and how it was measured.
	Caption string `json:"caption,omitempty"`
	// FigureName is the figure's files, without their extensions.
	FigureName string       `json:"figure,omitempty"`
	Figure     plots.Figure `json:"-"`
	Table      *plots.Table `json:"table,omitempty"`
	// TableName is the table's TeX file, without its extension. Empty means one made from the title.
	TableName string `json:"table_name,omitempty"`
	// TeX is that file's content, if it is not just the table.
	TeX string `json:"-"`
	// Data names the CSV files that the figure and the table are made from.
	Data []string `json:"data,omitempty"`
}

// GuestSection returns the section on a user's own method. The report repeats its finding on
// the first screen.
func GuestSection(name, finding string) Section {
	return Section{Part: Beyond, Title: "Your method " + name, Guest: name, Finding: finding}
}

// Page reads back what the folder's program drew. The figures stay in their files.
func (f Folder) Page() (page Page, err error) {
	if err := record.ReadJSON(f.Path(pageFile), &page); err != nil {
		return page, err
	}
	page.Claims, err = f.Claims()
	return page, err
}

// Claims reads back the folder's verdicts.
func (f Folder) Claims() ([]Claim, error) {
	return record.Read[Claim](f.Path(ClaimsFile))
}

// underChanges replaces the answer of a run that changed what its claims are about.
func (p *Page) underChanges(m Manifest) {
	if untested := len(record.Where(p.Claims, Claim.RestsOnChange)); untested > 0 && p.Answer.Topic != "" {
		p.Answer = Answer{Topic: p.Answer.Topic, Text: fmt.Sprintf(
			"%s ran with %s in place of the paper's settings, which alone leaves %d of its %d claims untested.",
			m.Program, strings.Join(m.Used.Changes(), " and "), untested, len(p.Claims))}
	}
}

// forgetPage removes the page and its figures, so that none outlives its numbers.
func (f Folder) forgetPage() error {
	var old Page
	_ = record.ReadJSON(f.Path(pageFile), &old) // without it, there are no figures to remove
	files := []string{ClaimsFile, pageFile}
	for _, section := range old.Sections {
		if name := section.FigureName; filepath.IsLocal(name) {
			files = append(files, name+".pdf", name+".svg", name+".png")
		}
		if name := section.TableName; filepath.IsLocal(name) {
			files = append(files, name+".tex")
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

var notInName = regexp.MustCompile(`[^a-z0-9]+`)

func (f Folder) savePage(page Page) error {
	if err := f.forgetPage(); err != nil {
		return err
	}
	var pool errgroup.Group
	pool.SetLimit(runtime.GOMAXPROCS(0))
	for i, section := range page.Sections {
		if page.Sections[i].TableName = ""; section.Table != nil {
			name := cmp.Or(section.TableName, "table-"+strings.Trim(notInName.ReplaceAllString(strings.ToLower(section.Title), "-"), "-"))
			page.Sections[i].TableName = name
			pool.Go(func() error {
				return safefile.WriteBytes(f.Path(name+".tex"), []byte(cmp.Or(section.TeX, section.Table.LaTeX())))
			})
		}
		if section.FigureName != "" {
			pool.Go(func() error {
				return Guard(func() error { return section.Figure.Save(f.Path(section.FigureName)) })
			})
		}
	}
	if err := pool.Wait(); err != nil {
		return err
	}
	if err := record.Write(f.Path(ClaimsFile), page.Claims); err != nil {
		return err
	}
	return record.WriteJSON(f.Path(pageFile), page)
}
