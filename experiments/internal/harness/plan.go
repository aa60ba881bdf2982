package harness

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// Plan is the work of one invocation of a program, or of one cell of its grid.
type Plan struct {
	Options
	Folder
	// Values holds what -set gives, for the program's settings to be read from.
	Values settings.Values

	forecast string
	writers  []func() error
	instead  func(context.Context) error

	// A cell has the whole that it belongs to. That holds the tasks and sources of all its cells.
	whole   *Plan
	cells   []*Plan
	tasks   []work
	planned map[string]bool // the paths of the tasks' results
	sources []datasets.Source
	inputs  []string
}

func (p *Plan) root() *Plan { return cmp.Or(p.whole, p) }

// Instead has the program do something other than its tasks, and leave its folder alone.
func (p *Plan) Instead(work func(context.Context) error) { p.root().instead = work }

// Then adds a step that runs once all tasks are finished, to write the CSV files.
func (p *Plan) Then(write func() error) { p.writers = append(p.writers, write) }

// WriteRows has the rows of the given tasks written to a CSV file, once finished.
func WriteRows[Row any](p *Plan, file string, tasks []Stored[[]Row]) {
	p.Then(func() error {
		rows, err := Gather(tasks)
		if err != nil {
			return err
		}
		return record.Write(p.Path(file), rows)
	})
}

// ForecastShown names the environment variable by which a parent program says that it
// has shown the forecast already.
const ForecastShown = "NRLALM_FORECAST_SHOWN"

// Forecast sets what to tell the user before long work starts: what it will need,
// and what it can show.
func (p *Plan) Forecast(text string) { p.forecast = strings.TrimRight(text, "\n") + "\n" }

// Cut records a departure from the paper's protocol, for the summary and the report.
func (p *Plan) Cut(format string, args ...any) {
	p.Manifest.Cuts = append(p.Manifest.Cuts, fmt.Sprintf(format, args...))
}

// Sources finds the sets that the flags choose from a catalogue, or else the user's
// own files, which are to be read with the given options.
func (p *Plan) Sources(
	ctx context.Context, catalogue []datasets.Entry, own datasets.Options,
) (sources []datasets.Source, err error) {
	root := p.root()
	if root.sources == nil {
		if root.sources, err = p.findSources(ctx, catalogue, own); err != nil {
			return nil, err
		}
		for _, source := range root.sources {
			if err := p.Reads(source.Path); err != nil {
				return nil, err
			}
		}
	}
	p.Manifest.Data = record.Column(root.sources, describeData)
	return root.sources, nil
}

func (p *Plan) findSources(ctx context.Context, catalogue []datasets.Entry, own datasets.Options) (sources []datasets.Source, err error) {
	if p.DataFiles != nil {
		own.Dim = p.Dim
		return p.openOwn(ctx, own)
	}
	if p.Datasets != nil {
		if catalogue, err = datasets.Select(catalogue, p.Datasets); err != nil {
			return nil, err
		}
	}
	for _, entry := range catalogue {
		source, err := p.Library().Find(ctx, entry)
		if err != nil {
			return nil, err
		}
		if source.Note != "" {
			fmt.Fprintf(os.Stderr, "%s is a synthetic stand-in, because %s\n", source.Entry.Name, source.Note)
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// openOwn opens each of the user's files once. Those that would share a name are numbered.
func (p *Plan) openOwn(ctx context.Context, options datasets.Options) (sources []datasets.Source, _ error) {
	for _, path := range p.DataFiles {
		if slices.ContainsFunc(sources, func(s datasets.Source) bool { return sameFile(s.Path, path) }) {
			continue
		}
		source, err := p.Library().Open(ctx, path, options)
		if err != nil {
			return nil, err
		}
		// A figure is named after its set, and some file systems ignore case.
		taken := func(s datasets.Source) bool { return strings.EqualFold(s.Entry.Name, source.Entry.Name) }
		for n, name := 2, source.Entry.Name; slices.ContainsFunc(sources, taken); n++ {
			source.Entry.Name = fmt.Sprint(name, "-", n)
		}
		sources = append(sources, source)
	}
	return sources, nil
}

// DataSet is the two columns with which every row about a data set begins.
type DataSet struct {
	Name   string          `csv:"dataset" doc:"The data set."`
	Origin datasets.Origin `csv:"origin" doc:"Where its rows come from: official, unverified, excerpt, synthetic or user."`
}

// DataSetOf returns the columns for a source.
func DataSetOf(source datasets.Source) DataSet { return DataSet{source.Entry.Name, source.Origin} }

// Title returns the set's name for readers, marked with its origin.
func (d DataSet) Title() string {
	if d.Name == "" {
		return ""
	}
	return d.Origin.Mark(d.Name)
}

// DescribeSets names one set, or counts several by their origins.
func DescribeSets(sets []DataSet) string {
	if len(sets) == 1 {
		return sets[0].Title()
	}
	groups := record.GroupBy(sets, func(d DataSet) datasets.Origin { return d.Origin })
	return fmt.Sprintf("%d sets (%s)", len(sets), strings.Join(record.Column(groups, func(g record.Group[datasets.Origin, DataSet]) string {
		if g.Key == datasets.Excerpt && len(g.Rows) > 1 {
			return fmt.Sprint(len(g.Rows), " excerpts")
		}
		return fmt.Sprint(len(g.Rows), " ", g.Key)
	}), ", "))
}
