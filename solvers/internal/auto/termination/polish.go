package termination

import "github.com/nrlalm/nrlalm/internal/kernels"

// polishSteps is enough for rounding errors to show that they only wander.
const polishSteps = 4

// isolated reports whether the matrix is regular but for an edge, so that the error is large only beside
// some small variables. The step must be short, and the part of the whole probe that only the damping has
// limited must pass the test. No direction is then flat enough to walk along. It overwrites the probe.
func (t *test) isolated(probe []float64) bool {
	if !t.convex || !(t.length(t.step[:t.n]) <= LooseTolerance && t.estimate <= cancelled) {
		return false
	}
	t.system.Damped(probe)
	t.unique = t.relative(probe) <= Tolerance
	return t.unique || kernels.MaxAbs(t.lambda) > 0 && t.offEdge(probe) <= Tolerance
}

// polish corrects even the rounding errors at an isolated pair, with the factors at hand, until the
// corrections converge or only wander.
func (t *test) polish() (finding, error) {
	rounded, noise := t.candidate(), 0.0
	for k := range polishSteps {
		kernels.Scale(t.step, -1, t.residual)
		t.system.Solve(t.step, true)
		copy(t.next, t.step)
		if t.estimate = max(t.relative(t.next), rounding); !t.unique {
			t.estimate = t.offEdge(t.next)
		}
		if t.estimate <= Tolerance && t.backwardError(len(t.free)) == 0 {
			return solved, nil
		} else if k > 0 {
			noise = max(noise, t.estimate)
		}
		if clear(t.last); t.advance(true, false) || !t.evaluate() || t.updateActiveSet() {
			noise = 1
			break
		}
	}
	if noise <= LooseTolerance {
		rounded = t.candidate()
	}
	found, err := t.correct(rounded, mode{damping: damping, atRest: true, guess: true, patience: mostSetbacks})
	if found != solved || err != nil || noise <= LooseTolerance {
		t.estimate = noise
		return found, err
	}
	t.probe()
	t.onEdge()
	return t.refine()
}
