package main

import (
	"context"
	"runtime"

	"github.com/nrlalm/nrlalm/datasets"
)

func (b *bench) parsing(ctx context.Context) error {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1))
	for _, entry := range append(datasets.Multiclass(), shape("news20")) {
		path, title, err := b.textFile(ctx, entry)
		if err != nil {
			return err
		}
		theirs, err := b.pythonSeconds(ctx, sklearnScript, path)
		if err != nil {
			return err
		}
		ours, err := medianSeconds(3, func() error {
			_, err := datasets.ReadFile(ctx, path, datasets.Options{})
			return err
		})
		if err != nil {
			return err
		}
		b.report("scikit-learn / ours", title+", parsing plain text", theirs, ours, target{atLeast: 5})
	}
	return nil
}
