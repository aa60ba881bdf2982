// Fetchdata downloads the official LIBSVM files, whole or as excerpts, and the CUTE
// models.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

type options struct {
	dir, mirror               string
	names                     []string
	sample                    harness.Options // its seed and draws
	excerptBytes              harness.Bytes
	excerpt, dryRun, original bool
}

func main() {
	o := options{excerptBytes: fetch.DefaultExcerptBytes}
	about := "downloads the small LIBSVM sets whole and an excerpt of each other, or the sets named. It resumes if run again."
	harness.Main("fetchdata", about, func(flags *flag.FlagSet) {
		flags.StringVar(&o.dir, "data-dir", harness.DefaultDataDir, "`folder` to fetch into")
		flags.StringVar(&o.mirror, "mirror", "",
			"base `URL` that has the folders binary/, multiclass/ and cute/ (default: the official sites)")
		harness.ListFlag(flags, &o.names, "datasets", "`names` separated by commas; all is every LIBSVM set, and cute the CUTE models")
		flags.BoolVar(&o.excerpt, "excerpt", false,
			fmt.Sprintf("fetch only the first %d rows of each set named, or of each large set", datasets.SampleRows))
		flags.Var(&o.excerptBytes, "excerpt-bytes", "the most to read of a file for its excerpt, an `amount` such as 512M")
		o.sample.DefineSeed(flags, true) // for the sample that is drawn while a large file is checked
		flags.BoolVar(&o.dryRun, "dry-run", false, "say how much there is to fetch, and stop")
		flags.BoolVar(&o.original, "mnist-originals", false,
			"only copy MNIST's original files from their Go module, for use offline")
	}, o.run)
}

// job is one thing to fetch.
type job struct {
	name, what string
	// bytes is how much there is to fetch, or −1 if that is unknown. For an excerpt it
	// is an upper bound.
	bytes  harness.Bytes
	atMost bool
	// run returns what to tell the user.
	run func(context.Context) (string, error)
}

func (o *options) run(ctx context.Context) error {
	if o.original {
		return datasets.CopyMNIST(ctx, o.dir)
	}
	jobs, err := o.plan(ctx)
	if err != nil {
		return err
	}
	o.announce(jobs)
	if o.dryRun {
		return ctx.Err()
	}
	var failures []error // one missing file is no reason to leave the rest
	for _, j := range jobs {
		if outcome, err := j.run(ctx); ctx.Err() != nil {
			return ctx.Err()
		} else if err != nil {
			failures = append(failures, err)
		} else {
			fmt.Printf("%s: %s\n", j.name, outcome)
		}
	}
	return errors.Join(failures...)
}

// plan returns a job for each thing that is asked for and missing.
func (o *options) plan(ctx context.Context) (jobs []job, err error) {
	entries := append(datasets.Binary(), datasets.Multiclass()...)
	choices := append(slices.Clone(entries), datasets.Entry{Name: "all"}, datasets.Entry{Name: datasets.CUTEFolder})
	if _, err := datasets.Select(choices, o.names); err != nil {
		return nil, err
	}
	models := slices.Contains(o.names, datasets.CUTEFolder)
	if models && o.excerpt {
		return nil, errors.New("-excerpt is for LIBSVM sets, not for cute")
	}
	for _, entry := range entries {
		named := slices.Contains(o.names, entry.Name) || slices.Contains(o.names, "all")
		switch {
		case named:
			jobs = append(jobs, o.planSet(ctx, entry, o.excerpt)...)
		case o.names == nil && (!o.excerpt || !entry.Small()):
			jobs = append(jobs, o.planSet(ctx, entry, !entry.Small())...)
		}
	}
	if models {
		jobs = append(jobs, o.planModels(ctx)...)
	}
	return jobs, nil
}

// announce says how much there is to fetch.
func (o *options) announce(jobs []job) {
	var total harness.Bytes
	unknown, bound := 0, ""
	for _, j := range jobs {
		size := j.bytes.String()
		switch {
		case j.bytes < 0:
			size = "size unknown"
			unknown++
		case j.atMost:
			bound = "at most "
			size = bound + size
		}
		total += max(0, j.bytes)
		fmt.Printf("%-11s %s, %s\n", j.name, j.what, size)
	}
	fmt.Printf("To fetch into %s: %s%v", o.dir, bound, total)
	if unknown > 0 {
		fmt.Printf(", and %d of unknown size", unknown)
	}
	fmt.Println()
}
