package libsvmtiming

import (
	"context"
	"slices"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
)

// sizedSet is a source with its size after sampling. The size is 0 for a user's file.
type sizedSet struct {
	datasets.Source
	// Nonzeros counts the entries, and Touched is at least the columns that have one.
	Nonzeros, Touched int
	// Draws says whose instance the race is run on.
	Draws harness.Draws
	// Whole is set if the race follows the paper's protocol, without the quick profile's cuts.
	Whole bool
}

// shaped returns a source with the size that follows from its published shape.
func shaped(source datasets.Source) sizedSet {
	nonzeros := min(source.Entry.Rows, datasets.SampleRows) * source.Entry.PerRow
	return sizedSet{Source: source, Nonzeros: nonzeros, Touched: min(nonzeros, source.Entry.Dim)}
}

// sizeOf returns a source with its size. That follows from the published shape, except for
// an excerpt, which may have any number of rows and so is read.
func sizeOf(ctx context.Context, source datasets.Source) (sizedSet, error) {
	if source.Origin != datasets.Excerpt {
		return shaped(source), nil
	}
	rows, err := source.Load(ctx)
	if err != nil {
		return sizedSet{}, err
	}
	slices.Sort(rows.Index) // this copy is not used again
	return sizedSet{Source: source, Nonzeros: len(rows.Index), Touched: len(slices.Compact(rows.Index))}, nil
}

// DataMemory estimates what the rows and one instance on them take, the program included.
func (s sizedSet) DataMemory() harness.Bytes { return 64*harness.MiB + 32*harness.Bytes(s.Nonzeros) }
