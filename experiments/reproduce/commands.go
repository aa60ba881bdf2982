package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// commands returns a command for each experiment to run, with the flags that apply to it.
func (r *reproduction) commands() (commands []cli.Command, _ error) {
	for _, name := range r.only {
		if !slices.Contains(harness.Experiments(), name) {
			return nil, fmt.Errorf("unknown experiment %q: choose from %s", name, strings.Join(harness.Experiments(), ", "))
		}
	}
	binary, multiclass := append(datasets.Binary(), datasets.MNIST4v9()), datasets.Multiclass()
	if _, err := datasets.Select(slices.Concat(binary, multiclass), r.Datasets); err != nil {
		return nil, err
	}
	for _, program := range harness.Experiments() {
		if r.only != nil && !slices.Contains(r.only, program) {
			continue
		}
		c := cli.Command{Program: program}.With("-out", r.Out, "-profile", string(r.Profile), "-seed", fmt.Sprint(r.Seed))
		wanted := true
		switch {
		case r.redraw:
			_, err := harness.Open(r.Out, program)
			c, wanted = c.With("-redraw"), !errors.Is(err, fs.ErrNotExist)
		case program == "stochbudget":
			c, wanted = r.withData(c, multiclass)
		case program == "libsvmtiming":
			if c, wanted = r.withData(c, binary); r.Space != "" {
				c = c.With("-space", string(r.Space))
			}
			if r.Memory > 0 {
				c = c.With("-memory", r.Memory.Flag())
			}
		}
		if wanted {
			commands = append(commands, c)
		}
	}
	return commands, nil
}

// withData adds the flags of an experiment on data. It reports false if -datasets
// names none of that experiment's sets.
func (r *reproduction) withData(c cli.Command, catalogue []datasets.Entry) (cli.Command, bool) {
	c = c.With("-data-dir", r.DataDir, fmt.Sprint("-no-audit=", r.NoAudit))
	if r.Repeats > 0 {
		c = c.With("-repeats", fmt.Sprint(r.Repeats))
	}
	if r.Datasets == nil {
		return c, true
	}
	var own []string
	for _, entry := range catalogue {
		if slices.Contains(r.Datasets, entry.Name) {
			own = append(own, entry.Name)
		}
	}
	return c.With("-datasets", strings.Join(own, ",")), own != nil
}
