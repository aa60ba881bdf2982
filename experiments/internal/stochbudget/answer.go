package stochbudget

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
)

// answer gives a sentence for each of the paper's sets, and the command for what is left.
func answer(contests []contest) harness.Answer {
	var sentences []string
	var fetch []string
	open := 0
	for _, paper := range published {
		i := slices.IndexFunc(contests, func(c contest) bool { return c.Name == paper.name && c.Origin != datasets.User })
		if i < 0 {
			sentences, fetch = append(sentences, paper.name+" was not run."), append(fetch, paper.name)
			open += len(contests[0].judgeAgainst(paper))
			continue
		}
		c := contests[i]
		list := c.judgeAgainst(paper)
		if sentences = append(sentences, c.outcome(list)); !c.Origin.Real() {
			fetch = append(fetch, paper.name)
		}
		open += len(record.Where(list, func(c harness.Claim) bool { return c.Verdict == harness.NotTested }))
	}
	a := harness.Answer{Topic: "Figure 5.2", Text: strings.Join(sentences, " ")}
	if contests[0].Origin == datasets.User {
		a.Text = "Not tested: this run was on a file of your own."
	}
	if open > 0 {
		entries := record.Where(datasets.Multiclass(), func(e datasets.Entry) bool { return slices.Contains(fetch, e.Name) })
		a.Command, a.Cost = "make fig-stochastic", harness.Cost(open, entries, "3 min of processor time")
	}
	if fetch != nil {
		a.Command = "make data DATASETS=" + strings.Join(fetch, ",") + " && " + a.Command
	}
	return a
}

// outcome sums up the claims on one set.
func (c contest) outcome(list []harness.Claim) string {
	count := func(verdict harness.Verdict, evidence harness.Evidence) int {
		return len(record.Where(list, func(c harness.Claim) bool { return c.Verdict == verdict && c.Evidence == evidence }))
	}
	hold, differ := count(harness.Reproduced, ""), count(harness.Differs, "")
	agree, disagree := count(harness.NotTested, harness.Agrees), count(harness.NotTested, harness.Disagrees)
	missing := strings.Join(c.conditions(allMethods).Departures, ", ")

	var text string
	switch {
	case hold == len(list):
		text = fmt.Sprintf("On %s all %d claims hold", c.Title(), hold)
	case hold+differ > 0:
		text = fmt.Sprintf("On %s %d of %d claims hold, %d not", c.Title(), hold, len(list), differ)
	case agree+disagree > 0:
		text = fmt.Sprintf("On %s %d of %d measurements agree", c.Title(), agree, agree+disagree)
	default:
		return fmt.Sprintf("%s is not tested: %s.", c.Name, missing)
	}
	final, _ := c.proposed(intervals, rMinSq)
	if rival := c.bestBaseline(intervals); record.Finite(final) && record.Finite(rival) {
		text += fmt.Sprintf(": NR-LALM's residual ends at %.2e, and the best rival's at %.2e", final, rival)
	}
	if missing != "" {
		text += " (not fully tested: " + missing + ")"
	}
	return text + "."
}
