// Package auto is the default method. It takes the paper's step by one of two paths,
// according to what the problem offers: packages matrixfree and interior.
package auto

import (
	"cmp"
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/interior"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/optimality"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// Solve iterates for as long as the run allows.
func Solve(run core.Privileged, options interior.Options) error {
	if left, warm := run.WarmStart(); warm {
		kept, _ := left.(*interior.Leftovers)
		options.Warm = cmp.Or(kept, &interior.Leftovers{})
	}
	if err := solve(run, options); !errors.Is(err, optimality.ErrOver) {
		return err
	}
	return nil
}

func solve(run core.Privileged, options interior.Options) error {
	x, lambda := run.Start()
	p, n := run.Problem(), len(x.X())
	fused := p.Sweep != nil // only a wide problem has reason to give such products
	formable := !fused && (p.Jac != nil || p.SparseJac != nil) || float64(n)*float64(len(lambda)) <= defaults.FormedEntries
	if run.Oracle().General() || formable && (p.Hessian != nil || p.Lifted != nil || n <= defaults.WideVariables && !fused) {
		return interior.Solve(run, x, lambda, options)
	}

	cheap := matrixfree.New(run, x, options.Memory)
	if !formable || n > defaults.PatternVariables {
		return cheap.Solve(-1)
	}
	err := cheap.Solve(defaults.MatrixFreeSteps)
	if errors.Is(err, matrixfree.ErrUnfinished) || matrixfree.GaveUp(err) {
		options.MeasureHessian, options.Warm = true, nil
		handover := interior.Solve(run, cheap.X, cheap.Lambda, options)
		if !errors.Is(handover, interior.ErrDense) {
			return handover
		}
	}
	if errors.Is(err, matrixfree.ErrUnfinished) {
		return cheap.Solve(-1)
	}
	return err
}
