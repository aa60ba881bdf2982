// Package auto is the default method. It takes the paper's step by one of two paths,
// according to what the problem offers: packages matrixfree and interior.
package auto

import (
	"errors"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/interior"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/matrixfree"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/sparsity"
)

// Offer describes a problem.
type Offer struct {
	Variables, Constraints int
	// General is whether it has bounds or inequalities.
	General bool
	// Hessian and Matrix are whether it gives its Hessian, and J as a matrix. Sweep is
	// whether it gives fused products, which only a wide problem has reason to.
	Hessian, Matrix, Sweep bool
}

const (
	// A problem is wide beyond this many variables.
	wide = 1000
	// maxFormed is the most entries of a J that is formed from its products.
	maxFormed = 1e4
	// patience is how many cheap steps to try before a factorisation is thought worth it.
	patience = 100
)

// Solve iterates for as long as the run allows, with at most memory BFGS pairs.
func Solve(run host.Run, offer Offer, memory int) error {
	x, lambda := run.Start()
	formable := offer.Matrix || float64(offer.Variables)*float64(offer.Constraints) <= maxFormed
	if offer.General || offer.Hessian && formable || offer.Variables <= wide && formable && !offer.Sweep {
		return interior.Solve(run, x, lambda, memory)
	}

	cheap := matrixfree.New(run, memory)
	if !formable || offer.Variables > sparsity.MaxVariables {
		return cheap.Solve(-1)
	}
	err := cheap.Solve(patience)
	if errors.Is(err, matrixfree.ErrUnfinished) || host.GaveUp(err) {
		x, lambda = cheap.Iterate()
		if handover := interior.TakeOver(run, x, lambda); !errors.Is(handover, interior.ErrDense) {
			return handover
		}
	}
	if errors.Is(err, matrixfree.ErrUnfinished) {
		return cheap.Solve(-1)
	}
	return err
}
