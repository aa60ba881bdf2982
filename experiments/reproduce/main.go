// Reproduce runs every experiment and then the report, here or on a Slurm cluster.
// It starts the other programs, which must be in its own folder.
package main

import (
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

const about = "runs the experiments, and says which of the paper's claims hold.\n" +
	"With one experiment after -only, it also takes that experiment's own flags, such as -methods."

// reproduction is one invocation.
type reproduction struct {
	harness.Options
	only         []string
	ipoptOptions []string
	// passOn holds the arguments that are for the experiment.
	passOn               []string
	redraw, listSettings bool
	slurm                slurm
}

func main() {
	var r reproduction
	var own []string
	own, r.passOn = split(os.Args[1:])
	harness.MainOn(own, "reproduce", about, r.define, r.run)
}

// split separates reproduce's own arguments from the experiment's, which are the flags
// that it does not know, with their values, and all that follows "--".
func split(args []string) (own, others []string) {
	known := flag.NewFlagSet("", flag.ContinueOnError)
	new(reproduction).define(known)
	for len(args) > 0 && args[0] != "--" {
		name, hasValue := flagName(args[0])
		words, f := 1, known.Lookup(name)
		if !hasValue && len(args) > 1 && (f != nil && !harness.IsSwitch(f.Value) || f == nil && !strings.HasPrefix(args[1], "-")) {
			words = 2
		}
		if f != nil || name == "" || name == "h" || name == "help" {
			own = append(own, args[:words]...)
		} else {
			others = append(others, args[:words]...)
		}
		args = args[words:]
	}
	return own, append(others, args[min(1, len(args)):]...)
}

// flagName returns "" for a word that is no flag.
func flagName(word string) (name string, hasValue bool) {
	if !strings.HasPrefix(word, "-") {
		return "", false
	}
	name, _, hasValue = strings.Cut(strings.TrimLeft(word, "-"), "=")
	return name, hasValue
}

// passesOn reports whether any of the named flags is among the experiment's own arguments.
func (r *reproduction) passesOn(names ...string) bool {
	return slices.ContainsFunc(r.passOn, func(word string) bool {
		name, _ := flagName(word)
		return slices.Contains(names, name)
	})
}

// onlyAsks reports whether the experiment is to answer a question, and leave no results to report on.
func (r *reproduction) onlyAsks() bool {
	return r.passesOn("export", "forecast", "list", "list-json", "list-settings", "list-settings-json", "h", "help")
}

func (r *reproduction) define(flags *flag.FlagSet) {
	r.Define(flags, harness.Repeats|harness.Data|harness.Timing|harness.AuthorsDraws)
	harness.ListFlag(flags, &r.only, "only",
		"`names` of the experiments to run: "+strings.Join(harness.AllExperiments(), ", ")+" (default: all but cute)")
	harness.RepeatedFlag(flags, &r.ipoptOptions, "ipopt-option", "`name=value` for IPOPT in Table 5.1; may be repeated",
		func(option string) error {
			if name, value, _ := strings.Cut(option, "="); name == "" || value == "" {
				return errors.New("write name=value, such as linear_solver=pardiso")
			}
			return nil
		})
	flags.BoolVar(&r.redraw, "redraw", false,
		"make the claims, figures, tables and report again from the CSV files, without solving")
	flags.BoolVar(&r.listSettings, "list-settings", false, "print what -set can change in each experiment, and stop")
	r.slurm.define(flags)
}

func (r *reproduction) run(ctx context.Context) error {
	if err := r.Validate(); err != nil {
		return err
	}
	commands, err := r.commands()
	if err != nil {
		return err
	}
	if r.listSettings {
		return listSettings(ctx, commands)
	}
	if commands, err = withSettings(ctx, commands, r.Set); err != nil {
		return err
	}
	if r.onlyAsks() && len(commands) == 1 {
		return commands[0].Run(ctx, os.Stdout)
	}
	if r.Profile == harness.Paper && !r.redraw {
		if err := r.forecast(ctx, commands); err != nil {
			return err
		}
	}
	report := harness.Command{Program: "report", Args: []string{"-out", r.Out, "-data-dir", cmp.Or(r.DataDir, harness.DefaultDataDir)}}
	if r.slurm.enabled && !r.redraw {
		return r.slurm.run(ctx, &r.Options, commands, report)
	}
	for _, c := range append(commands, report) {
		if err := c.Run(ctx, os.Stdout); err != nil {
			return err
		}
	}
	return nil
}

// forecast shows what Table 5.1 will need, before anything runs or is submitted.
func (r *reproduction) forecast(ctx context.Context, commands []harness.Command) error {
	i := slices.IndexFunc(commands, func(c harness.Command) bool { return c.Program == "libsvmtiming" })
	if i < 0 {
		return nil
	}
	if err := commands[i].With("-forecast").Run(ctx, os.Stdout); err != nil {
		return err
	}
	if r.slurm.enabled {
		fmt.Println("That forecast is for this machine. Each job goes by the memory of its own node.")
	}
	return os.Setenv(harness.ForecastShown, "1")
}
