package plots

import (
	"encoding/xml"
	"fmt"
	"math"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/nrlalm/nrlalm/internal/check"
)

func TestAnyNumbersCanBeDrawn(t *testing.T) {
	number := rapid.OneOf(rapid.Float64Range(-1e30, 1e30), rapid.SampledFrom([]float64{0, 1, 1e-320, math.NaN(), math.Inf(1)}))
	check.Property(t, func(t *rapid.T) {
		n := rapid.IntRange(0, 4).Draw(t, "points")
		list := func() []float64 { return rapid.SliceOfN(number, n, n).Draw(t, "values") }
		series := Series{Name: "s", Stroke: Stroke(rapid.IntRange(0, 4).Draw(t, "stroke")),
			X: list(), Y: list(), YLow: list(), YHigh: list()}
		panel := Panel{X: Axis{Log: rapid.Bool().Draw(t, "log x")},
			Y: Axis{Log: rapid.Bool().Draw(t, "log y")}, Series: []Series{series}}
		var svg strings.Builder
		check.OK(t, Figure{Panels: []Panel{panel}}.writeSVG(&svg))
		check.Equal(t, "NaN in the drawing", strings.Contains(svg.String(), "NaN"), false)
	})
}

func TestSavingIsRepeatableAndTextStaysText(t *testing.T) {
	figure := Figure{Panels: []Panel{{
		Title: "<b>&Δ Λ ρ ‖λ‖ ≤ x^{2}", Y: Axis{Log: true}, Series: []Series{{X: []float64{0, 1}, Y: []float64{1e-8, 1}}},
	}}}
	a, b := filepath.Join(t.TempDir(), "a"), filepath.Join(t.TempDir(), "b")
	check.OK(t, figure.Save(a))
	check.OK(t, figure.Save(b))
	for _, extension := range []string{".pdf", ".svg", ".png"} {
		check.Equal(t, extension+" is the same", check.File(t, a+extension) == check.File(t, b+extension), true)
	}
	check.Mentions(t, check.File(t, a+".svg"), "&lt;b&gt;&amp;Δ Λ ρ ‖λ‖ ≤ x^{2}", ">−8<", "sans-serif")
	check.Mentions(t, check.File(t, a+".pdf"), "D:19700101")

}

func TestAnyFileNameCanBeDrawn(t *testing.T) {
	const name = "漢\x01\xff\r\n</text>&"
	series := Series{Name: name, Stroke: Points}
	series.Add(1, 2)
	stem := filepath.Join(t.TempDir(), "figure")
	check.OK(t, Figure{Panels: []Panel{{Title: name, Series: []Series{series}}}}.Save(stem))
	svg := check.File(t, stem+".svg")
	check.OK(t, xml.Unmarshal([]byte(svg), &struct{}{}))
	check.Equal(t, "copies of the name", strings.Count(svg, "漢 \ufffd  &lt;/text&gt;&amp;"), 2)

	table := Table{Header: []string{"name"}, Rows: [][]Cell{Cells("*a\r\n\nb")}}
	check.Mentions(t, table.Markdown(), `| \*a   b |`)
	check.Mentions(t, table.LaTeX(), `{*}a   b \\`)
}

func TestCumulative(t *testing.T) {
	curve := Series{}.Cumulative([]float64{4, 1, math.NaN(), 1, 2, 4, math.Inf(1), 99}, 1, 10)
	check.AllNear(t, "corners", curve.X, []float64{1, 2, 4, 10}, 0)
	check.AllNear(t, "shares", curve.Y, []float64{2.0 / 8, 3.0 / 8, 5.0 / 8, 5.0 / 8}, 0)
}

func TestTicks(t *testing.T) {
	for want, axis := range map[string]Axis{
		"0 0.1 0.2 0.3 0.4 0.5":  {Max: 0.5},
		"0.01 0.02 0.05 0.1 0.2": {Log: true, Min: 0.01, Max: 0.2},
		powerOfTen(-2) + " " + powerOfTen(-1) + " " + powerOfTen(0): {Log: true, Min: 0.005, Max: 3},
	} {
		var labels []string
		for _, tick := range axis.ticks() {
			labels = append(labels, strings.Fields(tick.Label)...)
		}
		check.Equal(t, "labels", strings.Join(labels, " "), want)
	}
}

func TestTablesEscapeTheirCells(t *testing.T) {
	table := Table{Header: []string{"name", "s"}, Labels: 1, Rows: [][]Cell{{{Text: `=a|<b>_\x{%}`}, {Text: "-1.5", Bold: true}}}}
	check.Equal(t, "Markdown", table.Markdown(), "| name | s |\n|:--|--:|\n"+`| =a\|\<b\>\_\\x{%} | **-1.5** |`+"\n")
	check.Mentions(t, table.LaTeX(), `=a$|$$<$b$>$\_\textbackslash{}x\{\%\} & \textbf{-1.5} \\`)
	var csv strings.Builder
	check.OK(t, table.WriteCSV(&csv))
	check.Equal(t, "CSV", csv.String(), "name,s\n"+`'=a|<b>_\x{%},-1.5`+"\n")
}

func TestLaTeXFloat(t *testing.T) {
	table := Table{Header: []string{"Data set", "n", "Our time"}, Labels: 1, Rows: [][]Cell{Cells("a", "1", "2†")}}
	check.Mentions(t, table.LaTeXFloat("R² in %", "tab:a"), `\caption{R$^2$ in \%}`, `\label{tab:a}`, "{@{}lrr@{}}",
		`Data set & $n$ & \shortstack[r]{Our\\time} \\`, `2$^\dagger$`, `\end{table}`)
}

func TestNoTwoStylesLookAlike(t *testing.T) {
	points, lines := map[string]bool{}, map[string]bool{}
	for index := Reference; index < 49; index++ {
		s := styleOf(index)
		points[fmt.Sprintf("%v %#v", s.color, s.marker)], lines[fmt.Sprint(s.color, s.dashes)] = true, true
	}
	check.Equal(t, "kinds of point", len(points), 50)
	check.Equal(t, "kinds of line", len(lines), 50)
}

func TestUnusedStylesGoByName(t *testing.T) {
	a, b := Series{Name: "a", Style: Unused}, Series{Name: "b", Style: Unused}
	figure := Figure{Panels: []Panel{{Series: []Series{a, {Name: "c", Style: 7}}}, {Series: []Series{b, a}}}}
	var got []int
	for _, panel := range figure.styled().Panels {
		got = append(got, panel.Series[0].Style, panel.Series[1].Style)
	}
	check.Equal(t, "styles", fmt.Sprint(got), "[8 7 9 8]")
	check.Equal(t, "the caller's style", figure.Panels[0].Series[0].Style, Unused)
}

func TestALongTableSplitsItsGroups(t *testing.T) {
	table := Table{Header: []string{"name", "a", "b", "c"}, Labels: 1, Rows: [][]Cell{Cells("x_1", "1", "2", strings.Repeat("3", 30))}}
	text := table.LaTeXLong([]string{"A", "B", "C%"}, []string{"time"})
	check.Equal(t, "tables", strings.Count(text, `\endhead`), 2)
	check.Mentions(t, text, `x\_1 & 1 & 2 \\`, `x\_1 & 333`, `\multicolumn{1}{c}{C\%}`)
}
