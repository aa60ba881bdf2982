package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

func (o *options) fetcher(site string) fetch.Fetcher {
	library := o.sample.Library()
	return fetch.Fetcher{
		BaseURL: cmp.Or(o.mirror, site), Dir: o.dir, ExcerptBytes: int64(o.excerptBytes),
		Seed: library.Seed, AuthorsSample: library.AuthorsSample,
	}
}

// planSet returns the job for a set or its excerpt, unless that is already there.
func (o *options) planSet(ctx context.Context, entry datasets.Entry, excerpt bool) []job {
	library := datasets.Library{Dir: o.dir}
	path := library.Path(entry)
	if excerpt && path == "" {
		path = library.ExcerptPath(entry)
	}
	switch {
	case path != "":
		fmt.Printf("%-11s already at %s\n", entry.Name, path)
		return nil
	case excerpt:
		run := func(ctx context.Context) (string, error) { return o.fetchExcerpt(ctx, entry) }
		return []job{{name: entry.Name, what: "an excerpt of " + entry.File, bytes: o.excerptBytes, atMost: true, run: run}}
	}
	run := func(ctx context.Context) (string, error) { return "fetched and checked", o.fetchWhole(ctx, entry) }
	remaining := o.fetcher(fetch.OfficialSite).Remaining(ctx, entry)
	return []job{{name: entry.Name, what: entry.File, bytes: harness.Bytes(remaining), run: run}}
}

func (o *options) fetchWhole(ctx context.Context, entry datasets.Entry) error {
	var shown harness.Stages
	defer shown.Close()
	fetcher := o.fetcher(fetch.OfficialSite)
	fetcher.Progress, fetcher.Checking = shown.Follow(entry.Name), shown.Follow(entry.Name+", checking")
	return fetcher.Fetch(ctx, entry)
}

func (o *options) fetchExcerpt(ctx context.Context, entry datasets.Entry) (string, error) {
	var shown harness.Stages
	defer shown.Close()
	fetcher := o.fetcher(fetch.OfficialSite)
	fetcher.Progress = shown.Follow(entry.Name + ", excerpt")
	excerpt, err := fetcher.FetchExcerpt(ctx, entry)
	// An excerpt that was not asked for by name must not stop `make data reproduce`.
	if !o.excerpt && (errors.Is(err, datasets.ErrNoExcerpt) || errors.Is(err, fetch.ErrNotFound)) {
		return fmt.Sprintf("nothing is written, so a synthetic stand-in will be used: %v", err), nil
	}
	return fmt.Sprintf("%d rows from the first %v, in %s", excerpt.Rows, harness.Bytes(excerpt.Bytes), excerpt.Path), err
}
