package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/claims"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
)

func resultOf(program string, said harness.Answer, list ...claims.Claim) result {
	return result{harness.Folder{Manifest: harness.Manifest{Program: program}}, harness.Page{Answer: said, Claims: list}}
}

func TestAnswerForFigure51(t *testing.T) {
	holds, differs := claims.Claim{ID: "a", Verdict: claims.Reproduced}, claims.Claim{ID: "b", Verdict: claims.Differs}
	regions := resultOf("paramregion", harness.Answer{Text: "Nested."}, holds)
	for _, c := range []struct {
		results []result
		want    string
	}{
		{nil, "[] Not run. | make fig-mechanism"},
		{[]result{regions}, "[{reproduced 1 reproduced}] Nested. errororder has not run. | make fig-mechanism"},
		{
			[]result{regions, resultOf("errororder", harness.Answer{Text: "Order 3.", Command: "make more"}, differs, differs)},
			"[{differs 2 differ} {reproduced 1 reproduced}] Nested. Order 3. | make more",
		},
		{ // of format 1
			[]result{resultOf("paramregion", harness.Answer{}, holds), resultOf("errororder", harness.Answer{}, differs)},
			"[{differs 1 differs} {reproduced 1 reproduced}] What differs: b. | ",
		},
	} {
		a := questions[0].answer(c.results)
		check.Equal(t, "answer", fmt.Sprint(a.Counts(), " ", a.Text, " | ", a.Command), c.want)
	}
}

func TestTheAnswersAlwaysFitTheClosingLines(t *testing.T) {
	var r report
	for _, q := range questions {
		r.Answers = append(r.Answers, q.answer(nil))
	}
	for i := range 20 {
		r.Headlines = append(r.Headlines, headline{Text: fmt.Sprint("finding ", i)})
	}
	lines := r.closing("results")
	check.Equal(t, "lines", len(lines), closingLines)
	check.Mentions(t, strings.Join(lines, "\n"), "Figure 5.1", "Theory", "finding 4", "15 more findings", "Report: ")
}

func TestTheNextCommandKeepsToTheFolder(t *testing.T) {
	for _, c := range [][3]string{
		{"make data reproduce", "./results", "make data reproduce"},
		{"make data reproduce", "/runs/one", "make data reproduce OUT=/runs/one"},
		{"make redraw", "my $run", "make redraw OUT='my $$run'"},
		{"make redraw OUT=other", "run", "make redraw OUT=other"},
		{"bin/theory", "run", "bin/theory"},
	} {
		check.Equal(t, "command", inFolder(c[0], c[1]), c[2])
	}
}
