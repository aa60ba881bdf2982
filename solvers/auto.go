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
