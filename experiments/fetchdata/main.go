// Fetchdata downloads the official LIBSVM files: the small ones, or those named.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/machine"
	"github.com/nrlalm/nrlalm/experiments/internal/progress"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

type download struct {
	fetch.Fetcher
	names            []string
	dryRun, original bool
}

func main() {
	var d download
	cli.Main("fetchdata", "downloads the official LIBSVM files, and resumes if run again.", func(flags *flag.FlagSet) {
		flags.StringVar(&d.Dir, "data-dir", harness.DefaultDataDir, "`folder` to fetch into")
		flags.StringVar(&d.BaseURL, "mirror", fetch.OfficialSite, "base `URL`, which has the folders binary/ and multiclass/")
		cli.List(flags, &d.names, "datasets", "`names` separated by commas, or all (default: the small ones)")
		flags.BoolVar(&d.dryRun, "dry-run", false, "say how much there is to fetch, and stop")
		flags.BoolVar(&d.original, "mnist-originals", false,
			"only copy MNIST's original files from their Go module, for use offline")
	}, d.run)
}

func (d *download) chosen() ([]datasets.Entry, error) {
	all := append(datasets.Binary(), datasets.Multiclass()...)
	switch {
	case d.names == nil:
		return record.Where(all, datasets.Entry.Small), nil
	case slices.Equal(d.names, []string{"all"}):
		return all, nil
	}
	return datasets.Select(all, d.names)
}

func (d *download) run(ctx context.Context) error {
	if d.original {
		return datasets.CopyMNIST(ctx, d.Dir)
	}
	entries, err := d.chosen()
	if err != nil {
		return err
	}
	wanted := d.announce(ctx, entries)
	if d.dryRun {
		return nil
	}
	var failures []error // one missing file is no reason to leave the rest
	for _, entry := range wanted {
		if err := d.fetch(ctx, entry); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			failures = append(failures, err)
		} else {
			fmt.Printf("%s: fetched and checked\n", entry.Name)
		}
	}
	return errors.Join(failures...)
}

// announce says how much there is to fetch, and returns the entries that are missing.
func (d *download) announce(ctx context.Context, entries []datasets.Entry) (wanted []datasets.Entry) {
	var total machine.Bytes
	unknown := 0
	for _, entry := range entries {
		if path := (datasets.Library{Dir: d.Dir}).Path(entry); path != "" {
			fmt.Printf("%-11s already at %s\n", entry.Name, path)
			continue
		}
		wanted = append(wanted, entry)
		size := "size unknown"
		if remaining := machine.Bytes(d.Remaining(ctx, entry)); remaining >= 0 {
			total, size = total+remaining, remaining.String()
		} else {
			unknown++
		}
		fmt.Printf("%-11s %s, %s\n", entry.Name, entry.File, size)
	}
	fmt.Printf("To fetch into %s: %v", d.Dir, total)
	if unknown > 0 {
		fmt.Printf(", and %d of unknown size", unknown)
	}
	fmt.Println()
	return wanted
}

func (d *download) fetch(ctx context.Context, entry datasets.Entry) error {
	var meter *progress.Meter
	fetcher := d.Fetcher
	fetcher.Progress = func(done, total int64) {
		if meter == nil {
			meter = progress.New(entry.Name, total, true)
		}
		meter.Set(done)
	}
	err := fetcher.Fetch(ctx, entry)
	if meter != nil {
		meter.Close()
	}
	return err
}
