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

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
)

// Experiments lists the programs of a whole reproduction, in the order of the report.
func Experiments() []string {
	return []string{"paramregion", "errororder", "libsvmtiming", "stochbudget", "theory", "classic"}
}

// AllExperiments adds those that run only when asked for, and join the report if they have.
func AllExperiments() []string { return append(Experiments(), "cute") }

// Program is one experiment.
type Program struct {
	Name, About string
	Flags       Flags
	// Define declares flags of the program's own. It may be nil.
	Define func(*flag.FlagSet)
	// Plan lists the tasks and the CSV files. It solves nothing.
	Plan func(context.Context, *Plan) error
	// Draw reads a finished folder's CSV files.
	Draw func(Folder) (Page, error)
}

// mode is which part of the work one invocation does. The default is all of it.
type mode struct {
	redraw, forecast bool
	// For a batch system.
	list, listJSON, collect bool
	group                   int
}

// Main runs the program and exits.
func (p Program) Main() {
	var options Options
	var m mode
	cli.Main(p.Name, p.About, func(flags *flag.FlagSet) {
		options.Define(flags, p.Flags)
		flags.BoolVar(&m.redraw, "redraw", false, "make the claims, figures and tables again from the CSV files, without solving")
		flags.BoolVar(&m.forecast, "forecast", false, "print what a long run would need, if the program can tell, and stop")
		flags.BoolVar(&m.list, "list", false, "for a batch system: list the unfinished groups of tasks")
		flags.BoolVar(&m.listJSON, "list-json", false, "like -list, in JSON and with the memory that each group needs")
		cli.Count(flags, &m.group, "group", "for a batch system: run only the group with this `number`", 1e6)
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
	if m.redraw {
		return Locked(ctx, options.Out, false, func() error { return p.draw(options.Out) })
	}
	if _, err := Open(options.Out, p.Name); errors.Is(err, errNewerFormat) {
		return err
	}
	build, err := machine.BuildID()
	if err != nil {
		return err
	}
	plan := &Plan{Options: options, build: build, Folder: Folder{
		Dir:      filepath.Join(options.Out, p.Name),
		Manifest: Manifest{Format: Format, Program: p.Name, Settings: options, Build: build, Machine: machine.Describe()},
	}}
	if err := p.Plan(ctx, plan); err != nil {
		return err
	}

	switch {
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

// complete does what is left of the plan, and writes the folder.
func (p Program) complete(ctx context.Context, plan *Plan, collectOnly bool) error {
	for _, dir := range []string{plan.Dir, plan.Library().CacheDir} {
		if err := atomicfile.RemoveLeftovers(dir); err != nil {
			return err
		}
	}
	if err := plan.finishTasks(ctx, collectOnly); err != nil {
		return err
	}
	if err := errors.Join(plan.remove(manifestFile), plan.forgetPage()); err != nil {
		return err
	}
	for _, write := range plan.writers {
		if err := write(); err != nil {
			return err
		}
	}
	if err := writeJSON(plan.Path(manifestFile), plan.Manifest); err != nil {
		return err
	}
	return p.draw(plan.Out)
}

func (p Program) draw(out string) error {
	folder, err := Open(out, p.Name)
	if err != nil {
		return err
	}
	page, err := p.Draw(folder)
	if err != nil {
		return err
	}
	if err := folder.savePage(page); err != nil {
		return err
	}
	if len(page.Claims) > 0 {
		fmt.Printf("%s: %s; see %s\n", p.Name, page.Part.Tally(page.Claims), folder.Dir)
	} else {
		fmt.Printf("%s: see %s\n", p.Name, folder.Dir)
	}
	for _, cut := range folder.Manifest.Cuts {
		fmt.Println("  Cut:", cut)
	}
	for _, section := range page.Sections {
		if section.Finding != "" {
			fmt.Println(" ", section.Finding)
		}
	}
	return nil
}
