package methods

import (
	"slices"

	"github.com/nrlalm/nrlalm/experiments/internal/settings"
	"github.com/nrlalm/nrlalm/solvers"
	"github.com/nrlalm/nrlalm/solvers/ipopt"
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

// Exact is a method that uses exact gradients.
type Exact struct {
	Identity
	// Solver and MaxIterations have the default settings, or those given to With.
	Solver        solvers.Method
	MaxIterations int
	// OnRequest keeps it out of the timing experiment unless -methods names it.
	OnRequest bool
	// Command is the shell command of an outside program, which has no Solver.
	Command string

	limit settings.Setting
	build func(*settings.Reader) solvers.Method
}

// NewExact returns the method that build makes from its settings.
func NewExact(name Name, build func(*settings.Reader) solvers.Method) Exact {
	return Exact{Identity: name.Identity(), limit: LimitSetting, build: build}.With(nil)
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
	m.Solver, m.MaxIterations = m.build(&r), r.Int(m.limit)
	return m
}

// Settings returns those that the method reads.
func (m Exact) Settings() settings.Table {
	var r settings.Reader
	m.build(&r)
	r.Int(m.limit)
	return r.Read.Of(string(m.Name))
}

// Deterministic returns the methods of the timing and classic experiments.
func Deterministic() []Exact {
	return []Exact{
		adaptive(NRLALM), adaptive(SOC),
		NewExact(LAL, func(r *settings.Reader) solvers.Method {
			return lal.Method{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting)}
		}),
		NewExact(IPOPT, func(r *settings.Reader) solvers.Method { return ipopt.Method{MaxIterations: r.Int(LimitSetting)} }),
		NewExact(Auto, func(*settings.Reader) solvers.Method { return solvers.Auto{} }),
		fixed(Fixed), fixed(SOCFixed),
	}
}

func adaptive(name Name) Exact {
	return NewExact(name, func(r *settings.Reader) solvers.Method {
		return lalm.Adaptive{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting), SOC: name == SOC}
	})
}

func fixed(name Name) Exact {
	return Exact{Identity: name.Identity(), OnRequest: true, limit: fixedLimit, build: func(r *settings.Reader) solvers.Method {
		return lalm.Fixed{Rho: r.Float(RhoSetting), Beta: r.Float(BetaSetting), SOC: name == SOCFixed}
	}}.With(nil)
}

// Exact returns the deterministic method of this name, which must be in the list or among the guests.
func (n Name) Exact(guests ...Exact) Exact {
	list := append(Deterministic(), guests...)
	return list[slices.IndexFunc(list, func(m Exact) bool { return m.Name == n })]
}
