package report

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// question is one of the things that a reader asks of the paper.
type question struct {
	topic string
	// anchor is where the report goes into it.
	anchor   string
	programs []string
	// command runs those programs.
	command string
}

var questions = []question{
	{MechanismTopic, "figure-5.1", []string{"paramregion", "errororder"}, MechanismCommand},
	{"Table 5.1", "libsvmtiming-1", []string{"libsvmtiming"}, "make table-libsvm"},
	{"Figure 5.2", "stochbudget-1", []string{"stochbudget"}, "make fig-stochastic"},
	{"Theory", string(harness.Theory), []string{"theory"}, "make reproduce ARGS='-only theory'"},
}

// answer is a question's line on the first screen, and the claims behind it.
type answer struct {
	harness.Answer
	// Anchor is empty if nothing has run.
	Anchor string
	Claims []harness.Claim
}

func (q question) answer(results []result) answer {
	a := answer{Answer: harness.Answer{Topic: q.topic}}
	var said []harness.Answer
	var unanswered []harness.Claim
	var absent []string
	for _, program := range q.programs {
		i := slices.IndexFunc(results, func(r result) bool { return r.Manifest.Program == program })
		if i < 0 {
			absent = append(absent, program)
			continue
		}
		page := results[i].page
		if results[i].IsGrid() { // which has no Figure 5.1, and its own figure first
			q.anchor = results[i].anchor(0)
		}
		if a.Anchor, a.Claims = q.anchor, append(a.Claims, page.Claims...); page.Answer.Text != "" {
			said = append(said, page.Answer)
		} else {
			unanswered = append(unanswered, page.Claims...)
		}
	}
	switch {
	case len(absent) == len(q.programs):
		said = []harness.Answer{{Text: "Not run.", Command: q.command}}
	case len(said) == 0 || len(unanswered) > 0:
		said = append(said, answerFromClaims(unanswered))
	}
	if 0 < len(absent) && len(absent) < len(q.programs) {
		said = append(said, harness.Answer{Text: strings.Join(absent, " and ") + " has not run.", Command: q.command})
	}
	for _, own := range said {
		if a.Text = strings.TrimSpace(a.Text + " " + own.Text); own.Command != "" {
			a.Command, a.Cost = own.Command, own.Cost
		}
	}
	return a
}

// answerFromClaims stands in for the answer that a page of format 1 lacks.
func answerFromClaims(list []harness.Claim) harness.Answer {
	if len(list) == 0 {
		return harness.Answer{Text: "This run bears on none of the paper's claims."}
	}
	var sentences, reasons []string
	if differing := withVerdict(list, harness.Differs); len(differing) > 0 {
		sentences = append(sentences, fmt.Sprintf("What differs: %s.", firstFew(
			record.Column(differing, func(c harness.Claim) string { return c.ID }))))
	}
	for _, c := range withVerdict(list, harness.NotTested) {
		reasons = append(reasons, strings.Split(c.Note, "; ")...)
	}
	if len(reasons) == 0 {
		return harness.Answer{Text: cmp.Or(strings.Join(sentences, " "), "Every claim meets its rule.")}
	}
	groups := record.GroupBy(reasons, func(reason string) string { return reason })
	slices.SortStableFunc(groups, func(a, b record.Group[string, string]) int { return len(b.Rows) - len(a.Rows) })
	commonest := record.Column(groups, func(g record.Group[string, string]) string { return g.Key })
	sentences = append(sentences, fmt.Sprintf("What stands in the way of a verdict: %s.", firstFew(commonest)),
		"An earlier version drew this page, and a redraw says how to test the rest.")
	return harness.Answer{Text: strings.Join(sentences, " "), Command: "make redraw"}
}

func firstFew(items []string) string {
	const few = 3
	if len(items) > few {
		items = append(items[:few:few], fmt.Sprintf("and %d more", len(items)-few))
	}
	return strings.Join(items, "; ")
}

func withVerdict(list []harness.Claim, verdict harness.Verdict) []harness.Claim {
	return record.Where(list, func(c harness.Claim) bool { return c.Verdict == verdict })
}

// byVerdict returns the claims that differ, then those that hold, then the others.
func byVerdict(list []harness.Claim) []harness.Claim {
	return slices.Concat(withVerdict(list, harness.Differs), withVerdict(list, harness.Reproduced), withVerdict(list, harness.NotTested))
}

// count is how many claims have one verdict.
type count struct {
	Verdict harness.Verdict
	Text    string
}

// Counts returns the verdicts that occur, those that differ first.
func (a answer) Counts() []count {
	groups := record.GroupBy(byVerdict(a.Claims), func(c harness.Claim) harness.Verdict { return c.Verdict })
	return record.Column(groups, func(g record.Group[harness.Verdict, harness.Claim]) count {
		word := strings.ReplaceAll(string(g.Key), "-", " ")
		if g.Key == harness.Differs && len(g.Rows) > 1 {
			word = "differ"
		}
		return count{g.Key, fmt.Sprint(len(g.Rows), " ", word)}
	})
}

// headline is a finding of the audit, and where the report shows it.
type headline struct{ Text, Anchor string }

// headlines returns the audit's findings. A page of format 1 marks none, so its first
// finding serves.
func (r result) headlines() (list []headline) {
	for i, s := range r.page.Sections {
		if s.Headline != "" && s.Part != harness.Beyond {
			list = append(list, headline{s.Headline, r.anchor(i)})
		}
	}
	first := slices.IndexFunc(r.page.Sections, func(s harness.Section) bool { return s.Part == harness.Audit && s.Finding != "" })
	if list == nil && r.page.Answer == (harness.Answer{}) && first >= 0 {
		list = []headline{{r.page.Sections[first].Finding, r.anchor(first)}}
	}
	return list
}
