// Reproduce runs every experiment and then the report, here or on a Slurm cluster.
// It starts the other programs, which must be in its own folder.
package main

import (
	"context"
	"flag"
	"os"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// reproduction is one invocation.
type reproduction struct {
	harness.Options
	only   []string
	redraw bool
	slurm  slurm
}

func main() {
	var r reproduction
	cli.Main("reproduce", "runs the experiments, and says which of the paper's claims hold.", func(flags *flag.FlagSet) {
		r.Define(flags, harness.Repeats|harness.Data|harness.Timing)
		cli.List(flags, &r.only, "only", "`names` of the experiments to run: "+strings.Join(harness.Experiments(), ", "))
		flags.BoolVar(&r.redraw, "redraw", false,
			"make the claims, figures, tables and report again from the CSV files, without solving")
		r.slurm.define(flags)
	}, r.run)
}

func (r *reproduction) run(ctx context.Context) error {
	if err := r.Validate(); err != nil {
		return err
	}
	commands, err := r.commands()
	if err != nil {
		return err
	}
	report := cli.Command{Program: "report", Args: []string{"-out", r.Out}}
	if r.slurm.enabled && !r.redraw {
		return r.slurm.submit(ctx, &r.Options, commands, report)
	}
	for _, c := range append(commands, report) {
		if err := c.Run(ctx, os.Stdout); err != nil {
			return err
		}
	}
	return nil
}
