package solvers

import (
	"cmp"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Auto is the default method, and needs no tuning. It is this project's own: it
// grows from the step of NR-LALM+SOC, but the paper's theorems do not cover it.
//
// It takes bounds and inequalities, uses a Hessian if there is one, and never evaluates
// the problem outside the bounds on x. A wide problem with only equalities is solved by
// products with J alone. Any other is solved by a barrier method with sparse factors.
// The result is a local minimum. docs/auto.md describes the method.
type Auto struct {
	// Memory is the most BFGS pairs kept for a large problem, each of 2n numbers.
	// Zero means 10.
	Memory int
	// Barrier says how the barrier parameter μ is chosen. Empty means the first of
	// [BarrierRules].
	Barrier BarrierRule
	// InitialMu is the first μ, in the units of f. Zero means a value that suits the start.
	InitialMu float64
	// BoundPush is how far the start is moved inside its bounds, as a share of each
	// variable's size. Zero means 0.01, and 0.1 for a variable with two bounds that does not
	// start strictly between them. For a warm start it means much less.
	BoundPush float64
	// BoundFrac caps that move for a variable with two bounds, as a share of the distance
	// between them, up to ½. Zero means BoundPush's share. If it is set, the 0.1 does not apply.
	BoundFrac float64
	// Scaling replaces the scaling that Auto finds for itself. Nil means that one.
	Scaling *Scaling
}

// BarrierRule names a way to choose the barrier parameter.
type BarrierRule string

// BarrierRules lists the rules that [Auto] knows, with its default first.
func BarrierRules() (names []BarrierRule) {
	for _, rule := range auto.BarrierRules {
		names = append(names, BarrierRule(rule.Name))
	}
	return names
}

// Scaling holds the positive factors by which f, each variable and each constraint are
// multiplied to bring them near 1. A zero factor, or a nil slice, is left to [Auto].
type Scaling struct {
	F    float64
	X, C []float64
}

// Solve implements [Method].
func (a Auto) Solve(run *Run) error {
	options, err := a.options(run.Oracle().Dims())
	if err != nil {
		return err
	}
	return auto.Solve(core.Privilege(run), options)
}

func (a Auto) options(n, m int) (o auto.Options, err error) {
	rule := slices.IndexFunc(auto.BarrierRules, func(r auto.NamedRule) bool { return a.Barrier == "" || r.Name == string(a.Barrier) })
	scaling := *cmp.Or(a.Scaling, &Scaling{})
	invalid := func(v float64) bool { return v < 0 || !core.Finite(v) }
	switch {
	case a.Memory < 0:
		return o, Fail(Invalid, "Memory is %d", a.Memory)
	case rule < 0:
		return o, Fail(Invalid, "Barrier is %q, and not one of %q", a.Barrier, BarrierRules())
	case invalid(a.InitialMu) || invalid(a.BoundPush):
		return o, Fail(Invalid, "InitialMu is %v and BoundPush is %v, but both must be finite and not negative", a.InitialMu, a.BoundPush)
	case invalid(a.BoundFrac) || a.BoundFrac > 0.5:
		return o, Fail(Invalid, "BoundFrac is %v, but must be from 0 to 0.5", a.BoundFrac)
	case scaling.X != nil && len(scaling.X) != n || scaling.C != nil && len(scaling.C) != m:
		return o, Fail(Invalid, "Scaling has %d and %d factors, for %d variables and %d constraints", len(scaling.X), len(scaling.C), n, m)
	case invalid(scaling.F) || slices.ContainsFunc(scaling.X, invalid) || slices.ContainsFunc(scaling.C, invalid):
		return o, Fail(Invalid, "Scaling has a factor that is negative or not finite")
	}
	o = auto.Options{
		Memory: cmp.Or(a.Memory, auto.DefaultMemory), Barrier: auto.BarrierRules[rule].New, Monotone: rule > 0,
		InitialMu: a.InitialMu, BoundPush: a.BoundPush, BoundFrac: a.BoundFrac, Scaling: scaled.Factors(scaling),
	}
	return o, nil
}

// TakesInequalities implements [GeneralMethod].
func (Auto) TakesInequalities() {}
