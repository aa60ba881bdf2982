package fetch

import (
	"context"
	"os"
	"path/filepath"

	"github.com/nrlalm/nrlalm/datasets"
)

// CUTESite has the CUTE models in its folder cute/, at the commit whose checksums
// [datasets.CUTE] holds.
const CUTESite = "https://raw.githubusercontent.com/Pyomo/pyomo-model-libraries/04a2b9991ccb4c23cff5673179551021f4d26dae"

// FetchModel downloads one model, as [Fetcher.Fetch] does a data set. A file of its
// name that fails the check is set aside, with ".doubtful" after the name.
func (f Fetcher) FetchModel(ctx context.Context, model datasets.Model) error {
	t := target{f.url("/cute/" + model.Name + ".ampl.nl"), model.Path(f.Dir)}
	return f.locked(ctx, func() error {
		if err := os.MkdirAll(filepath.Dir(t.path), 0o777); err != nil {
			return err
		}
		if sizeOf(t.path) > 0 {
			if err := model.Verify(ctx, t.path); err == nil || ctx.Err() != nil {
				return err
			}
			if err := os.Rename(t.path, t.doubtful()); err != nil {
				return err
			}
		}
		return f.fetch(ctx, t, model.Verify)
	})
}
