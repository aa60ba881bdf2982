package experiments

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
)

// userWithResults returns a user whose results are a copy of a folder.
func userWithResults(t *testing.T, dir string) user {
	u := newUser(t)
	check.OK(t, os.CopyFS(u.path("results"), os.DirFS(dir)))
	return u
}

const format1, format2, format3 = "testdata/format-1", "testdata/format-2", "testdata/format-3"

func TestFormat1MakesAReportAsItIs(t *testing.T) {
	t.Parallel()
	u := userWithResults(t, format1)
	check.Mentions(t, closing(u.run("report")),
		"Figure 5.1  2 reproduced, 3 not tested. What stands in the way of a verdict: fewer than 32 directions.",
		"Table 5.1   15 not tested.", "synthetic stand-in", "reproduce -redraw\n",
		"Theory      14 reproduced. Every claim meets its rule.", "670 against 20")
}

func TestFormat2MakesAReportAsItIs(t *testing.T) {
	t.Parallel()
	output := userWithResults(t, format2).run("report")
	check.Mentions(t, output, "This run used our random numbers from seed 1. ", "Theory      18 reproduced.", "582 iterations on leukemia")
	check.Equal(t, "digits are counted", strings.Contains(output, "printed digit"), false)
}

func TestFormat3MakesAReportAsItIs(t *testing.T) {
	t.Parallel()
	check.Mentions(t, userWithResults(t, format3).run("report"), "the authors' random numbers", "On rcv1 (excerpt), L-AL takes",
		"fetchdata -datasets all && ")
}

func TestEarlierFormatsRedrawWhole(t *testing.T) {
	for dir, want := range map[string]struct {
		figures int
		set     string
		report  []string
	}{
		format1: {14, "leukemia", []string{"leukemia (synthetic)", "1.16e-04", "240 gradients", "bc511b7"}},
		format2: {20, "leukemia", []string{"rcv1 (synthetic)", "The correction on url", "An earlier version made this run", "4cda9a8"}},
		format3: {13, "rcv1", []string{"kddb-raw (synthetic)", "The timing race under equal tuning", "b99cf5e"}},
	} {
		t.Run(filepath.Base(dir), func(t *testing.T) {
			t.Parallel()
			u := userWithResults(t, dir)
			figures, err := filepath.Glob(u.path("results/*/*.svg"))
			check.OK(t, err)
			check.Equal(t, "figures in the fixture", len(figures), want.figures)
			for _, figure := range figures {
				check.OK(t, os.Remove(figure))
			}
			check.Equal(t, "a redraw is still advised", strings.Contains(u.run("reproduce -redraw"), "-redraw"), false)

			for _, figure := range figures {
				check.Mentions(t, check.File(t, figure), "<svg")
			}
			// These are made of times. Here those are fixed, while a busy machine would leave them out.
			for file, text := range map[string]string{"ratios.csv": want.set, "audit-ratios.svg": want.set, "table-5.1.tex": `\textbf{`} {
				check.Mentions(t, u.read("results/libsvmtiming/"+file), text)
			}
			old := user{T: t, dir: dir}
			for _, program := range record.Where(harness.Experiments(), old.has) {
				claims := program + "/claims.csv"
				check.Mentions(t, u.column("results/"+claims, "id"), strings.Fields(old.column(claims, "id"))...)
			}
			for _, measured := range record.Where([]string{
				"paramregion/summary.csv", "errororder/fits.csv", "libsvmtiming/runs.csv", "libsvmtiming/manifest.json",
				"stochbudget/curves.csv", "theory/monitor.csv", "classic/runs.csv",
			}, old.has) {
				check.Equal(t, measured+" is unchanged", u.read("results/"+measured) == old.read(measured), true)
			}
			check.Mentions(t, u.read("results/report.html"), append(want.report, "105032")...)
		})
	}
}

func TestTheReferenceRunRedrawsToTheSameVerdicts(t *testing.T) {
	t.Parallel()
	u := userWithResults(t, "../results/reference")
	before := u.column("results/report/claims.csv", "verdict")
	u.run("reproduce -redraw")
	check.Equal(t, "verdicts", u.column("results/report/claims.csv", "verdict"), before)
}

func TestANewerFormatIsRefused(t *testing.T) {
	u := newUser(t)
	u.write("results/theory/manifest.json", `{"format": 99}`)
	for _, line := range []string{"report", "theory", "theory -redraw"} {
		u.refused(u.command(line), "newer version")
	}
}

func TestARunIntoAnEarlierFormatKeepsItsRows(t *testing.T) {
	t.Parallel()
	for _, format := range []string{format1, format2} {
		u := userWithResults(t, format)
		old := u.read("results/errororder/errors.csv")
		check.Mentions(t, u.run("errororder -repeats 1"), "kept in results/earlier/1/errororder")
		u.run("reproduce -redraw -out results/earlier/1")
		check.Equal(t, "the kept rows are the old ones", u.read("results/earlier/1/errororder/errors.csv") == old, true)
	}
}
