// Report joins the experiments' folders into one self-contained page, report.html,
// and prints its answers. It solves nothing.
package main

import (
	"context"
	"flag"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
)

func main() {
	var out, dataDir string
	harness.Main("report", "joins the finished experiments into report.html.", func(flags *flag.FlagSet) {
		flags.StringVar(&out, "out", harness.DefaultOut, "`folder` of the results")
		flags.StringVar(&dataDir, "data-dir", harness.DefaultDataDir, "`folder` of the data, to name in the commands that it suggests")
	}, func(ctx context.Context) error {
		return harness.Locked(ctx, out, false, func() error { return report.Write(out, dataDir) })
	})
}
