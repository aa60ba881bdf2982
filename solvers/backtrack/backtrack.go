// Package backtrack is the search on the proximal coefficient β that adaptive NR-LALM and
// L-AL share, and [Method], the loop that both are made of. A method of your own that uses
// the search has the same safeguards as they do.
package backtrack

import (
	"math"

	"github.com/nrlalm/nrlalm/solvers"
)

// The safeguards of the paper's timing experiment.
const (
	MinBeta       = 1e-4
	MaxBeta       = 1e8
	MaxRejections = 60
)

// Search doubles beta until accept returns true, and notes the step with the run.
// It returns the accepted β and the number of trials rejected. Past the safeguards it
// returns an error with the status Stalled, which the method should return in turn.
func Search(run *solvers.Run, beta float64, accept func(beta float64) (bool, error)) (float64, int, error) {
	for rejected := 0; ; rejected++ {
		accepted, err := accept(beta)
		if err != nil {
			return beta, rejected, err
		}
		if accepted {
			run.NoteStep(beta, rejected)
			return beta, rejected, nil
		}
		if beta >= MaxBeta || rejected == MaxRejections {
			return beta, rejected, solvers.Fail(solvers.Stalled, "no acceptable step up to β = %.3g", beta)
		}
		if err := run.Interrupted(); err != nil {
			return beta, rejected, err
		}
		beta = min(2*beta, MaxBeta)
	}
}

// Halve returns β/2, but no less than MinBeta.
func Halve(beta float64) float64 { return max(beta/2, MinBeta) }

// Noise returns the rounding error to allow for in a merit value of this size.
func Noise(merit float64) float64 { return 64 * 0x1p-52 * max(1, math.Abs(merit)) }

// Finite reports whether a merit value can be compared.
func Finite(merit float64) bool { return !math.IsNaN(merit) && !math.IsInf(merit, 0) }
