package main

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/plots"
)

// numbered is a numbered statement of the paper.
type numbered struct {
	name, says string
	// checks are the IDs of the claims that bear on it. An assumption or a definition has none.
	checks []string
	// remark says why a run cannot check it, or what the checks leave open.
	remark string
}

const defines = "It only names a term."

var paper = []numbered{
	{"Assumption 2.1", "f and c are smooth, and the constraints independent, on a region", nil,
		"It is about every point of the region. The test problems meet it by construction."},
	{"Definition 2.2", "an approximate solution", nil, defines},
	{"Assumption 2.3", "four inequalities on the parameters, and a bound on the start", nil,
		"It is a condition and no claim. The certificates evaluate it before each monitored run."},
	{"Proposition 2.4", "such parameters exist", []string{"construction"}, "The proof's recipe is followed for one problem."},
	{"Assumption 2.5", "the region holds a level set", nil, "On the test problems the region is the whole space."},
	{"Lemma 2.6", "steps and multipliers are bounded", []string{"monitor-step", "monitor-multiplier"}, ""},
	{"Lemma 2.7", "each step lowers the augmented Lagrangian", []string{"monitor-primal-descent"}, ""},
	{"Lemma 2.8", "the steps bound the change of the multiplier", []string{"monitor-multiplier-change"}, ""},
	{"Theorem 2.9", "a Lyapunov function falls", []string{"monitor-descent"}, ""},
	{"Theorem 2.10", "the iterates stay in the level set", []string{"monitor-level", "monitor-feasibility"}, ""},
	{"Lemma 2.11", "the steps bound the residual", []string{"monitor-residual"}, ""},
	{"Theorem 2.12", "the mean residual falls as 1/K in K steps", []string{"monitor-rate"}, ""},
	{"Theorem 2.13", "the path has finite length", []string{"monitor-length"}, "A finite run shows only that the length levels off."},
	{"Assumption 3.1", "sampled gradients are unbiased, with bounded variance", nil, "The test problem's noise is built to meet it."},
	{"Definition 3.2", "an approximate solution in expectation", nil, defines},
	{"Lemma 3.3", "the gradient estimate has a bounded error", []string{"estimator-error"}, ""},
	{"Lemma 3.4", "that error bounds the steps", []string{"step-energy"}, ""},
	{"Lemma 3.5", "steps and errors bound the residual", []string{"stochastic-residual"}, ""},
	{"Theorem 3.6", "the expected residual falls as 1/K", []string{"stochastic-rate"}, ""},
	{"Theorem 3.7", "a run seldom leaves a level set", []string{"exit-probability"}, ""},
	{"Corollary 3.8", "restarts keep those rates", []string{"expected-attempts", "expected-residual", "expected-gradients"}, ""},
	{"Proposition 4.1", "the correction allows more parameters", []string{"scalar-fractions", "scalar-strict"},
		"This is its example. Figure 5.1(a) checks the inclusion on a grid."},
	{"Corollary 4.2", "the correction keeps the rates, and the finite length", []string{"soc-rate", "soc-length", "expected-residual"},
		"That is part (ii), which is run with Corollary 3.8. Parts (i) and (iii) have the checks soc-rate and soc-length."},
}

// standing returns the verdict on a result, from its claims, with the reasons for not-tested.
func (n numbered) standing(list []harness.Claim) (verdict harness.Verdict, reasons []string) {
	verdict = harness.Reproduced
	for _, id := range n.checks {
		claim := harness.Claim{Verdict: harness.NotTested, Note: "an earlier version made this run, without the check"}
		if i := slices.IndexFunc(list, func(c harness.Claim) bool { return c.ID == id }); i >= 0 {
			claim = list[i]
		}
		switch claim.Verdict {
		case harness.Differs:
			return harness.Differs, nil
		case harness.NotTested:
			if verdict = harness.NotTested; !slices.Contains(reasons, claim.Note) {
				reasons = append(reasons, claim.Note)
			}
		case harness.Reproduced:
		}
	}
	return verdict, reasons
}

// statementsSection lists every numbered statement, and sums up the results among them.
func statementsSection(list []harness.Claim) harness.Section {
	table := &plots.Table{Header: []string{"Statement", "Standing", "What it says", "Reason or limit"}, Labels: 4}
	words := map[harness.Verdict]string{harness.Reproduced: "checked: holds", harness.Differs: "checked: fails", harness.NotTested: "not tested"}
	count := map[harness.Verdict]int{}
	for _, n := range paper {
		word, remark := "not checkable by a run", n.remark
		if n.checks != nil {
			verdict, reasons := n.standing(list)
			word = words[verdict]
			count[verdict]++
			if text := strings.Join(reasons, "; "); text != "" {
				remark = strings.TrimSpace(strings.ToUpper(text[:1]) + text[1:] + ". " + remark)
			}
		}
		table.Rows = append(table.Rows, plots.Cells(n.name, word, n.says, remark))
	}
	results := record.Where(paper, func(n numbered) bool { return n.checks != nil })
	return harness.Section{
		Part: harness.Theory, Title: "Every numbered statement of the paper", Table: table,
		TableName: "table-statements", Data: []string{harness.ClaimsFile},
		Finding: fmt.Sprintf("The checks cover the paper's %d proved results: %d hold, %d fail and %d are not tested.",
			len(results), count[harness.Reproduced], count[harness.Differs], count[harness.NotTested]),
		Caption: "A run can refute a result but cannot prove it, so a result holds here if runs that could have refuted it did not. " +
			"The authors have formalized all of them in Lean 4, a language whose " +
			"proofs a machine checks (github.com/optpku/ReasBook). We have not run that check.",
	}
}
