package stochbudget

import (
	"fmt"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/solvers"
)

// statements holds the numbers of the paper's Section 5.3 for one set. They are only
// ever compared with.
type statements struct {
	name                                     string
	final, baseline, reduction, stationarity float64
}

var published = []statements{
	{"covtype", 1.95e-4, 9.22e-4, 4.7, 1.37e-2},
	{"mnist", 1.27e-3, 4.66e-3, 3.7, 3.48e-2},
}

// The methods that a claim names. It depends on no others.
var (
	proposedMethods = []methods.Name{methods.NRLALM, methods.SOC}
	baselineMethods = []methods.Name{methods.MLALM, methods.SSQP}
	allMethods      = slices.Concat(proposedMethods, baselineMethods)
)

func (c contest) conditions(named []methods.Name) harness.Conditions {
	conditions := harness.OnData(c.Origin)
	for _, method := range named {
		runs := c.curves[method][intervals]
		conditions.Changed(methods.Changes(c.used, method))
		conditions.VoidIf(len(runs) == 0, "no "+method.Label())
		conditions.DepartIf(0 < len(runs) && len(runs) < paperRepeats, "fewer than 10 repeats")
		for _, run := range runs { // a limit of this machine says nothing of the paper
			conditions.VoidIf(run.Status == solvers.OutOfMemory, method.Label()+" ran out of memory")
		}
	}
	return conditions
}

// proposed returns the means of NR-LALM and NR-LALM+SOC at checkpoint i.
func (c contest) proposed(i int, quantity func(checkpoint) float64) (plain, corrected float64) {
	return c.curves[methods.NRLALM].mean(i, quantity), c.curves[methods.SOC].mean(i, quantity)
}

func (c contest) bestBaseline(i int) float64 {
	return min(c.curves[methods.MLALM].mean(i, rMinSq), c.curves[methods.SSQP].mean(i, rMinSq))
}

func (c contest) judge() []harness.Claim {
	for _, paper := range published {
		if paper.name == c.Name && c.Origin != datasets.User {
			return c.judgeAgainst(paper)
		}
	}
	return nil
}

func (c contest) judgeAgainst(paper statements) []harness.Claim {
	claim := func(named []methods.Name, id, statement, published, measured, rule string, holds bool) harness.Claim {
		return harness.Claim{
			ID: id + "-" + c.Name, Claim: c.Title() + ": " + statement, Published: published, Measured: measured, Rule: rule,
		}.Under(c.conditions(named), holds)
	}
	// A number that the paper gives for the proposed methods must hold for each.
	both := func(named []methods.Name, id, statement, format string, published, plain, corrected float64) harness.Claim {
		return claim(named, id, statement, fmt.Sprintf(format, published),
			fmt.Sprintf(format+"; with SOC "+format, plain, corrected),
			"within a factor 2", harness.WithinFactor(plain, published, 2) && harness.WithinFactor(corrected, published, 2),
		).Printed(format, published, plain, corrected)
	}

	ahead, gap := 0, 0.0
	for i := 1; i <= intervals; i++ {
		plain, corrected := c.proposed(i, rMinSq)
		if gap = max(gap, math.Abs(corrected/plain-1)); max(plain, corrected) < c.bestBaseline(i) {
			ahead++
		}
	}
	final, finalSOC := c.proposed(intervals, rMinSq)
	stationary, stationarySOC := c.proposed(intervals, stationarity)
	violation, violationSOC := c.proposed(intervals, feasibility)
	baseline := c.bestBaseline(intervals)
	return []harness.Claim{
		both(proposedMethods, "final-mean", "final mean R²min of the proposed methods", "%.2e", paper.final, final, finalSOC),
		claim(baselineMethods, "best-baseline", "final mean R²min of the best baseline",
			fmt.Sprintf("%.2e", paper.baseline), fmt.Sprintf("%.2e", baseline),
			"within 25%", math.Abs(baseline/paper.baseline-1) <= 0.25).Printed("%.2e", paper.baseline, baseline),
		both(allMethods, "reduction", "reduction from the best baseline", "%.1f", paper.reduction, baseline/final, baseline/finalSOC),
		both(proposedMethods, "stationarity", "final mean stationarity", "%.2e", paper.stationarity, stationary, stationarySOC),
		claim(allMethods, "ahead", "both proposed methods lead both baselines at every checkpoint",
			"16 of 16", fmt.Sprintf("%d of 16", ahead), "exact, by checkpoint index", ahead == intervals),
		claim(proposedMethods, "feasibility", "final mean ‖c‖", "< 1e-6", fmt.Sprintf("%.1e; with SOC %.1e", violation, violationSOC),
			"within a factor 2", max(violation, violationSOC) < 2e-6),
		claim(proposedMethods, "coincide", "the two proposed curves nearly coincide", "nearly coincide",
			fmt.Sprintf("at most %.2g%% apart", 100*gap),
			"within 5% at every checkpoint", gap <= 0.05),
	}
}
