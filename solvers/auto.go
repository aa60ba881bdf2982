package solvers

import (
	"cmp"
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// Auto is the default method, and needs no tuning. It is this project's own: it
// grows from the step of NR-LALM+SOC, but the paper's theorems do not cover it.
//
// It takes bounds and inequalities, uses a Hessian if there is one, and never evaluates
// the problem outside the bounds on x. A wide problem with only equalities is solved by
// products with J alone. Any other is solved by a barrier method with sparse factors.
// The result is a local minimum. docs/library.md describes the method.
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
	// variable's size. Zero means 0.01, or much less for a warm start.
	BoundPush float64
	// BoundRelax is how far bounds and limits are moved outward in the early iterations, as a
	// share of their size. Zero means 1e-8, and a negative value means not at all.
	BoundRelax float64
	// Scaling replaces the scaling that Auto finds for itself. Nil means that one.
	Scaling *Scaling
}

// BarrierRule names a way to choose the barrier parameter.
type BarrierRule string

// BarrierRules lists the rules that [Auto] knows, with its default first.
func BarrierRules() []BarrierRule { return []BarrierRule{"adaptive"} }

// Scaling holds the positive factors by which f, each variable and each constraint are
// multiplied to bring them near 1. A zero factor, or a nil slice, is left to [Auto].
type Scaling struct {
	F    float64
	X, C []float64
}

// Solve implements [Method].
func (m Auto) Solve(run *Run) error {
	if m.Memory < 0 {
		return Fail(Invalid, "Memory is %d", m.Memory)
	}
	o := run.oracle
	p := &o.problem
	err := auto.Solve(autoRun{run}, auto.Offer{
		Variables: o.n, Constraints: o.m, General: o.bounded || o.ranged,
		Hessian: p.Hessian != nil, Matrix: p.Sweep == nil && (p.Jac != nil || p.SparseJac != nil), Sweep: p.Sweep != nil,
	}, cmp.Or(m.Memory, 10))
	if failure := (*host.Failure)(nil); errors.As(err, &failure) {
		return &Error{Status: autoStatus[failure.Reason], Cause: failure.Cause}
	}
	return err
}

// TakesInequalities implements [GeneralMethod].
func (Auto) TakesInequalities() {}

func (Auto) isAuto() {}

var autoStatus = [...]Status{host.Stalled: Stalled, host.Infeasible: Infeasible, host.Unbounded: Unbounded}
