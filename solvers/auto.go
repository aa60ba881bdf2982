package solvers

import (
	"cmp"
	"errors"
	"slices"

	"github.com/nrlalm/nrlalm/solvers/internal/auto"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/barrier"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/interior"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/optimality"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/scaled"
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
	// Scaling replaces the scaling that Auto finds for itself. Nil means that one.
	Scaling *Scaling
}

// BarrierRule names a way to choose the barrier parameter.
type BarrierRule string

// BarrierRules lists the rules that [Auto] knows, with its default first.
func BarrierRules() (names []BarrierRule) {
	for _, rule := range barrier.Rules {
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
func (m Auto) Solve(run *Run) error {
	options, err := m.options(run)
	if err != nil {
		return err
	}
	o, p := run.oracle, &run.oracle.problem
	run.relative = run.defaultTolerance
	o.adaptDifferences()
	run.result.leftovers, err = auto.Solve(autoRun{run}, auto.Offer{
		General: o.bounded || o.ranged, Hessian: p.Hessian != nil || p.Lifted != nil,
		Matrix: p.Sweep == nil && (p.Jac != nil || p.SparseJac != nil), Sweep: p.Sweep != nil,
	}, options)
	if failure, ok := errors.AsType[*host.Failure](err); ok {
		return &Error{Status: autoStatus[failure.Reason], Cause: failure.Cause}
	} else if errors.Is(err, optimality.ErrOver) {
		return nil
	}
	return err
}

func (m Auto) options(run *Run) (o interior.Options, err error) {
	rule, scaling := slices.Index(BarrierRules(), cmp.Or(m.Barrier, BarrierRules()[0])), *cmp.Or(m.Scaling, &Scaling{})
	invalid := func(v float64) bool { return v < 0 || !isFinite(v) }
	switch {
	case m.Memory < 0:
		return o, Fail(Invalid, "Memory is %d", m.Memory)
	case rule < 0:
		return o, Fail(Invalid, "Barrier is %q, and not one of %q", m.Barrier, BarrierRules())
	case invalid(m.InitialMu) || invalid(m.BoundPush):
		return o, Fail(Invalid, "InitialMu is %v and BoundPush is %v, but both must be finite and not negative", m.InitialMu, m.BoundPush)
	case scaling.X != nil && len(scaling.X) != run.oracle.n || scaling.C != nil && len(scaling.C) != run.oracle.m:
		return o, Fail(Invalid, "Scaling has %d and %d factors, for %d variables and %d constraints", len(scaling.X), len(scaling.C), run.oracle.n, run.oracle.m)
	case invalid(scaling.F) || slices.ContainsFunc(scaling.X, invalid) || slices.ContainsFunc(scaling.C, invalid):
		return o, Fail(Invalid, "Scaling has a factor that is negative or not finite")
	}
	o = interior.Options{
		Memory: cmp.Or(m.Memory, defaults.Memory), Threads: run.settings.Threads, Barrier: barrier.Rules[rule].New,
		InitialMu: m.InitialMu, BoundPush: m.BoundPush, Scaling: scaled.Factors(scaling),
	}
	if warm := run.settings.WarmStart; warm != nil {
		o.Warm = cmp.Or(warm.leftovers, &interior.Leftovers{})
	}
	return o, nil
}

// TakesInequalities implements [GeneralMethod].
func (Auto) TakesInequalities() {}

var autoStatus = [...]Status{host.Stalled: Stalled, host.Infeasible: Infeasible, host.Unbounded: Unbounded}
