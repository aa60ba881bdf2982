package methods

import (
	"cmp"
	"slices"

	"github.com/nrlalm/nrlalm/cmd/driver"
	"github.com/nrlalm/nrlalm/cmd/settings"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/lal"
	"github.com/nrlalm/nrlalm/solvers/lalm"
)

// The parameters of the paper's timing experiment.
const (
	Rho  = 100
	Beta = 10
)

// The settings that the deterministic methods share.
var (
	RhoSetting   = settings.Positive("rho", Rho, "the penalty ρ")
	BetaSetting  = settings.Positive("beta", Beta, "the proximal coefficient β, or its first value where it adapts")
	LimitSetting = settings.Count("max_iterations", 200, 1, 1e9, "the limit on iterations")
	fixedLimit   = settings.Count(LimitSetting.Name, 5000, 1, 1e9, "the limit on iterations with β fixed, which the paper does not time")
)

// constructor makes a method that uses exact gradients from its settings.
type constructor = func(*settings.Reader) solvers.Method

// Exact is a method that uses exact gradients.
type Exact struct {
	Method
	// Solver and MaxIterations have the default settings, or those given to With.
	Solver        solvers.Method
	MaxIterations int
	// Command is the shell command of an outside program, which has no Solver.
	Command string
}

// NewExact returns the method that build makes from its settings.
func NewExact(name Name, build func(*settings.Reader) solvers.Method) Exact {
	m := name.entry()
	m.exact, m.limit = build, cmp.Or(m.limit, LimitSetting)
	return Exact{Method: m}.With(nil)
}

// Outside returns the method that a command stands for. It is handed ρ and β, and may ignore them.
func Outside(name Name, command string) Exact {
	m := NewExact(name, func(r *settings.Reader) solvers.Method {
		r.Float(RhoSetting)
		r.Float(BetaSetting)
		return nil
	})
	m.Command = command
	return m
}

// With returns the method at other settings.
func (m Exact) With(values settings.Values) Exact {
	r := settings.Reader{Values: values.For(string(m.Name))}
	m.Solver, m.MaxIterations = m.exact(&r), r.Int(m.limit)
	return m
}

// Settings returns those that the method reads.
func (m Exact) Settings() settings.Table {
	var r settings.Reader
	m.exact(&r)
	r.Int(m.limit)
	return r.Read.Of(string(m.Name))
}

// Deterministic returns the methods of the timing and classic experiments.
func Deterministic() (methods []Exact) {
	for _, m := range list {
		if m.exact != nil {
			methods = append(methods, NewExact(m.Name, m.exact))
		}
	}
	return methods
}

// General returns the methods that race on models: by name, those that are meant for any
// model, and then the rest of [Deterministic].
func General() (methods []Exact) {
	for _, m := range list {
		if m.general != nil {
			methods = append(methods, NewExact(m.Name, m.general))
		}
	}
	slices.SortFunc(methods, func(a, b Exact) int { return cmp.Compare(a.Name, b.Name) })
	return append(methods, slices.DeleteFunc(Deterministic(), func(m Exact) bool { return m.general != nil })...)
}

// Exact returns the deterministic method of this name, which must be in the list or among the guests.
func (n Name) Exact(guests ...Exact) Exact {
	list := append(Deterministic(), guests...)
	return list[slices.IndexFunc(list, func(m Exact) bool { return m.Name == n })]
}

func adaptive(soc bool) constructor {
	return func(r *settings.Reader) solvers.Method {
		return lalm.Adaptive{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting), SOC: soc}
	}
}

func fixed(soc bool) constructor {
	return func(r *settings.Reader) solvers.Method {
		return lalm.Fixed{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting), SOC: soc}
	}
}

func newLAL(r *settings.Reader) solvers.Method {
	return lal.Method{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting)}
}

func newAuto(*settings.Reader) solvers.Method { return solvers.Auto{} }

// NewIPOPT makes IPOPT, as modellers run it if stock is set, and else as the paper did. Package
// runner supplies it, since this package is part of the command, which must build without C.
var NewIPOPT = func(bool, int) solvers.Method { return unlinked{} }

type unlinked struct{}

func (unlinked) Solve(*solvers.Run) error {
	return solvers.Fail(solvers.Unavailable, "IPOPT is not part of this program")
}

func paperIPOPT(r *settings.Reader) solvers.Method { return NewIPOPT(false, r.Int(LimitSetting)) }

func stockIPOPT(*settings.Reader) solvers.Method { return NewIPOPT(true, driver.MaxIterations) }
