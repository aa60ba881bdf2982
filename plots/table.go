package plots

import (
	"encoding/csv"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/nrlalm/nrlalm/internal/safefile"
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

// LaTeX returns the table as a tabular, with its notes below. It shrinks if it is wider
// than the line, and needs the packages booktabs and graphicx.
func (t Table) LaTeX() string { return latexPreamble + t.tabular() }

// LaTeXFloat is LaTeX as a table environment, to paste into a paper. The label must be a
// plain word.
func (t Table) LaTeXFloat(caption, label string) string {
	return fmt.Sprintf("%s\\begin{table}[t]\n\\centering\n\\caption{%s}\n\\label{%s}\n\\smallskip\\small\n%s\\end{table}\n",
		latexPreamble, escapeLaTeX(caption), label, t.tabular())
}

// LaTeXLong returns the table in a form that breaks across pages, and needs the packages booktabs
// and longtable. After its first few columns it has the same ones for each group. Such a table
// cannot shrink, so the groups that do not fit the line follow in further tables.
func (t Table) LaTeXLong(groups, columns []string) string {
	var out strings.Builder
	out.WriteString("% Needs \\usepackage{booktabs,longtable}.\n\\begingroup\\scriptsize\\setlength{\\tabcolsep}{2.5pt}\n")
	shared := len(t.Header) - len(groups)*len(columns)
	next := shared
	for block := range slices.Chunk(groups, t.abreast(shared, columns)) {
		names, rules, headings := strings.Repeat("& ", shared-1), "", slices.Clone(t.Header[:shared])
		for _, group := range block {
			names += fmt.Sprintf(`& \multicolumn{%d}{c}{%s} `, len(columns), escapeLaTeX(group))
			rules += fmt.Sprintf(`\cmidrule(l){%d-%d}`, len(headings)+1, len(headings)+len(columns))
			headings = append(headings, columns...)
		}
		for i, heading := range headings {
			headings[i] = latexHeading(heading, true)
		}
		fmt.Fprintf(&out, "\\begin{longtable}{@{}%s%s@{}}\n\\toprule\n%s\\\\\n%s\n%s \\\\\n\\midrule\n\\endhead\n\\bottomrule\n\\endfoot\n",
			strings.Repeat("l", t.Labels), strings.Repeat("r", len(headings)-t.Labels), names, rules, strings.Join(headings, " & "))
		end := next + len(block)*len(columns)
		for _, cells := range t.Rows {
			fmt.Fprintf(&out, "%s \\\\\n", joinCells(slices.Concat(cells[:shared], cells[next:end]), " & ", `\textbf{%s}`, escapeLaTeX))
		}
		out.WriteString("\\end{longtable}\n")
		next = end
	}
	return out.String() + "\\endgroup\n" + t.latexNotes()
}

// abreast estimates how many groups of columns fit the line of LaTeX's article class.
func (t Table) abreast(shared int, columns []string) int {
	const line, character, gap = 345, 4.4, 5                         // in points, at \scriptsize
	widths := make([]float64, 1+(len(t.Header)-shared)/len(columns)) // of the shared columns, and of each group
	for j, heading := range t.Header {
		group := 0
		if j >= shared {
			group, heading = 1+(j-shared)/len(columns), columns[(j-shared)%len(columns)]
		}
		longest := utf8.RuneCountInString(heading)
		for _, cells := range t.Rows {
			longest = max(longest, utf8.RuneCountInString(cells[j].Text))
		}
		widths[group] += character*float64(longest) + gap
	}
	return max(1, int((line-widths[0])/slices.Max(widths[1:])))
}

const latexPreamble = "% Needs \\usepackage{booktabs,graphicx}.\n"

func (t Table) tabular() string {
	var out strings.Builder
	out.WriteString(`\noindent\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{\setlength{\tabcolsep}{4pt}%` + "\n")
	fmt.Fprintf(&out, "\\begin{tabular}{@{}%s%s@{}}\n\\toprule\n", strings.Repeat("l", t.Labels), strings.Repeat("r", len(t.Header)-t.Labels))
	headings := make([]string, len(t.Header))
	for i, heading := range t.Header {
		headings[i] = latexHeading(heading, i < t.Labels)
	}
	fmt.Fprintf(&out, "%s \\\\\n\\midrule\n", strings.Join(headings, " & "))
	for _, cells := range t.Rows {
		fmt.Fprintf(&out, "%s \\\\\n", joinCells(cells, " & ", `\textbf{%s}`, escapeLaTeX))
	}
	out.WriteString("\\bottomrule\n\\end{tabular}}\n")
	return out.String() + t.latexNotes()
}

func (t Table) latexNotes() string {
	var out strings.Builder
	for _, note := range t.Notes {
		fmt.Fprintf(&out, "\n\\smallskip\\noindent\\parbox{\\linewidth}{\\footnotesize %s}\n", escapeLaTeX(note))
	}
	return out.String()
}

// latexHeading sets a lone letter as a symbol. Over numbers it puts a word on a line, to
// keep the column narrow.
func latexHeading(heading string, overText bool) string {
	switch text := escapeLaTeX(heading); {
	case len(text) == 1 && unicode.IsLetter(rune(text[0])):
		return "$" + text + "$"
	case overText || !strings.Contains(text, " "):
		return text
	default:
		return `\shortstack[r]{` + strings.ReplaceAll(text, " ", `\\`) + "}"
	}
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
	if err := safefile.Write(stem+".csv", t.WriteCSV); err != nil {
		return err
	}
	if err := safefile.WriteBytes(stem+".md", []byte(t.Markdown())); err != nil {
		return err
	}
	return safefile.WriteBytes(stem+".tex", []byte(t.LaTeX()))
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
	"→", `$\to$`, "†", `$^\dagger$`, "₀", "$_0$", "∇", `$\nabla$`, "σ", `$\sigma$`, "ε", `$\varepsilon$`, "τ", `$\tau$`,
	"Φ", `$\Phi$`, "·", `$\cdot$`, "±", `$\pm$`, "κ", `$\kappa$`, "δ", `$\delta$`, "χ", `$\chi$`, "√", `$\surd$`,
)
