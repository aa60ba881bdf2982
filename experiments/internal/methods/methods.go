// Package methods lists the methods that the experiments race, with the paper's
// settings. To enter a new one, add a line to Deterministic or Stochastic.
package methods

import (
	"fmt"
	"slices"
	"strings"

	"github.com/nrlalm/nrlalm/plots"
	"github.com/nrlalm/nrlalm/problems/softmax"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
	"github.com/nrlalm/nrlalm/solvers/mlalm"
	"github.com/nrlalm/nrlalm/solvers/ssqp"
)

// Name is a method's name in flags and CSV files.
type Name string

// The methods that the claims and audits refer to.
const (
	NRLALM   Name = "nr-lalm"
	SOC      Name = "nr-lalm-soc"
	Fixed    Name = "nr-lalm-fixed"
	SOCFixed Name = "nr-lalm-soc-fixed"
	LAL      Name = "l-al"
	IPOPT    Name = "ipopt"
	Auto     Name = "auto"
	MLALM    Name = "mlalm"
	SSQP     Name = "s-sqp"
)

// The parameters of the paper's timing experiment.
const (
	Rho  = 100
	Beta = 10
)

// Identity is how a method is named and drawn.
type Identity struct {
	Name  Name
	Label string
	// Style is an index into the styles of package plots.
	Style int
}

func (id Identity) identity() Identity { return id }

// Exact is a method that uses exact gradients.
type Exact struct {
	Identity
	Solver solvers.Method
	// MaxIterations is its limit in the timing experiment.
	MaxIterations int
	// OnRequest keeps it out of the timing experiment unless -methods names it.
	OnRequest bool
}

// Deterministic returns the methods of the timing and classic experiments.
func Deterministic() []Exact {
	return []Exact{
		{Identity{NRLALM, "NR-LALM", 0}, lalm.Adaptive{Rho: Rho, Beta: Beta}, 200, false},
		{Identity{SOC, "NR-LALM+SOC", 1}, lalm.Adaptive{Rho: Rho, Beta: Beta, SOC: true}, 200, false},
		{Identity{LAL, "L-AL", 2}, lal.Method{Rho: Rho, Beta: Beta}, 200, false},
		{Identity{IPOPT, "IPOPT", 3}, ipopt.Method{}, 200, false},
		{Identity{Auto, "auto (ours)", 4}, solvers.Auto{}, 200, false},
		{Identity{Fixed, "NR-LALM, fixed β", 5}, lalm.Fixed{Rho: Rho, Beta: Beta}, 5000, true},
		{Identity{SOCFixed, "NR-LALM+SOC, fixed β", 6}, lalm.Fixed{Rho: Rho, Beta: Beta, SOC: true}, 5000, true},
	}
}

// Sampled is a method that uses sampled gradients.
type Sampled struct {
	Identity
	// Knob names the setting that governs its step length.
	Knob string
	// Grid holds the multiples of the paper's setting that the tuning audit tries.
	Grid [5]float64
	// New returns the method for a budget of gradients, with its knob at a multiple
	// of the paper's setting.
	New func(in *softmax.Instance, budget int, multiple float64) Planned
}

// Planned is a stochastic method ready to run.
type Planned struct {
	Solver solvers.Method
	Steps  int
	// Setting is the value of the knob.
	Setting float64
}

// Stochastic returns the methods of the stochastic experiment. Each grid steps by a
// factor of 4 and contains the paper's setting. The baselines' settings come from
// their theory and are on the large side, so their grids run down from there.
func Stochastic() []Sampled {
	around, below := [5]float64{1. / 16, 1. / 4, 1, 4, 16}, [5]float64{1. / 256, 1. / 64, 1. / 16, 1. / 4, 1}
	return []Sampled{
		{Identity{NRLALM, "NR-LALM", 0}, "β", around, spider(false)},
		{Identity{SOC, "NR-LALM+SOC", 1}, "β", around, spider(true)},
		{Identity{MLALM, "MLALM", 2}, "step scale", below, newMLALM},
		{Identity{SSQP, "S-SQP", 3}, "L", below, newSSQP},
	}
}

func spider(soc bool) func(*softmax.Instance, int, float64) Planned {
	return func(in *softmax.Instance, budget int, multiple float64) Planned {
		m := lalm.Stochastic{
			Fixed:    lalm.Fixed{Rho: 300, Beta: 48 * multiple, SOC: soc},
			Schedule: lalm.ScheduleFor(budget), Radius: in.GradientBound(),
		}
		return Planned{m, m.Schedule.Steps, m.Beta}
	}
}

func newMLALM(_ *softmax.Instance, budget int, multiple float64) Planned {
	m := mlalm.Method{Steps: mlalm.StepsFor(budget), StepScale: 0.1 * multiple}
	return Planned{m, m.Steps, m.StepScale}
}

func newSSQP(in *softmax.Instance, budget int, multiple float64) Planned {
	batch := min(1024, in.Rows())
	m := ssqp.Method{Steps: budget / batch, Batch: batch, L: in.Lipschitz() * multiple, Gamma: float64(in.Classes)}
	return Planned{m, m.Steps, m.L}
}

type identified interface{ identity() Identity }

// Select returns the methods with the given names, in the order of the list.
func Select[M identified](list []M, names []string) ([]M, error) {
	var known []string
	for _, m := range list {
		known = append(known, string(m.identity().Name))
	}
	for _, name := range names {
		if !slices.Contains(known, name) {
			return nil, fmt.Errorf("unknown method %q: choose from %s", name, strings.Join(known, ", "))
		}
	}
	return slices.DeleteFunc(list, func(m M) bool { return !slices.Contains(names, string(m.identity().Name)) }), nil
}

// Exact returns the deterministic method of this name, which must be in the list.
func (n Name) Exact() Exact {
	list := Deterministic()
	return list[slices.IndexFunc(list, func(m Exact) bool { return m.Name == n })]
}

// Identity returns how the method is shown. An unknown name stands for itself.
func (n Name) Identity() Identity {
	for _, m := range Deterministic() {
		if m.Name == n {
			return m.Identity
		}
	}
	for _, m := range Stochastic() {
		if m.Name == n {
			return m.Identity
		}
	}
	return Identity{Name: n, Label: string(n), Style: plots.Reference}
}

// Label returns the method's name for readers.
func (n Name) Label() string { return n.Identity().Label }

// Series returns an empty series in the method's name and style.
func (n Name) Series(stroke plots.Stroke) plots.Series {
	id := n.Identity()
	return plots.Series{Name: id.Label, Style: id.Style, Stroke: stroke}
}

// Variant returns the name of NR-LALM with or without the correction.
func Variant(soc bool) Name {
	if soc {
		return SOC
	}
	return NRLALM
}
