// Package auto is the default method. It takes the paper's step by one of two paths,
// according to what the problem offers: packages matrixfree and interior.
package auto

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/defaults"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/interior"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
)

// Offer describes a problem.
type Offer struct {
	// General is whether it has bounds or inequalities.
	General bool
	// Hessian and Matrix are whether it gives its Hessian, and J as a matrix. Sweep is
	// whether it gives fused products, which only a wide problem has reason to.
	Hessian, Matrix, Sweep bool
}

// Solve iterates for as long as the run allows, and returns what it leaves for a warm start.
func Solve(run host.Run, offer Offer, options interior.Options) (*interior.Leftovers, error) {
	x, lambda := run.Start()
	n := len(x.X())
	formable := offer.Matrix || float64(n)*float64(len(lambda)) <= defaults.FormedEntries
	if offer.General || formable && (offer.Hessian || n <= defaults.WideVariables && !offer.Sweep) {
		return interior.Solve(run, x, lambda, options)
	}

	cheap := matrixfree.New(run, x, options.Memory)
	if !formable || n > defaults.PatternVariables {
		return nil, cheap.Solve(-1)
	}
	err := cheap.Solve(defaults.MatrixFreeSteps)
	if errors.Is(err, matrixfree.ErrUnfinished) || host.GaveUp(err) {
		options.MeasureHessian, options.Warm = true, nil
		left, handover := interior.Solve(run, cheap.X, cheap.Lambda, options)
		if !errors.Is(handover, interior.ErrDense) {
			return left, handover
		}
	}
	if errors.Is(err, matrixfree.ErrUnfinished) {
		return nil, cheap.Solve(-1)
	}
	return nil, err
}
