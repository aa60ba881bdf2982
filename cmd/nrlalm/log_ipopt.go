package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/solvers"
)

// The parts of the log that have IPOPT's layout, for the programs that read it. A dash
// stands for what the method does not report.

const ipoptHeading = "iter    objective    inf_pr   inf_du lg(mu)  ||d||  lg(rg) alpha_du alpha_pr  ls"

func ipoptRow(it solvers.Iterate, f float64) string {
	mark := " "
	if strings.HasPrefix(it.Phase, "resto") {
		mark = "r"
	}
	return fmt.Sprintf("%4d%s%14.7e %8.2e %8.2e %5s %8s %5s %8s %9.2e %3d %s", it.K, mark, f, it.Residual.Feasibility, it.Residual.Stationarity,
		orDash("%.1f", it.Mu, math.Log10(it.Mu)), "-", orDash("%.1f", it.Beta, math.Log10(it.Beta)), "-",
		it.StepLength, min(it.K, it.Rejected+1), it.Phase)
}

// ipoptEnding gives the errors twice, as IPOPT does. Both columns are in the model's own units.
func ipoptEnding(a *driver.Answer, seconds float64) string {
	var text strings.Builder
	if e := a.Largest; !math.IsInf(e.Violation, 1) {
		for _, row := range []struct {
			label string
			value float64
		}{
			{"\nObjective...............", a.Objective},
			{"Dual infeasibility......", e.Stationarity},
			{"Constraint violation....", e.Violation},
			{"Complementarity.........", e.Complementarity},
			{"Overall NLP error.......", max(e.Stationarity, e.Violation, e.Complementarity)},
		} {
			fmt.Fprintf(&text, "%s: %24.16e %24.16[2]e\n", row.label, row.value)
		}
	}
	_, phrase := ipoptOutcome(a)
	fmt.Fprintf(&text, "\nTotal seconds in %s = %.3f\n\nEXIT: %s.\n", name, seconds, phrase)
	return text.String()
}
