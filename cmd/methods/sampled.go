package methods

import (
	"math"

	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/mlalm"
	"github.com/nrlalm/nrlalm/solvers/ssqp"
)

// Contest is what a stochastic method may know beforehand.
type Contest struct {
	// Budget is the sampled gradients that it may spend.
	Budget        int
	Rows, Classes int
	// GradientBound bounds the gradient of every term, and Lipschitz is a constant of each.
	GradientBound, Lipschitz float64
}

// Outline returns a contest that stands in for any with the given budget, until the data is read.
func Outline(budget int) Contest {
	return Contest{Budget: budget, Rows: math.MaxInt32, Classes: 2, GradientBound: 1, Lipschitz: 1}
}

// Sampled is a method that uses sampled gradients.
type Sampled struct{ Method }

// Planned is a stochastic method ready to run.
type Planned struct {
	Solver solvers.Method
	Steps  int
	// Setting is the value of the knob.
	Setting float64
}

// Each grid steps by a factor of 4 and contains the paper's setting. The baselines'
// settings come from their theory and are on the large side, so their grids run down from there.
var around, below = []float64{1. / 16, 1. / 4, 1, 4, 16}, []float64{1. / 256, 1. / 64, 1. / 16, 1. / 4, 1}

// Stochastic returns the methods of the stochastic experiment.
func Stochastic() (methods []Sampled) {
	for _, m := range list {
		if m.sampled != nil {
			methods = append(methods, Sampled{m})
		}
	}
	return methods
}

// NewSampled returns the guest that build makes from its settings, with its number of steps.
func NewSampled(name Name, build func(*settings.Reader, Contest) (solvers.Method, int)) Sampled {
	m := Sampled{name.entry()}
	m.Multiples, m.sampled = around, func(r *settings.Reader, c Contest) Planned {
		planned := Planned{Setting: math.NaN()}
		if planned.Solver, planned.Steps = build(r, c); len(r.Read) > 0 {
			planned.Setting = r.Float(r.Read[0])
		}
		return planned
	}
	if table := m.Settings(); len(table) > 0 {
		m.Knob = table[0].Name
	}
	return m
}

// OutsideSampled returns the method that a command stands for. It plans its own steps.
func OutsideSampled(name Name, command string) Sampled {
	m := NewSampled(name, func(*settings.Reader, Contest) (solvers.Method, int) { return nil, 1 })
	m.Command = command
	return m
}

// With returns the method at the given settings.
func (m Sampled) With(values settings.Values, c Contest) Planned {
	return m.sampled(&settings.Reader{Values: values.For(string(m.Name))}, c)
}

// Settings returns those that the method reads.
func (m Sampled) Settings() settings.Table {
	var r settings.Reader
	m.sampled(&r, Outline(1<<18))
	return m.settings(r)
}

// Tuning returns the grid of the tuning audit, and the default that it has multiples of.
// The grid of a method without settings has no axis.
func (m Sampled) Tuning() (_ settings.Grid, base float64) {
	table := m.Settings()
	if len(table) == 0 {
		return nil, 0
	}
	axis := settings.Axis{Name: table[0].Name}
	for _, multiple := range m.Multiples {
		if number := multiple * table[0].Default; table[0].Check(number) == nil { // a count may not divide
			axis.Numbers = append(axis.Numbers, number)
		}
	}
	return settings.Grid{axis}, table[0].Default
}

func batchSetting(name string, value int, meaning string) settings.Setting {
	return settings.Count(name, value, 1, 1<<24, meaning)
}

var (
	spiderBeta = settings.Positive("beta", 48, "the proximal coefficient β")
	spiderRho  = settings.Positive("rho", 300, "the penalty ρ")
	update     = batchSetting("batch", 0, "the batch b that updates the estimate of ∇f, in a run of K steps").Derived("⌈√K⌉")
	refresh    = batchSetting("refresh_batch", 0, "the batch B that starts the estimate afresh").Derived("4K")
	period     = batchSetting("period", 0, "the steps Q from one fresh estimate to the next").Derived("⌈√K⌉")

	stepScale = settings.Positive("step_scale", 0.1, "the step times T^¼, in a run of T steps")

	lipschitzScale = settings.Positive("lipschitz_scale", 1, "the constant L, as a multiple of half the longest row's squared length")
	sqpBatch       = batchSetting("batch", 1024, "the distinct samples in a step, or all rows if there are fewer")
)

func spider(soc bool) func(*settings.Reader, Contest) Planned {
	return func(r *settings.Reader, c Contest) Planned {
		m := lalm.Stochastic{Fixed: lalm.Fixed{Beta: r.Float(spiderBeta), Rho: r.Float(spiderRho), SOC: soc}, Radius: c.GradientBound}
		// Zero leaves a size to the paper's formula.
		m.Schedule = lalm.Schedule{Update: r.Int(update), Refresh: r.Int(refresh), Period: r.Int(period)}.Within(c.Budget)
		return Planned{m, m.Schedule.Steps, m.Beta}
	}
}

func newMLALM(r *settings.Reader, c Contest) Planned {
	m := mlalm.Method{Steps: mlalm.StepsFor(c.Budget), StepScale: r.Float(stepScale)}
	return Planned{m, m.Steps, m.StepScale}
}

func newSSQP(r *settings.Reader, c Contest) Planned {
	m := ssqp.Method{L: c.Lipschitz * r.Float(lipschitzScale), Batch: min(r.Int(sqpBatch), c.Rows), Gamma: float64(c.Classes)}
	m.Steps = c.Budget / m.Batch
	return Planned{m, m.Steps, m.L}
}
