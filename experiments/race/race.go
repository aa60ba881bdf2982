// Package race enters a method of your own in the paper's experiments, from your own module.
//
// Call [Table] or [Figure] from main. The program is then libsvmtiming or stochbudget, with
// all their flags and your method beside the paper's, and it ends by writing the report.
// Your method enters every table, figure and audit that compares methods, and no claim.
package race

import (
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
	"github.com/nrlalm/nrlalm/experiments/internal/stochbudget"
	"github.com/nrlalm/nrlalm/solvers"
)

// Method is a method that uses exact gradients.
type Method struct {
	// Name stands for it in flags, files and figures: a lower-case letter, and then those,
	// digits and _+-.
	Name string
	// New returns the method for one run. It may be called from several goroutines at once.
	// The tuning audit tries a grid of whichever of Rho and Beta it reads.
	New func(Settings) solvers.Method
}

// Table makes Table 5.1 with the methods in it, and exits on an error. Each timed run starts
// the program afresh and does its work in this call, so main should do little before it.
func Table(own ...Method) {
	guests := record.Column(own, func(m Method) methods.Exact {
		return methods.NewExact(methods.Name(m.Name), func(r *settings.Reader) solvers.Method { return required(m.New(Settings{r})) })
	})
	program := libsvmtiming.Program(guests...)
	program.Report = report.Write
	program.Main()
}

// StochasticMethod is a method that uses sampled gradients.
type StochasticMethod struct {
	// Name is as in [Method].
	Name string
	// New returns the method for one run, and the number of steps that it will give to
	// Run.PlanSamples. A run that spends more than the budget fails. The tuning audit tries
	// multiples of the first setting that New reads, from 1/16 to 16.
	//
	// It may be called from several goroutines at once. It is also called before any data
	// is read, with made-up numbers, to learn its settings.
	New func(Settings, Contest) (method solvers.Method, steps int)
}

// Contest is what a stochastic method may know beforehand.
type Contest struct {
	// Budget is the number of sampled gradients that it may spend.
	Budget int
	// Rows is the number of terms in f, and Classes that of constraints.
	Rows, Classes int
	// GradientBound bounds the gradient of every term, and Lipschitz is a Lipschitz constant
	// of each gradient.
	GradientBound, Lipschitz float64
}

// Figure makes Figure 5.2 with the methods in it, and exits on an error.
func Figure(own ...StochasticMethod) {
	guests := record.Column(own, func(m StochasticMethod) methods.Sampled {
		return methods.NewSampled(methods.Name(m.Name), func(r *settings.Reader, c methods.Contest) (solvers.Method, int) {
			method, steps := m.New(Settings{r}, Contest(c))
			return required(method), steps
		})
	})
	program := stochbudget.Program(guests...)
	program.Report = report.Write
	program.Main()
}

// required keeps a nil method from meaning Auto, which would then run under the guest's name.
func required(method solvers.Method) solvers.Method {
	if method == nil {
		return missing{}
	}
	return method
}

type missing struct{}

func (missing) Solve(*solvers.Run) error {
	return solvers.Fail(solvers.Invalid, "New returned no method")
}

// Settings gives a method its numbers. Reading one also declares it, so that -set changes
// it, -list-settings shows it and the manifest records it. Read each one on every call of New.
type Settings struct{ reader *settings.Reader }

// Rho returns the setting rho, the penalty ρ. It is 100 unless changed, as in Table 5.1.
func (s Settings) Rho() float64 { return s.reader.Float(methods.RhoSetting) }

// Beta returns the setting beta, the first proximal coefficient β. It is 10 unless changed.
func (s Settings) Beta() float64 { return s.reader.Float(methods.BetaSetting) }

// Positive returns a setting of the method's own. Its name is a lower-case letter, and then
// those, digits and _.
func (s Settings) Positive(name string, byDefault float64, meaning string) float64 {
	return s.reader.Float(settings.Positive(name, byDefault, meaning))
}

// Count is Positive for a whole number.
func (s Settings) Count(name string, byDefault int, meaning string) int {
	return s.reader.Int(settings.Count(name, byDefault, 1, 1e9, meaning))
}
