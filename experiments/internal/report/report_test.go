package report

import (
	"fmt"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/internal/check"
)

func resultOf(program string, said harness.Answer, list ...harness.Claim) result {
	return result{harness.Folder{Manifest: harness.Manifest{Program: program}}, harness.Page{Answer: said, Claims: list}}
}

func TestAnswerForFigure51(t *testing.T) {
	holds, differs := harness.Claim{ID: "a", Verdict: harness.Reproduced}, harness.Claim{ID: "b", Verdict: harness.Differs}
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
	lines := r.closing(place{out: "results", data: "data"})
	check.Equal(t, "lines", len(lines), closingLines)
	check.Mentions(t, strings.Join(lines, "\n"), "Figure 5.1", "Theory", "finding 4", "15 more findings", "Report: ")
}

func TestTheNextCommandKeepsToTheFolders(t *testing.T) {
	for _, c := range []struct {
		in            place
		command, want string
	}{
		{place{out: "./results", data: "data/"}, "make data reproduce", "make data reproduce"},
		{place{out: "results", data: "/sets"}, "make data && make reproduce", "make data DATA_DIR=/sets && make reproduce DATA_DIR=/sets"},
		{place{out: "my $run", data: "data"}, "make redraw", "make redraw OUT='my $$run'"},
		{place{out: "run", data: "data"}, "bin/theory", "bin/theory"},
		{
			place{"my $run", "/sets", true, "bin/"}, "make data fig-stochastic",
			"bin/fetchdata -data-dir /sets && bin/reproduce -only stochbudget -data-dir /sets -out 'my $run'",
		},
		{
			place{"run", "/sets", true, "/home/me/bin/"}.public(), `make deps && make data DATASETS=a,b && make table-libsvm PROFILE=paper ARGS="-x y=z"`,
			"fetchdata -datasets a,b && reproduce -only libsvmtiming -profile paper -x y=z",
		},
	} {
		check.Equal(t, "command", c.in.complete(c.command), c.want)
	}
}
