// Package harness runs an experiment: flags, resumable tasks, CSV files with their
// provenance, and then the claims and figures, which are drawn from the CSVs alone.
package harness

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

// Experiments lists the programs of a whole reproduction, in the order of the report.
func Experiments() []string {
	return []string{"paramregion", "errororder", "libsvmtiming", "stochbudget", "theory", "classic"}
}

// AllExperiments adds those that run only when asked for, and join the report if they have.
func AllExperiments() []string { return append(Experiments(), "cute") }

// CheckExperiments returns an error for a name that is none of [AllExperiments].
func CheckExperiments(names []string) error {
	for _, name := range names {
		if !slices.Contains(AllExperiments(), name) {
			return fmt.Errorf("unknown experiment %q: choose from %s", name, strings.Join(AllExperiments(), ", "))
		}
	}
	return nil
}

// Program is one experiment.
type Program struct {
	Name, About string
	Flags       Flags
	// Define declares flags of the program's own. It may be nil.
	Define func(*flag.FlagSet)
	// Settings returns what -set can change, once the flags are read. It may be nil.
	Settings func() settings.Table
	// Plan lists the tasks and the CSV files. It solves nothing. On a grid it is called for each cell.
	Plan func(context.Context, *Plan) error
	// Draw reads a finished folder's CSV files.
	Draw func(Folder) (Page, error)
	// Report, if not nil, follows Draw. It is for a program that reproduce does not start.
	Report func(out, dataDir string) error
}

func (p Program) settings() settings.Table {
	if p.Settings == nil {
		return nil
	}
	return p.Settings()
}

// mode is which part of the work one invocation does. The default is all of it.
type mode struct {
	redraw, forecast, listSettings, settingsJSON bool
	// For a batch system.
	list, listJSON, collect bool
	group                   int
}

// Main runs the program and exits.
func (p Program) Main() {
	var options Options
	var m mode
	Main(p.Name, p.About, func(flags *flag.FlagSet) {
		options.Define(flags, p.Flags)
		options.look.define(flags)
		flags.BoolVar(&m.redraw, "redraw", false, "make the claims, figures and tables again from the CSV files, without solving")
		flags.BoolVar(&m.forecast, "forecast", false, "print what a long run would need, if the program can tell, and stop")
		flags.BoolVar(&m.listSettings, "list-settings", false, "print what -set can change, with the paper's values, and stop")
		flags.BoolVar(&m.settingsJSON, "list-settings-json", false, "like -list-settings, in JSON and with each range")
		flags.BoolVar(&m.list, "list", false, "for a batch system: list the unfinished groups of tasks")
		flags.BoolVar(&m.listJSON, "list-json", false, "like -list, in JSON and with the memory that each group needs")
		CountFlag(flags, &m.group, "group", "for a batch system: run only the group with this `number`", 1e6)
		flags.BoolVar(&m.collect, "collect", false, "for a batch system: write the results, and fail if a task is unfinished")
		if p.Define != nil {
			p.Define(flags)
		}
	}, func(ctx context.Context) error {
		if err := options.Validate(); err != nil {
			return err
		}
		return p.run(ctx, options, m)
	})
}

func (p Program) run(ctx context.Context, options Options, m mode) error {
	switch {
	case m.listSettings:
		fmt.Print(p.settings())
		return nil
	case m.settingsJSON:
		return json.NewEncoder(os.Stdout).Encode(p.settings())
	case m.redraw && options.Set != nil:
		return errors.New("-redraw solves nothing, so -set would change nothing")
	case m.redraw:
		return Locked(ctx, options.Out, false, func() error { return p.draw(options) })
	}
	plan, err := p.plan(ctx, options)
	switch {
	case err != nil:
		return err
	case plan.instead != nil && plan.IsGrid():
		return errors.New("these flags run no grid, so give -set one value")
	case plan.instead != nil:
		return plan.instead(ctx)
	case m.forecast:
		fmt.Print(plan.forecast)
		return nil
	case m.list:
		for _, group := range plan.unfinishedGroups() {
			fmt.Println(group.Number, group.Kind(), group.Name)
		}
		return nil
	case m.listJSON:
		return json.NewEncoder(os.Stdout).Encode(plan.unfinishedGroups())
	case m.group > 0:
		return plan.runGroup(ctx, m.group)
	}
	return Locked(ctx, options.Out, false, func() error { return p.complete(ctx, plan, m.collect) })
}

// plan checks the settings, and lists the work.
func (p Program) plan(ctx context.Context, options Options) (*Plan, error) {
	if err := p.settings().Check(options.Set); err != nil {
		return nil, err
	}
	if _, err := Open(options.Out, p.Name); errors.Is(err, errNewerFormat) {
		return nil, err
	}
	build, err := BuildID()
	if err != nil {
		return nil, err
	}
	plan := &Plan{Options: options, Folder: Folder{
		Dir:      filepath.Join(options.Out, p.Name),
		Manifest: Manifest{Format: Format, Program: p.Name, Used: p.settings().Under(options.Set), Build: build, Machine: DescribeMachine()},
	}}
	if p.Flags&Data != 0 && !plan.NoAudit && plan.Manifest.Used.Changes() != nil {
		plan.NoAudit = true
		plan.Cut("The audits are left out, as they question the paper's own settings.")
	}
	plan.Manifest.Settings = plan.Options
	return plan, p.planCells(ctx, plan)
}

// complete does what is left of the plan, and writes the folder.
func (p Program) complete(ctx context.Context, plan *Plan, collectOnly bool) error {
	for _, dir := range []string{plan.Dir, plan.Library().CacheDir} {
		if err := safefile.RemoveLeftovers(dir); err != nil {
			return err
		}
	}
	if err := plan.finishTasks(ctx, collectOnly); err != nil {
		return err
	}
	run, err := earlier{plan.Out, p.Name}.replace(plan.Folder, plan.writeRows)
	if err != nil {
		return err
	}
	now := time.Now().UTC().Truncate(time.Second)
	for _, done := range append(plan.cells, plan) {
		done.Manifest.Run, done.Manifest.Finished = run, now
		if err := record.WriteJSON(done.Path(manifestFile), done.Manifest); err != nil {
			return err
		}
	}
	return p.draw(plan.Options)
}

// drawFolder makes and saves the page of a finished folder.
func (p Program) drawFolder(folder Folder) (Page, error) {
	draw := p.Draw
	if folder.IsGrid() {
		draw = p.drawGrid
	}
	page, err := draw(folder)
	if err == nil {
		err = folder.Look.apply(&page)
	}
	if err != nil {
		return page, err
	}
	page.underChanges(folder.Manifest)
	return page, folder.savePage(page)
}

func (p Program) draw(options Options) error {
	folder, err := Open(options.Out, p.Name)
	if err != nil {
		return err
	}
	folder.Look = options.look
	page, err := p.drawFolder(folder)
	if err != nil {
		return err
	}
	if len(page.Claims) > 0 {
		fmt.Printf("%s: %s; see %s\n", p.Name, page.Part.Tally(page.Claims), folder.Dir)
	} else {
		fmt.Printf("%s: see %s\n", p.Name, folder.Dir)
	}
	for _, change := range folder.Manifest.Used.Changes() {
		fmt.Println("  Changed:", change)
	}
	for _, cut := range folder.Manifest.Cuts {
		fmt.Println("  Cut:", cut)
	}
	for _, section := range page.Sections {
		if section.Finding != "" {
			fmt.Println(" ", section.Finding)
		}
	}
	if page.Failure != nil || p.Report == nil {
		return page.Failure
	}
	return p.Report(options.Out, options.DataDir)
}
