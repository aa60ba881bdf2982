// Report joins the experiments' folders into one self-contained page, report.html,
// and prints the verdict on each claim. It solves nothing.
package main

import (
	"context"
	_ "embed"
	"flag"
	"fmt"
	"html/template"
	"io"
	"os"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/cli"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/atomicfile"
)

//go:embed report.html
var layout string

func main() {
	var out string
	cli.Main("report", "joins the finished experiments into report.html.", func(flags *flag.FlagSet) {
		flags.StringVar(&out, "out", "results", "`folder` of the results")
	}, func(ctx context.Context) error {
		return harness.Locked(ctx, out, false, func() error { return write(out) })
	})
}

func write(out string) error {
	r, err := assemble(out)
	if err != nil {
		return err
	}
	page, err := template.New("report").Funcs(template.FuncMap{"tally": claims.Tally}).Parse(layout)
	if err != nil {
		return err
	}
	path := filepath.Join(out, "report.html")
	if err := atomicfile.Write(path, func(w io.Writer) error { return page.Execute(w, r) }); err != nil {
		return err
	}
	if err := record.Write(filepath.Join(out, "report", "claims.csv"), r.Parts[0].Claims); err != nil {
		return err
	}
	return r.printVerdicts(path)
}

func (r report) printVerdicts(path string) error {
	w := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
	paper := r.Parts[0].Claims
	_, _ = fmt.Fprintln(w, "\nVERDICT\tCLAIM\tPUBLISHED\tMEASURED\tNOTE") // Flush reports any error
	for _, c := range r.Tested() {
		_, _ = fmt.Fprintf(w, "%s\t%s\t%s\t%s\t%s\n", c.Verdict, c.ID, c.Published, c.Measured, c.Note)
	}
	if err := w.Flush(); err != nil {
		return err
	}
	for _, group := range record.GroupBy(r.Untested(), func(c claims.Claim) string { return c.Note }) {
		fmt.Printf("%s (%s): %s\n", claims.NotTested, group.Key,
			strings.Join(record.Column(group.Rows, func(c claims.Claim) string { return c.ID }), ", "))
	}
	fmt.Printf("\nThe paper's experiments: %s.\n", claims.Tally(paper))
	for _, part := range r.Parts[1:] {
		if len(part.Claims) > 0 {
			fmt.Printf("%s: %s.\n", part.Title, claims.Tally(part.Claims))
		}
	}
	if len(r.Missing) > 0 {
		fmt.Printf("Not run: %s.\n", strings.Join(r.Missing, ", "))
	}
	fmt.Println("Report:", path)
	return nil
}
