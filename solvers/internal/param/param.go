// Package param checks the parameters of a method.
package param

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers"
)

// Positive returns an error with the status Invalid unless 0 < value < ∞.
func Positive[T int | float64](name string, value T) error {
	if value > 0 && !math.IsInf(float64(value), 1) {
		return nil
	}
	return solvers.Fail(solvers.Invalid, "%s must be positive and finite, not %v", name, value)
}
