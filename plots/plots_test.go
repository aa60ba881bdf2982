package plots

import (
	"io"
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

	figure.Panels[0].Title = "漢"
	check.Fails(t, figure.writePDF(io.Discard), "the font has no")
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
