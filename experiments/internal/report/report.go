// Package report joins the experiments' folders into one self-contained page, report.html,
// and prints its answers. It solves nothing.
package report

import (
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"path"
	"path/filepath"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/safefile"
)

//go:embed report.html
var layout string

// Write makes the report on a results folder, which the caller has locked. The folder of the
// data is only named, in the commands that the report suggests.
func Write(out, dataDir string) error {
	in := placeOf(out, dataDir)
	r, err := assemble(in.out)
	if err != nil {
		return err
	}
	page, err := template.New("report").Funcs(template.FuncMap{
		"tally": harness.Tally, "rows": rowsOf, "flags": flagsOf, "base": path.Base, "command": in.public().complete,
	}).Parse(layout)
	if err != nil {
		return err
	}
	if err := safefile.Write(filepath.Join(in.out, harness.ReportFile), func(w io.Writer) error { return page.Execute(w, r) }); err != nil {
		return err
	}
	if err := record.Write(filepath.Join(in.out, harness.ReportDir, harness.ClaimsFile), r.Paper()); err != nil {
		return err
	}
	_, err = fmt.Print(r.terminal(in))
	return err
}

// row is a claim as the page shows it.
type row struct {
	Of harness.Claim
	// Word is what its verdict is called.
	Word string
}

func rowsOf(part harness.Part, list []harness.Claim) []row {
	return record.Column(byVerdict(list), func(c harness.Claim) row { return row{c, part.Word(c.Verdict)} })
}
