package methods

import (
	"cmp"
	"fmt"
	"math"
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
	modelLimit   = settings.Count(LimitSetting.Name, driver.MaxIterations, 1, 1e9, "the limit on iterations")
)

// constructor makes a method that uses exact gradients from its settings.
type constructor = func(*settings.Reader) solvers.Method

// Exact is a method that uses exact gradients.
type Exact struct {
	Method
	// Solver and MaxIterations have the default settings, or those given to With.
	Solver        solvers.Method
	MaxIterations int
}

// NewExact returns the method that build makes from its settings.
func NewExact(name Name, build func(*settings.Reader) solvers.Method) Exact {
	m := name.entry()
	m.exact, m.limit = build, cmp.Or(m.limit, LimitSetting)
	return Exact{Method: m}.With(nil)
}

// Outside returns the method that a command stands for. It has no Solver. It is handed ρ and β,
// which it may ignore, and any other setting that is aimed at it.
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
	return m.settings(r)
}

// OnModels returns the method as it races on models, where all have one limit on iterations.
func (m Exact) OnModels() Exact {
	m.limit = modelLimit
	return m.With(nil)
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
	methods = append(methods, slices.DeleteFunc(Deterministic(), func(m Exact) bool { return m.general != nil })...)
	for i, m := range methods {
		methods[i] = m.OnModels()
	}
	return methods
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

// The options of auto have the names that the command gives them. Zero leaves each to the method.
var (
	history     = settings.Count("limited_memory_max_history", 0, 1, math.MaxInt16, "the most BFGS pairs kept for a large problem").Derived("10")
	initialMu   = settings.Positive("mu_init", 0, "the first barrier parameter").Derived("from the start")
	boundPush   = settings.Positive("bound_push", 0, "how far the start is moved inside its bounds").Derived("0.01 or 0.1")
	barrierRule = settings.Count("mu_strategy", 1, 1, len(solvers.BarrierRules()),
		fmt.Sprintf("the rule for the barrier parameter, by its place in %v", solvers.BarrierRules()))
)

func newAuto(r *settings.Reader) solvers.Method {
	return solvers.Auto{
		Memory: r.Int(history), InitialMu: r.Float(initialMu), BoundPush: r.Float(boundPush), Barrier: solvers.BarrierRules()[r.Int(barrierRule)-1],
	}
}

// NewIPOPT makes IPOPT, as modellers run it if stock is set, and else as the paper did. Package
// runner supplies it, since this package is part of the command, which must build without C.
var NewIPOPT = func(bool, int) solvers.Method { return unlinked{} }

type unlinked struct{}

func (unlinked) Solve(*solvers.Run) error {
	return solvers.Fail(solvers.Unavailable, "IPOPT is not part of this program")
}

func paperIPOPT(r *settings.Reader) solvers.Method { return NewIPOPT(false, r.Int(LimitSetting)) }

func stockIPOPT(r *settings.Reader) solvers.Method { return NewIPOPT(true, r.Int(modelLimit)) }
