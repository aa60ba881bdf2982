package main

import (
	"math"
	"strings"
	"testing"

	"github.com/nrlalm/nrlalm/datasets"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/methods"
	"github.com/nrlalm/nrlalm/internal/check"
)

// verdicts judges made-up curves that agree with the paper, after a change. It returns
// the first letter of each verdict.
func verdicts(t *testing.T, repeats int, change func(*checkpoint)) string {
	t.Helper()
	var rows []checkpoint
	finals := map[methods.Name]float64{methods.NRLALM: 1.27e-3, methods.SOC: 1.27e-3, methods.SSQP: 4.66e-3, methods.MLALM: 0.09}
	for method, final := range finals {
		for i := range repeats * (intervals + 1) {
			row := checkpoint{
				DataSet: harness.DataSet{Name: "mnist", Origin: datasets.Official},
				Method:  method, Repeat: i % repeats, Index: i / repeats,
				RMinSq: final, Feasibility: 1e-7, Stationarity: math.Sqrt(final),
			}
			change(&row)
			rows = append(rows, row)
		}
	}
	contests, err := contestsOf(rows)
	check.OK(t, err)
	var letters strings.Builder
	for _, claim := range contests[0].judge() {
		letters.WriteByte(claim.Verdict[0])
	}
	return letters.String()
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
	check.Equal(t, "nine repeats", verdicts(t, 9, func(*checkpoint) {}), "nnnnnnn")
	check.Equal(t, "a stand-in", verdicts(t, 10, func(c *checkpoint) { c.Origin = datasets.Synthetic }), "nnnnnnn")
	check.Equal(t, "SOC ends 2.1 times higher", verdicts(t, 10, scale(methods.SOC, 16, 2.1)), "drdrrrd")
	check.Equal(t, "SOC 4% apart", verdicts(t, 10, scale(methods.SOC, 5, 1.04)), "rrrrrrr")
	check.Equal(t, "SOC 6% apart", verdicts(t, 10, scale(methods.SOC, 5, 1.06)), "rrrrrrd")
	check.Equal(t, "S-SQP ends 26% higher", verdicts(t, 10, scale(methods.SSQP, 16, 1.26)), "rdrrrrr")
	check.Equal(t, "MLALM leads once", verdicts(t, 10, scale(methods.MLALM, 1, 0.01)), "rrrrdrr")
	check.Equal(t, "a failed run", verdicts(t, 10, scale(methods.NRLALM, 16, math.NaN())), "drdrdrd")
	check.Equal(t, "‖c‖ too large", verdicts(t, 10, func(c *checkpoint) { c.Feasibility = 2.1e-6 }), "rrrrrdr")
}

func TestTuningAvoidsASettingThatFailedOnce(t *testing.T) {
	trials := []trial{{Multiple: 1, RMinSq: 0.1}, {Multiple: 1, RMinSq: math.NaN()},
		{Multiple: 4, RMinSq: 3}, {Multiple: 16, RMinSq: 2}}
	check.Equal(t, "choice", bestMultiple(trials), 16)
}
