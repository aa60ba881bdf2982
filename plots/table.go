package plots

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/nrlalm/nrlalm/internal/atomicfile"
)

// Table is a grid of text. Each format escapes it, so a cell is never markup.
type Table struct {
	Header []string
	// Labels is the number of leading columns that hold text, not numbers.
	Labels int
	Rows   [][]Cell
	Notes  []string
}

// Cell is one entry of a table.
type Cell struct {
	Text string
	Bold bool `json:",omitempty"`
}

// Cells returns plain cells with the given texts.
func Cells(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// Markdown returns the table in GitHub's Markdown.
func (t Table) Markdown() string {
	var out strings.Builder
	row := func(cells []Cell) {
		fmt.Fprintf(&out, "| %s |\n", joinCells(cells, " | ", "**%s**", escapeMarkdown))
	}
	row(Cells(t.Header...))
	fmt.Fprintf(&out, "|%s%s\n", strings.Repeat(":--|", t.Labels), strings.Repeat("--:|", len(t.Header)-t.Labels))
	for _, cells := range t.Rows {
		row(cells)
	}
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "\n%s\n", escapeMarkdown(note))
	}
	return out.String()
}

// LaTeX returns the table as a tabular, with its notes below. It needs the packages
// booktabs and graphicx.
func (t Table) LaTeX() string {
	var out strings.Builder
	out.WriteString("% Needs \\usepackage{booktabs,graphicx}.\n")
	fmt.Fprintf(&out, "\\noindent\\resizebox{\\linewidth}{!}{\\setlength{\\tabcolsep}{3pt}%%\n\\begin{tabular}{%s%s}\n\\toprule\n",
		strings.Repeat("l", t.Labels), strings.Repeat("r", len(t.Header)-t.Labels))
	headings := make([]string, len(t.Header))
	for i, heading := range t.Header { // a word a line, to keep the columns narrow
		headings[i] = `\shortstack{` + strings.ReplaceAll(escapeLaTeX(heading), " ", `\\`) + "}"
	}
	fmt.Fprintf(&out, "%s \\\\\n\\midrule\n", strings.Join(headings, " & "))
	for _, cells := range t.Rows {
		fmt.Fprintf(&out, "%s \\\\\n", joinCells(cells, " & ", `\textbf{%s}`, escapeLaTeX))
	}
	out.WriteString("\\bottomrule\n\\end{tabular}}\n")
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "\n\\noindent{\\footnotesize %s\\par}\n", escapeLaTeX(note))
	}
	return out.String()
}

// WriteCSV writes the header and rows. Text that a spreadsheet would run as a
// formula gets a leading apostrophe.
func (t Table) WriteCSV(w io.Writer) error {
	var records [][]string
	for _, cells := range append([][]Cell{Cells(t.Header...)}, t.Rows...) {
		record := make([]string, len(cells))
		for i, cell := range cells {
			record[i] = cell.Text
			if _, err := strconv.ParseFloat(cell.Text, 64); err != nil && strings.IndexAny(cell.Text, "=+-@\t\r") == 0 {
				record[i] = "'" + cell.Text
			}
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Save writes the table to stem.csv, stem.md and stem.tex.
func (t Table) Save(stem string) error {
	if err := atomicfile.Write(stem+".csv", t.WriteCSV); err != nil {
		return err
	}
	if err := atomicfile.WriteBytes(stem+".md", []byte(t.Markdown())); err != nil {
		return err
	}
	return atomicfile.WriteBytes(stem+".tex", []byte(t.LaTeX()))
}

func joinCells(cells []Cell, separator, boldFormat string, escape func(string) string) string {
	texts := make([]string, len(cells))
	for i, cell := range cells {
		if texts[i] = escape(cell.Text); cell.Bold {
			texts[i] = fmt.Sprintf(boldFormat, texts[i])
		}
	}
	return strings.Join(texts, separator)
}

var markdownSpecial = regexp.MustCompile("[\\\\`*_\\[\\]<>|&~$#]")

func escapeMarkdown(text string) string {
	return markdownSpecial.ReplaceAllString(printable(text), `\$0`)
}

func escapeLaTeX(text string) string { return latexEscaper.Replace(printable(text)) }

// After a line break, [ and * would be taken for its arguments.
var latexEscaper = strings.NewReplacer(
	`\`, `\textbackslash{}`, "{", `\{`, "}", `\}`, "$", `\$`, "&", `\&`, "#", `\#`, "%", `\%`, "_", `\_`,
	"^", `\textasciicircum{}`, "~", `\textasciitilde{}`, "<", "$<$", ">", "$>$", "|", "$|$", "[", "{[}", "*", "{*}", "`", "{}`",
	"²", "$^2$", "≤", `$\le$`, "≥", `$\ge$`, "×", `$\times$`, "÷", `$\div$`, "−", "$-$", "–", "--", "∞", `$\infty$`,
	"≈", `$\approx$`, "‖", `$\|$`, "β", `$\beta$`, "ρ", `$\rho$`, "λ", `$\lambda$`, "Δ", `$\Delta$`, "Λ", `$\Lambda$`,
)
