package termination

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
)

const (
	mostSetbacks = 5   // corrections without progress, as when the active set changes
	mostSweeps   = 2   // of the values that seem to be errors
	contraction  = 0.9 // of the last correction: a longer one is no progress
	fastRate     = 0.1 // of the last correction: after a longer one, the factors are made anew
	growthRate   = 0.2 // of λ, in one correction; Newton's method doubles it on the way to a cusp
)

// history follows a sequence of corrections.
type history struct {
	// switched is whether the active set has changed since the last correction.
	switched bool
	// fast is whether the last was far shorter than the one before.
	fast bool
	// setbacks counts those that made no progress, and growing the latest in a row that made λ much larger.
	steps, setbacks, growing int
	// sweeps counts those that [corrector.sweepResidues] has changed.
	sweeps        int
	leastBackward float64
	// noise is the largest estimate of the error since the first setback, or +Inf if one was no estimate.
	noise float64
	// reversed is whether one has turned back. Noise does that, and a drift does not.
	reversed bool
}

func newHistory() history { return history{leastBackward: 1} }

// add takes the corrector's latest step, and reports whether it is progress.
func (h *history) add(c *corrector, backward float64, exact bool) (progress bool) {
	ratio := c.length(c.step) / c.length(c.last)
	h.fast = h.steps == 0 || ratio <= fastRate
	fastInX := c.length(c.step[:c.n]) < fastRate*c.length(c.last[:c.n]) // multipliers that are not unique jump with the active set
	progress = h.fast || fastInX || !h.switched && (ratio <= contraction || odds(backward) < 0.99*odds(h.leastBackward))
	h.steps, h.growing, h.leastBackward = h.steps+1, h.growing+1, min(h.leastBackward, backward)
	if !exact || !(kernels.Dot(c.step[c.n:], c.lambda) > growthRate*kernels.NormSq(c.lambda)) {
		h.growing = 0
	}
	if !progress && h.growing == 0 {
		h.setbacks++
	}
	h.reversed = h.reversed || h.setbacks > 0 && kernels.Dot(c.step[:c.n], c.last[:c.n]) <= 0
	switch {
	case h.setbacks == 0:
	case exact && backward <= LooseTolerance:
		h.noise = max(h.noise, c.estimate)
	default:
		h.noise = math.Inf(1)
	}
	return progress
}

// wanders reports whether the corrections are noise, and small. If the method is not at rest, they must be as many
// as if it were, and each must pass the test.
func (h *history) wanders(atRest bool) bool {
	return h.reversed && (atRest && h.noise <= LooseTolerance || h.setbacks > mostSetbacks && h.noise <= Tolerance)
}

// odds spreads out backward errors near 1, where a variable that climbs away from a pole spends many steps.
func odds(backward float64) float64 { return backward / (1 - backward) }
