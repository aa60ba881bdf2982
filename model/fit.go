package model

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/nrlalm/nrlalm/internal/ad/expr"
)

// Fit is a model's objective as a sum over residuals. Its methods set options, and make
// the result the objective again.
type Fit struct {
	m         *Model
	residuals Vector
	// weights is nil for ones, and threshold is 0 for plain squares.
	weights   []float64
	threshold float64
}

// Fit makes the sum of the squared residuals the objective, in place of any earlier one. The
// solution then has standard errors; see [Solution.StdErr].
func (m *Model) Fit(residuals ...Expr) Fit {
	if len(residuals) == 0 {
		m.fail(newMistake("Fit is given no residuals"))
	}
	for k, r := range residuals {
		if err := m.check(r); err != nil {
			m.fail(fmt.Errorf("residual %d: %w", k, err))
			break
		}
	}
	return Fit{m: m, residuals: slices.Clone(residuals)}.install()
}

// Weights gives each squared residual a weight, which is best 1/σ² for a reading with the
// standard deviation σ. Only their ratios matter. A weight of 0 leaves the residual out.
func (f Fit) Weights(weights ...float64) Fit {
	if len(weights) != len(f.residuals) {
		f.m.fail(newMistake("Weights is given %d values for %d residuals", len(weights), len(f.residuals)))
	} else if k := slices.IndexFunc(weights, func(w float64) bool { return w < 0 || !isFinite(w) }); k >= 0 {
		f.m.fail(newMistake("weight %d is %v", k, weights[k]))
	}
	f.weights = slices.Clone(weights)
	return f.install()
}

// Huber makes the fit robust against outliers. Beyond the threshold δ, a weighted residual r
// counts as 2δ|r| − δ² in place of r². The usual δ is 1.345 times the deviation of a good one.
func (f Fit) Huber(threshold float64) Fit {
	if f.threshold = threshold; threshold <= 0 || !isFinite(threshold) {
		f.m.fail(newMistake("Huber is given the threshold %v", threshold))
	}
	return f.install()
}

func (f Fit) install() Fit {
	m := f.m
	if m.err != nil {
		return f
	}
	op, second := expr.Pow, 2.0
	if f.threshold > 0 {
		op, second = expr.Huber, f.threshold
	}
	shared := m.addConst(second)
	m.Minimize(SumOver(len(f.residuals), func(k int) Expr {
		r, weight := f.residuals[k], 1.0
		if f.weights != nil {
			weight = f.weights[k]
		}
		if op == expr.Huber {
			r, weight = r.Times(math.Sqrt(weight)), 1
		}
		if r.m == nil {
			return Const(weight * op.Apply(r.value, second, 0))
		}
		return binary(op, r, shared).Times(weight)
	}))
	m.fit = &f
	return f
}

// mostPrinted is the number of variables that the table of a fit shows.
const mostPrinted = 50

// table describes a fit: each variable with its error, and what is left unexplained.
func (s *Solution) table() string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 3, ' ', 0)
	shown := Each(min(len(s.Result.X), mostPrinted), s.m.variable)
	spreads, err := s.spreads(shown)
	if err != nil {
		return fmt.Sprintf("objective %.8g, without standard errors: %v", s.Objective, err)
	}
	var notes []string
	_, _ = fmt.Fprintln(w, "variable\tvalue\tstd. error\t95% interval")
	for j, x := range shown {
		value, deviation := s.Result.X[j], spreads[j].stdErr()
		reach := s.errors.quantile(0.95) * deviation
		interval := fmt.Sprintf("%.6g to %.6g", value-reach, value+reach)
		if s.errors.space.isHeld(j) {
			interval = "held by a bound or constraint"
		}
		if fault := spreads[j].fault; fault != nil && !slices.Contains(notes, fault.Error()) {
			notes = append(notes, fault.Error())
		}
		_, _ = fmt.Fprintf(w, "%v\t%.6g\t%.4g\t%s\n", x, value, deviation, interval)
	}
	_ = w.Flush() // a Builder cannot fail
	if more := len(s.Result.X) - len(shown); more > 0 {
		fmt.Fprintf(&text, "and %d more variables\n", more)
	}
	fmt.Fprintf(&text, "RSS %.6g, with %d degrees of freedom", s.errors.rss, s.errors.freedom)
	return strings.Join(append([]string{text.String()}, notes...), "\n")
}
