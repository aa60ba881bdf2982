// Report joins the experiments' folders into one self-contained page, report.html,
// and prints its answers. It solves nothing.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"html/template"
	"io"
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
)

const reportFile = "report.html"

//go:embed report.html
var layout string

func main() {
	var in folders
	cli.Main("report", "joins the finished experiments into report.html.", func(flags *flag.FlagSet) {
		flags.StringVar(&in.out, "out", harness.DefaultOut, "`folder` of the results")
		flags.StringVar(&in.data, "data-dir", harness.DefaultDataDir, "`folder` of the data, to name in the commands that it suggests")
	}, func(ctx context.Context) error {
		return harness.Locked(ctx, in.out, false, func() error { return write(in) })
	})
}

func write(in folders) error {
	r, err := assemble(in.out)
	if err != nil {
		return err
	}
	page, err := template.New("report").Funcs(template.FuncMap{"tally": claims.Tally, "rows": rowsOf}).Parse(layout)
	if err != nil {
		return err
	}
	path := filepath.Join(in.out, reportFile)
	if err := atomicfile.Write(path, func(w io.Writer) error { return page.Execute(w, r) }); err != nil {
		return err
	}
	if err := record.Write(filepath.Join(in.out, "report", "claims.csv"), r.Paper()); err != nil {
		return err
	}
	_, err = fmt.Print(r.terminal(in))
	return err
}

// row is a claim as the page shows it.
type row struct {
	Of claims.Claim
	// Word is what its verdict is called.
	Word string
}

func rowsOf(part harness.Part, list []claims.Claim) []row {
	return record.Column(byVerdict(list), func(c claims.Claim) row { return row{c, part.Word(c.Verdict)} })
}
