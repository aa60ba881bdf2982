// Package auto is the default method: a primal-dual interior-point method that takes the paper's
// step in the metric of the Lagrangian's Hessian, or for wide problems the steps of package
// matrixfree. loop.go shows a whole iteration, and rounds.go the restarts around it.
//
// A constant that is marked "IPOPT", here and in the packages below, has the value of Wächter and
// Biegler, Math. Program. 106 (2006), whose symbol follows. Unless a comment says otherwise,
// lengths and changes are in the units of package scaled.
package auto

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/hessian"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The sizes that decide the path.
const (
	DefaultMemory   = 10   // the BFGS pairs that are kept, unless the user says otherwise
	WideVariables   = 1000 // beyond, steps without factors come first
	FormedEntries   = 1e4  // the most of a J that is formed from its products
	matrixFreeSteps = 100  // before a factorisation is thought worth its cost
)

// Solve iterates for as long as the run allows.
func Solve(run core.Privileged, options Options) error {
	if left, warm := run.WarmStart(); warm {
		if options.Warm, _ = left.(*workspace); options.Warm == nil {
			options.Warm = new(workspace)
		}
	}
	x, lambda := run.Start()
	p, n := run.Problem(), len(x.X())
	fused := p.Sweep != nil // only a wide problem has reason to give such products
	formable := !fused && (p.Jac != nil || p.SparseJac != nil) || float64(n)*float64(len(lambda)) <= FormedEntries
	if run.Oracle().General() || formable && (p.Hessian != nil || p.Lifted != nil || n <= WideVariables && !fused) {
		return solveInterior(run, x, lambda, options)
	}

	cheap := matrixfree.New(run, x, options.Memory)
	if !formable || n > hessian.PatternVariables {
		return cheap.Solve(-1)
	}
	err := cheap.Solve(matrixFreeSteps)
	if errors.Is(err, matrixfree.ErrUnfinished) || matrixfree.GaveUp(err) {
		options.MeasureHessian, options.Warm = true, nil
		handover := solveInterior(run, cheap.X, cheap.Lambda, options)
		if !errors.Is(handover, errDense) {
			return handover
		}
	}
	if errors.Is(err, matrixfree.ErrUnfinished) {
		return cheap.Solve(-1)
	}
	return err
}
