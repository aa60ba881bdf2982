package main

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/problems/ampl"
	"github.com/nrlalm/nrlalm/solvers"
)

// log prints the course of a solve. Only the rows of a table like IPOPT's begin with a
// digit, because Pyomo's ipopt_v2 interface reads any such line as one.
type log struct {
	*printer
	output output
	began  time.Time
	rows   int // of the table, so far
}

func openLog(o output, began time.Time, c console) (*log, error) {
	printer, err := openPrinter(o, c)
	return &log{printer: printer, output: o, began: began}, err
}

// oneLine keeps text from a file or an error from starting a line of its own.
func oneLine(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || unicode.IsSpace(r) {
			return ' '
		}
		return r
	}, text)
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (l *log) heading(path, method string, model *ampl.Model) {
	if l.output.wantSol&omitSummary != 0 {
		return
	}
	sense := "minimise"
	if model.Maximize {
		sense = "maximise"
	}
	if !l.output.noBanner {
		l.printf(summaryLevel, "%s %s, method %s: %s %s, with %s and %s", name, version, method, sense, oneLine(path),
			count(len(model.Start), "variable"), count(model.NumConstr(), "constraint"))
	}
	// Pyomo's has_linear_solver looks for these words, to learn whether the option may be given.
	if asked := l.output.linearSolver; asked != "" && slices.Contains(strings.Fields(linearSolvers), asked) {
		l.printf(summaryLevel, "running with linear solver %s-ldl, in place of %s", name, asked)
	}
}

func (l *log) iteration(model *ampl.Model, it solvers.Iterate) {
	if !l.shows(iterationLevel) {
		return
	}
	if it.Note != "" {
		l.printf(iterationLevel, "new round: %s", oneLine(it.Note))
	}
	if it.K%l.output.every != 0 {
		return
	}
	heading, row := ownHeading, ownRow
	if l.output.likeIPOPT {
		heading, row = ipoptHeading, ipoptRow
	}
	if l.rows%25 == 0 {
		l.printf(iterationLevel, "\n%s", heading)
	}
	l.rows++
	l.printf(iterationLevel, "%s", strings.TrimRight(row(it, driver.AsWritten(model, it.Point.F())), " "))
}

const ownHeading = "iter        objective  infeasibility  stationarity  complementarity       mu     step     beta  rejected  phase"

func ownRow(it solvers.Iterate, f float64) string {
	r := it.Residual
	return fmt.Sprintf("#%-4d %15.8e %14.2e %13.2e %16.2e %8s %8s %8s %9d  %s", it.K, f, r.Feasibility, r.Stationarity, r.Complementarity,
		orDash("%.1e", it.Mu, it.Mu), orDash("%.1e", it.StepLength, it.StepLength), orDash("%.1e", it.Beta, it.Beta), it.Rejected, it.Phase)
}

// orDash formats the value shown, or gives a dash if the method has no such quantity.
func orDash(format string, quantity, shown float64) string {
	if quantity == 0 {
		return "-"
	}
	return fmt.Sprintf(format, shown)
}

// summary ends the log. The model is nil if it has not been read.
func (l *log) summary(model *ampl.Model, a *driver.Answer) {
	summary := ""
	if l.output.wantSol&omitSummary == 0 && l.shows(summaryLevel) {
		summary = l.summaryText(a)
	}
	var values strings.Builder
	if l.output.wantSol&printVariables != 0 {
		for j, x := range a.X {
			fmt.Fprintf(&values, "variable     %s = %v\n", oneLine(model.VariableName(j)), x)
		}
	}
	if l.output.wantSol&printDuals != 0 {
		for i, lambda := range a.Lambda {
			fmt.Fprintf(&values, "dual         %s = %v\n", oneLine(model.ConstraintName(i)), driver.AsWritten(model, 0-lambda))
		}
	}
	l.finish(summary, values.String())
}

func (l *log) summaryText(a *driver.Answer) string {
	var text strings.Builder
	line := func(format string, args ...any) { fmt.Fprintf(&text, format+"\n", args...) }
	seconds := time.Since(l.began).Seconds()
	if l.output.forTool || l.output.likeIPOPT {
		line("\nNumber of Iterations....: %d", a.Iterations) // where Pyomo finds the count
	}
	line("\nstatus       %s", oneLine(a.Message))
	if !math.IsNaN(a.Objective) {
		line("objective    %.12g", a.Objective)
	}
	if !math.IsNaN(a.RelativeError) {
		line("error of x   %.0e (relative, estimated)", a.RelativeError)
	}
	if judged := !math.IsInf(a.Violation, 1); judged {
		line("violation    %.2e", a.Violation)
		line("KKT error    %.2e", a.KKT)
		line("own error    %.2e", a.Own)
	}
	for _, fault := range a.Faults {
		line("worst        %s", oneLine(fault))
	}
	line("iterations   %d", a.Iterations)
	if c := a.Counts; c != (solvers.Counts{}) {
		line("evaluations  %d f, %d gradient, %d c, %d Jacobian, %d Hessian", c.Func, c.Grad, c.Constr, c.Jac, c.Hess)
	}
	line("seconds      %.3g", seconds)
	if l.output.likeIPOPT {
		text.WriteString(ipoptEnding(a, seconds))
	}
	return text.String()
}
