package stochbudget

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/internal/check"
	"github.com/nrlalm/nrlalm/solvers"
)

// madeUp returns curves that agree with the paper, after a change.
func madeUp(t *testing.T, repeats int, change func(*checkpoint)) []contest {
	t.Helper()
	var rows []checkpoint
	finals := map[methods.Name]float64{methods.NRLALM: 1.27e-3, methods.SOC: 1.27e-3, methods.SSQP: 4.66e-3, methods.MLALM: 0.09}
	for method, final := range finals {
		for i := range repeats * (intervals + 1) {
			row := checkpoint{
				DataSet: harness.DataSet{Name: "mnist", Origin: datasets.Official},
				Method:  method, Repeat: i % repeats, Index: i / repeats,
				RMinSq: final, Feasibility: 1e-7, Stationarity: math.Sqrt(final), Status: solvers.BudgetSpent,
			}
			change(&row)
			rows = append(rows, row)
		}
	}
	contests, err := contestsOf(rows, nil)
	check.OK(t, err)
	return contests
}

// verdicts returns the first letter of each verdict, or + or - where there is evidence instead.
func verdicts(t *testing.T, repeats int, change func(*checkpoint)) string {
	t.Helper()
	var letters strings.Builder
	for _, claim := range madeUp(t, repeats, change)[0].judge() {
		letters.WriteString(map[harness.Evidence]string{"": string(claim.Verdict[0]), harness.Agrees: "+", harness.Disagrees: "-"}[claim.Evidence])
	}
	return letters.String()
}

func without(method methods.Name) func(*checkpoint) {
	return func(c *checkpoint) {
		if c.Method == method {
			c.Method = "another"
		}
	}
}

func TestVerdictRules(t *testing.T) {
	scale := func(method methods.Name, index int, factor float64) func(*checkpoint) {
		return func(c *checkpoint) {
			if c.Method == method && c.Index == index {
				c.RMinSq *= factor
			}
		}
	}
	// The claims: final mean, best baseline, reduction, stationarity, ahead, ‖c‖, coincide.
	check.Equal(t, "as published", verdicts(t, 10, func(*checkpoint) {}), "rrrrrrr")
	check.Equal(t, "nine repeats", verdicts(t, 9, func(*checkpoint) {}), "+++++++")
	check.Equal(t, "nine repeats, SOC 6% apart", verdicts(t, 9, scale(methods.SOC, 5, 1.06)), "++++++-")
	check.Equal(t, "an excerpt", verdicts(t, 10, func(c *checkpoint) { c.Origin = datasets.Excerpt }), "+++++++")
	check.Equal(t, "no MLALM", verdicts(t, 10, without(methods.MLALM)), "rnnrnrr")
	check.Equal(t, "no SOC", verdicts(t, 10, without(methods.SOC)), "nrnnnnn")
	check.Equal(t, "out of memory", verdicts(t, 10, func(c *checkpoint) { c.Status = solvers.OutOfMemory }), "nnnnnnn")
	check.Equal(t, "a stand-in", verdicts(t, 10, func(c *checkpoint) { c.Origin = datasets.Synthetic }), "nnnnnnn")
	check.Equal(t, "SOC ends 2.1 times higher", verdicts(t, 10, scale(methods.SOC, 16, 2.1)), "drdrrrd")
	check.Equal(t, "SOC 4% apart", verdicts(t, 10, scale(methods.SOC, 5, 1.04)), "rrrrrrr")
	check.Equal(t, "SOC 6% apart", verdicts(t, 10, scale(methods.SOC, 5, 1.06)), "rrrrrrd")
	check.Equal(t, "S-SQP ends 26% higher", verdicts(t, 10, scale(methods.SSQP, 16, 1.26)), "rdrrrrr")
	check.Equal(t, "MLALM leads once", verdicts(t, 10, scale(methods.MLALM, 1, 0.01)), "rrrrdrr")
	check.Equal(t, "a failed run", verdicts(t, 10, scale(methods.NRLALM, 16, math.NaN())), "drdrdrd")
	check.Equal(t, "‖c‖ too large", verdicts(t, 10, func(c *checkpoint) { c.Feasibility = 2.1e-6 }), "rrrrrdr")
}

func TestAnswer(t *testing.T) {
	both := func(change func(*checkpoint)) harness.Answer {
		contests := madeUp(t, 10, change)
		contests = append(contests, madeUp(t, 10, func(c *checkpoint) { c.Name, c.Origin = "covtype", datasets.Synthetic })...)
		return answer(contests)
	}
	got := both(func(*checkpoint) {})
	check.Mentions(t, got.Text, "On mnist all 7 claims hold", "4.66e-03", "1.27e-03", "covtype is not tested: synthetic stand-in")
	check.Equal(t, "command", got.Command, "make data DATASETS=covtype && make fig-stochastic")
	check.Mentions(t, got.Cost, "7 more", "about 8.6 MiB")
	check.Mentions(t, both(func(c *checkpoint) { c.Feasibility = 1 }).Text, "6 of 7 claims hold, 1 not")
	check.Mentions(t, answer(madeUp(t, 3, func(*checkpoint) {})).Text, "covtype was not run", "7 of 7 measurements agree", "fewer than 10")
}

func TestAFailedRunBlanksNeitherTheFigureNorTheAudit(t *testing.T) {
	contests := madeUp(t, 10, func(c *checkpoint) {
		if c.Method == methods.MLALM || c.Method == methods.SSQP && c.Repeat == 0 {
			if c.Status = solvers.NotFinite; c.Index == 3 {
				c.RMinSq = 1e200
			} else if c.Index > 3 {
				c.RMinSq = math.NaN()
			}
		}
	})
	series, final := contests[0].curves[methods.SSQP].series(methods.SSQP)
	check.Equal(t, "final mean", final, "S-SQP 4.66e-03 (1 of 10 runs failed)")
	check.AllNear(t, "S-SQP's curve", series.Y, slices.Repeat([]float64{4.66e-3}, intervals+1), 1e-15)
	series, final = contests[0].curves[methods.MLALM].series(methods.MLALM)
	check.Equal(t, "final mean", final, "MLALM none (10 of 10 runs failed)")
	check.AllNear(t, "MLALM's curve", series.Y, []float64{0.09, 0.09, 0.09}, 1e-15)

	folder, set := harness.Folder{Dir: t.TempDir()}, contests[0].DataSet
	check.OK(t, record.Write(folder.Path(tuningFile), []trial{
		{DataSet: set, Method: methods.NRLALM, Phase: measuring, Multiple: 1, Status: solvers.BudgetSpent, RMinSq: 4},
		{DataSet: set, Method: methods.SSQP, Phase: measuring, Multiple: 1, Status: solvers.BudgetSpent, RMinSq: 2},
		{DataSet: set, Method: methods.SSQP, Phase: measuring, Multiple: 1, Status: solvers.NotFinite, RMinSq: math.NaN()},
	}))
	sections, err := auditSections(folder, contests)
	check.OK(t, err)
	check.Mentions(t, sections[0].Finding, "0.5 times", "S-SQP (1 of 2 runs failed)")
	check.Mentions(t, sections[0].Headline, "S-SQP", "0.50 times as high on mnist")
	check.Mentions(t, sections[1].Finding, "3.67 times", "S-SQP (1 of 10 runs failed)")
}

func TestTuningPrefersFewerFailures(t *testing.T) {
	done := func(multiple, final float64) trial {
		return trial{Multiple: multiple, RMinSq: final, Status: solvers.BudgetSpent}
	}
	broke := func(multiple float64) trial {
		return trial{Multiple: multiple, RMinSq: math.NaN(), Status: solvers.NotFinite}
	}
	check.Equal(t, "choice", bestMultiple([]trial{done(1, 0.1), broke(1), done(4, 3), done(16, 2)}), 16)
	check.Equal(t, "choice when all fail", bestMultiple([]trial{broke(1), broke(1), done(4, 3), broke(4)}), 4)
}
