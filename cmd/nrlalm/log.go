package main

import (
	"bufio"
	"fmt"
	"strings"
	"time"
	"unicode"

	"github.com/nrlalm/nrlalm/solvers"
)

// log prints the course of a solve. No line of it begins with a digit, because
// Pyomo's ipopt_v2 interface would read that as a row of IPOPT's table.
type log struct {
	out     *bufio.Writer
	model   *model
	options options
	// flushed is when the reader last saw the output.
	began, flushed time.Time
	// beforeFlush readies the program for what a reader may do next.
	beforeFlush func()
}

func newLog(out *bufio.Writer, model *model, o options, began time.Time, beforeFlush func()) *log {
	return &log{out: out, model: model, options: o, began: began, flushed: began, beforeFlush: beforeFlush}
}

// printf adds a line. Output that comes quickly is gathered into few writes.
func (l *log) printf(format string, args ...any) {
	_, _ = fmt.Fprintf(l.out, format+"\n", args...) // the writer keeps its error for the last flush
	if now := time.Now(); now.Sub(l.flushed) > 20*time.Millisecond || l.out.Available() < 256 {
		l.beforeFlush()
		_ = l.out.Flush()
		l.flushed = now
	}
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

func (l *log) heading(path string) {
	if l.options.printLevel < summaryLevel || l.options.wantSol&omitSummary != 0 {
		return
	}
	sense := "minimise"
	if l.model.Maximize {
		sense = "maximise"
	}
	l.printf("%s %s, method %s: %s %s, with %s and %s", name, version, l.options.method, sense, oneLine(path),
		count(len(l.model.Start), "variable"), count(l.model.problem.NumConstr, "constraint"))
}

func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprint(n, " ", noun)
}

func (l *log) iteration(it solvers.Iterate) {
	if l.options.printLevel < iterationLevel {
		return
	}
	if it.K%25 == 0 {
		l.printf("\niter        objective  infeasibility  stationarity  complementarity      beta  rejected")
	}
	r := it.Residual
	l.printf("#%-4d %15.8e %14.2e %13.2e %16.2e %9.1e %9d",
		it.K, l.model.asWritten(it.Point.F()), r.Feasibility, r.Stationarity, r.Complementarity, it.Beta, it.Rejected)
}

func (l *log) summary(end ending) {
	if l.options.printLevel >= summaryLevel && l.options.wantSol&omitSummary == 0 {
		l.printf("\nstatus       %s", oneLine(end.verdict))
		l.printf("objective    %.12g", l.model.asWritten(end.F))
		l.printf("violation    %.2e (at most %.0e when solved)", end.Violation, solvers.SolvedViolation)
		l.printf("KKT error    %.2e (at most %.0e when solved)", end.KKT, solvers.SolvedKKT)
		for _, fault := range l.model.faults(end) {
			l.printf("worst        %s", fault)
		}
		counts := end.Counts
		l.printf("iterations   %d", end.Iterations)
		l.printf("evaluations  %d f, %d gradient, %d c, %d Jacobian, %d Hessian",
			counts.Func, counts.Grad, counts.Constr, counts.Jac, counts.Hess)
		l.printf("seconds      %.3g", time.Since(l.began).Seconds())
	}
	if l.options.wantSol&printVariables != 0 {
		for j, x := range end.X {
			l.printf("variable     %s = %v", oneLine(l.model.VariableName(j)), x)
		}
	}
	if l.options.wantSol&printDuals != 0 {
		for i, lambda := range end.Lambda {
			l.printf("dual         %s = %v", oneLine(l.model.ConstraintName(i)), l.model.asWritten(0-lambda))
		}
	}
}
