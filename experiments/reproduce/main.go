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

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

const about = "runs the experiments, and says which of the paper's claims hold.\n" +
	"With one experiment after -only, the flags after -- go to that experiment."

// reproduction is one invocation.
type reproduction struct {
	harness.Options
	only         []string
	ipoptOptions []string
	// passOn holds the arguments after "--".
	passOn []string
	redraw bool
	slurm  slurm
}

func main() {
	var r reproduction
	own := os.Args[1:]
	if i := slices.Index(own, "--"); i >= 0 {
		own, r.passOn = own[:i], own[i+1:]
	}
	cli.MainOn(own, "reproduce", about, r.define, r.run)
}

func (r *reproduction) define(flags *flag.FlagSet) {
	r.Define(flags, harness.Repeats|harness.Data|harness.Timing|harness.AuthorsDraws)
	cli.List(flags, &r.only, "only",
		"`names` of the experiments to run: "+strings.Join(harness.AllExperiments(), ", ")+" (default: all but cute)")
	cli.Repeated(flags, &r.ipoptOptions, "ipopt-option", "`name=value` for IPOPT in Table 5.1; may be repeated",
		func(option string) error {
			if name, value, _ := strings.Cut(option, "="); name == "" || value == "" {
				return errors.New("write name=value, such as linear_solver=pardiso")
			}
			return nil
		})
	flags.BoolVar(&r.redraw, "redraw", false,
		"make the claims, figures, tables and report again from the CSV files, without solving")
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
	if r.Profile == harness.Paper && !r.redraw {
		if err := r.forecast(ctx, commands); err != nil {
			return err
		}
	}
	report := cli.Command{Program: "report", Args: []string{"-out", r.Out, "-data-dir", cmp.Or(r.DataDir, harness.DefaultDataDir)}}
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
func (r *reproduction) forecast(ctx context.Context, commands []cli.Command) error {
	i := slices.IndexFunc(commands, func(c cli.Command) bool { return c.Program == "libsvmtiming" })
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
