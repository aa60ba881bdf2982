package report

import (
	"fmt"
	"path/filepath"
	"strings"
	"text/tabwriter"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// closingLines is how many lines at the end of the output hold all the answers.
const closingLines = 15

// terminal returns the report in plain text. A terminal is read from its end, so the
// single claims come first and the answers last.
func (r report) terminal(in place) string {
	var text strings.Builder
	if tested := record.Where(byVerdict(r.Paper()), func(c harness.Claim) bool { return c.Verdict != harness.NotTested }); tested != nil {
		table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
		_, _ = fmt.Fprintln(table, "\nVERDICT\tCLAIM\tPUBLISHED\tMEASURED\tDIGITS\tNOTE") // a Builder takes any write
		for _, c := range tested {
			_, _ = fmt.Fprintf(table, "%s\t%s\t%s\t%s\t%s\t%s\n", c.Verdict, c.ID, c.Published, c.Measured, c.Digits(), c.Note)
		}
		_ = table.Flush()
	}
	text.WriteString("\n")
	if own := r.part(harness.Beyond).Claims; len(own) > 0 {
		fmt.Fprintf(&text, "Beyond the paper: %s.\n", harness.Beyond.Tally(own))
	}
	for _, a := range r.Beyond {
		fmt.Fprintf(&text, "%s (beyond the paper): %s\n", a.Topic, a.Text)
	}
	for _, a := range r.Guests {
		fmt.Fprintf(&text, "Your method: %s\n", a.Text)
	}
	if shown := r.Shown(); shown != "" {
		fmt.Fprintln(&text, shown)
	}
	fmt.Fprintf(&text, "The paper's experiments: %s.\n%s\n\n", harness.Tally(r.Paper()), r.Provenance())
	return text.String() + strings.Join(r.closing(in), "\n") + "\n"
}

func (r report) closing(in place) (lines []string) {
	add := func(label, text string) { lines = append(lines, fmt.Sprintf("%-12s%s", label, text)) }
	for _, a := range r.Answers {
		if counts := record.Column(a.Counts(), func(c count) string { return c.Text }); len(counts) > 0 {
			a.Text = strings.Join(counts, ", ") + ". " + a.Text
		}
		if add(a.Topic, a.Text); a.Command != "" {
			add("", "Next: "+in.complete(a.Command))
		}
		if a.Cost != "" {
			add("", a.Cost)
		}
	}
	findings := record.Column(r.Headlines, func(h headline) string { return h.Text })
	if room := closingLines - len(lines) - 1; len(findings) > room {
		findings = append(findings[:room-1], fmt.Sprintf("The report has %d more findings.", len(findings)-room+1))
	}
	for _, finding := range findings {
		add("Audit", finding)
	}
	return append(lines, "Report: "+filepath.Join(in.out, harness.ReportFile))
}
