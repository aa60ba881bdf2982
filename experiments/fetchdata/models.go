package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/datasets/fetch"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// planModels returns the job for the CUTE models that are missing or altered.
func (o *options) planModels(ctx context.Context) []job {
	var (
		missing []datasets.Model
		bytes   harness.Bytes
	)
	for _, model := range datasets.CUTE() {
		if model.Verify(ctx, model.Path(o.dir)) != nil {
			missing, bytes = append(missing, model), bytes+harness.Bytes(model.Bytes)
		}
	}
	if missing == nil {
		fmt.Printf("%-11s already at %s\n", datasets.CUTEFolder, filepath.Join(o.dir, datasets.CUTEFolder))
		return nil
	}
	what := fmt.Sprintf("%d of %d models", len(missing), len(datasets.CUTE()))
	run := func(ctx context.Context) (string, error) {
		return what + " fetched and checked", o.fetchModels(ctx, missing)
	}
	return []job{{name: datasets.CUTEFolder, what: what, bytes: bytes, run: run}}
}

// fetchModels goes on past a model that fails, unless the server itself is out of reach.
func (o *options) fetchModels(ctx context.Context, models []datasets.Model) error {
	meter := harness.NewMeter(datasets.CUTEFolder, int64(len(models)), false)
	defer meter.Close()
	var first error
	left := len(models)
	for _, model := range models {
		err := o.fetcher(fetch.CUTESite).FetchModel(ctx, model)
		if first = cmp.Or(first, err); err == nil {
			left--
		} else if errors.Is(err, fetch.ErrGaveUp) || ctx.Err() != nil {
			break
		}
		meter.Step(model.Name)
	}
	if first != nil {
		return fmt.Errorf("%d of the CUTE models are still missing; the first failure: %w", left, first)
	}
	return nil
}
