package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// programs returns the experiments that the flags ask for, in the order of the report.
func (r *reproduction) programs() ([]string, error) {
	all := harness.AllExperiments()
	if err := harness.CheckExperiments(r.only); err != nil {
		return nil, err
	}
	switch {
	case len(r.passOn) > 0 && len(r.only) != 1:
		return nil, fmt.Errorf("%s is no flag of reproduce (see -help); if it is for one experiment, name it with -only", r.passOn[0])
	case r.only != nil:
		return slices.DeleteFunc(all, func(name string) bool { return !slices.Contains(r.only, name) }), nil
	case r.redraw:
		return all, nil
	}
	return harness.Experiments(), nil
}

// commands returns a command for each experiment to run, with the flags that apply to it.
func (r *reproduction) commands() (commands []harness.Command, _ error) {
	programs, err := r.programs()
	if err != nil {
		return nil, err
	}
	binary, multiclass := append(datasets.Binary(), datasets.MNIST4v9()), datasets.Multiclass()
	if _, err := datasets.Select(slices.Concat(binary, multiclass), r.Datasets); err != nil {
		return nil, err
	}
	for _, program := range programs {
		c := r.with(harness.Command{Program: program}.With("-out", r.Out), "profile", string(r.Profile), string(harness.Quick))
		if r.Draws == harness.Seeded {
			c = c.With("-seed", fmt.Sprint(r.Seed))
		}
		wanted := true
		switch {
		case r.redraw:
			_, err := harness.Open(r.Out, program)
			c, wanted = c.With("-redraw"), !errors.Is(err, fs.ErrNotExist)
		case program == "libsvmtiming":
			c, wanted = r.withData(r.withTiming(c), binary)
		case program == "stochbudget":
			c, wanted = r.withData(c, multiclass)
		case program == "cute":
			c = r.withMemory(r.with(c, "data-dir", r.DataDir, harness.DefaultDataDir))
		}
		if wanted {
			commands = append(commands, c.With(r.passOn...))
		}
	}
	return commands, nil
}

// with adds a flag, unless it has its default and the experiment's own arguments give another value.
func (r *reproduction) with(c harness.Command, name, value, byDefault string) harness.Command {
	if value == byDefault && r.passesOn(name) {
		return c
	}
	return c.With("-"+name, value)
}

// withTiming adds the flags of the timing race.
func (r *reproduction) withTiming(c harness.Command) harness.Command {
	if r.Space != "" {
		c = c.With("-space", string(r.Space))
	}
	if r.TimeBudget != nil {
		c = c.With("-time-budget", r.TimeBudget.String())
	}
	for _, option := range r.ipoptOptions {
		c = c.With("-ipopt-option", option)
	}
	return r.withMemory(c)
}

func (r *reproduction) withMemory(c harness.Command) harness.Command {
	if r.Memory == 0 {
		return c
	}
	return c.With("-memory", r.Memory.Flag())
}

// withData adds the flags of an experiment on data. It reports false if -datasets
// names none of that experiment's sets.
func (r *reproduction) withData(c harness.Command, catalogue []datasets.Entry) (harness.Command, bool) {
	if c = r.with(c, "data-dir", r.DataDir, harness.DefaultDataDir); r.NoAudit {
		c = c.With("-no-audit=true")
	}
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
