package main

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

func listSettings(ctx context.Context, commands []harness.Command) error {
	for _, c := range commands {
		fmt.Printf("%s\n", c.Program)
		if err := c.With("-list-settings").Run(ctx, os.Stdout); err != nil {
			return err
		}
		fmt.Println()
	}
	return nil
}

// withSettings hands each -set to the experiments that have a setting of its name. They
// all check theirs before the first one runs.
func withSettings(ctx context.Context, commands []harness.Command, grid settings.Grid) ([]harness.Command, error) {
	if grid == nil {
		return commands, nil
	}
	tables := make([]settings.Table, len(commands))
	for i, c := range commands {
		if err := ask(ctx, c, "-list-settings-json", &tables[i]); err != nil {
			return nil, err
		}
	}
	commands = slices.Clone(commands)
	for _, axis := range grid {
		if all := slices.Concat(tables...); !all.Has(axis.Name) {
			return nil, all.Unknown(axis.Name)
		}
		for i, table := range tables {
			if table.Has(axis.Name) {
				commands[i] = commands[i].With("-set", axis.String())
			}
		}
	}
	for _, c := range commands {
		if len(commands) > 1 && slices.Contains(c.Args, "-set") {
			if err := c.With("-list").Run(ctx, io.Discard); err != nil {
				return nil, err
			}
		}
	}
	return commands, nil
}

// ask runs a command with a flag that makes it answer in JSON.
func ask[T any](ctx context.Context, c harness.Command, flag string, answer *T) error {
	var text bytes.Buffer
	if err := c.With(flag).Run(ctx, &text); err != nil {
		return err
	}
	if err := json.Unmarshal(text.Bytes(), answer); err != nil {
		return fmt.Errorf("%s %s: %w", c.Program, flag, err)
	}
	return nil
}
