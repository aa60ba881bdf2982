// Package race enters a method of your own in the paper's experiments or on problems of your own,
// from your own module.
//
// Call [Table], [Figure] or [Study] from main. The program is then libsvmtiming, stochbudget or cute, with
// all their flags and your method beside the paper's, and it ends by writing the report.
// Your method enters every table, figure and audit that compares methods, and no claim.
package race

import (
	"github.com/nrlalm/nrlalm/cmd/methods"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/experiments/internal/harness"
	"github.com/nrlalm/nrlalm/experiments/internal/libsvmtiming"
	"github.com/nrlalm/nrlalm/experiments/internal/record"
	"github.com/nrlalm/nrlalm/experiments/internal/report"
	"github.com/nrlalm/nrlalm/experiments/internal/runner"
	"github.com/nrlalm/nrlalm/experiments/internal/stochbudget"
	"github.com/nrlalm/nrlalm/model"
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
	run(libsvmtiming.Program(record.Column(own, Method.exact)...))
}

func (m Method) exact() methods.Exact {
	return methods.NewExact(methods.Name(m.Name), func(r *settings.Reader) solvers.Method { return required(m.New(Settings{r})) })
}

func run(program harness.Program) {
	program.Report = report.Write
	program.Main()
}

// Problem is one of your own. Give either Model or Functions. Each is called for many runs,
// perhaps from several goroutines at once, and must return a fresh copy of the same problem.
type Problem struct {
	// Name stands for it in flags, files and tables: letters, digits and ._+-.
	Name string
	// Model states it by its formulas, so that AMPL solvers can take it too.
	Model func() *model.Model
	// Functions states it by its functions and its start.
	Functions func() (problem solvers.Problem, start []float64)
}

// Study races the methods, and the built-in ones, on the problems, and exits on an error. With no
// problems, or with the flag -problems, it takes a folder of .nl files. As with [Table], each
// run starts the program afresh.
func Study(problems []Problem, own ...Method) {
	run(runner.Program(record.Column(problems, func(p Problem) runner.Problem { return runner.Problem(p) }), record.Column(own, Method.exact)...))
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
	run(stochbudget.Program(guests...))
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
