package termination

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	walkStep        = 0.15             // relative to x
	walkSteps       = 6                // in each direction
	walkCorrections = 8                // after each
	walkDamping     = 1e-5             // keeps the corrections from moving along the direction
	lastPlaces      = 4 * core.Epsilon // of x: a fall in f is judged by what these do to it, since a whole valley may lie within rounding
	nearProbe       = 1e-3             // relative to x
	probeRatio      = 4.0              // between the distances of the far probes
	farProbes       = 16               // in each direction
	noSlope         = 1e-150           // a smaller slope is on its way to underflow
)

// shape is how f changes along a direction in which the matrix is singular.
type shape int

const (
	level       shape = iota // a set of solutions
	blocked                  // a bound or a constraint is in the way
	rising                   // a flat minimum
	falling                  // a valley, too narrow for rounding to show its slope
	slopingAway              // the same, with no point to go on from
	oneSided                 // f is merely levelling off
)

// walk follows such a direction both ways, and corrects back to where the conditions hold.
// It takes no step under the shortest.
func (t *test) walk(from Candidate, direction []float64, shortest float64) (shape, error) {
	steps := 1
	if kernels.MaxAbs(from.Lambda) == 0 {
		steps = walkSteps
	}
	t.products.sizes = func(j int) float64 { return cancelled * t.method.Sizes(j) } // steps go by x itself
	defer func() { t.products.sizes = t.method.Sizes }()
	t.enter(from)
	f, held, noise := t.x.F(), slices.Clone(t.free), t.noiseOfF(rounding)
	lower := f - t.noiseOfF(lastPlaces)/10 - differenceError*math.Abs(f)
	for length := walkStep; steps > 1 && length > shortest; length /= probeRatio { // a short step needs no correction
		for _, step := range []float64{length, -length} {
			if t.products.move(step/t.products.length(direction), direction); t.products.spare.F() < lower {
				return slopingAway, nil
			}
		}
	}
	levelSteps := 0
	for _, sign := range []float64{1, -1} {
		at, d := from, slices.Clone(direction)
		kernels.Scale(d, sign, d)
		for range steps {
			t.enter(at)
			last := at.X
			t.products.move(walkStep/t.products.length(d), d)
			at.X = t.products.spare.X()
			_, err := t.correct(at, mode{damping: walkDamping, atRest: true, patience: mostSetbacks, most: walkCorrections})
			rise := t.x.F() - f
			if err != nil || t.x.F()+t.bought(from.Lambda) < lower && Feasible(t.x) {
				return falling, err
			} else if !slices.Equal(held, t.free) {
				return blocked, nil
			}
			at = t.candidate()
			kernels.Mix(d, 1, at.X, -1, last)
			if !(t.products.length(d) >= walkStep/2 && rise <= noise) {
				break
			}
			levelSteps++
		}
	}
	switch levelSteps {
	case 0:
		return rising, nil
	case 2 * steps:
		return level, nil
	}
	return oneSided, nil
}

// bought returns how much of a fall in f may come from violating linear constraints that have the given multipliers.
func (t *test) bought(lambda []float64) (fall float64) {
	lower, upper := t.oracle.ConstrBounds()
	for i := 0; t.method.Linear && i < len(lambda); i++ {
		c := t.x.C()[i]
		fall += math.Abs(lambda[i]) * max(0, lower[i]-c, c-upper[i])
	}
	return fall
}

// noiseOfF returns the change in f that counts as none: that of its last digits, or of those of x.
func (t *test) noiseOfF(errorOfX float64) float64 {
	noise := rounding * math.Abs(t.x.F())
	for draw := range 3 {
		for j, v := range t.x.X() {
			t.next[j] = core.Weight(draw, j) * v
		}
		t.products.move(errorOfX, t.next)
		noise = max(noise, 100*math.Abs(t.products.spare.F()-t.x.F()))
	}
	return noise
}

// faded reports whether a direction moves a variable whose whole curvature hardly shows in f.
func (t *test) faded(direction []float64) bool {
	length := t.products.length(direction)
	for j, v := range t.x.X() {
		moves := math.Abs(direction[j]) >= length/10*max(math.Abs(v), t.method.Sizes(j))
		if change := t.curvature[j] * math.Abs(v); moves && t.slack[j] == 0 && change > 0 && change < LooseTolerance*math.Abs(t.x.F()) {
			return kernels.MaxAbs(t.lambda) == 0
		}
	}
	return false
}

// flat reports whether nothing acts on a variable: its condition has no terms.
func (t *test) flat(j int) bool {
	return t.terms[j] <= noSlope && t.x.Grad()[j] == 0 || t.terms[j] <= underflow/rounding
}

func (t *test) anyFlat() bool {
	for j := range t.n {
		if t.flat(j) {
			return true
		}
	}
	return false
}

// plateau returns the variables on which f does not depend near the pair, though it does further
// off. There its slope has underflowed, and the pair says nothing about a minimum. A variable that f
// ignores everywhere, or only at this very point, belongs to a set of solutions.
func (t *test) plateau(probe *core.Point) (variables []int) {
	var flat []int
	noisy := t.oracle.Estimated() && kernels.MaxAbs(t.lambda) == 0 // so the terms of a flat variable are not 0
	for j := 0; j < t.n && !t.method.Square; j++ {
		if lower, upper := t.oracle.Range(j); lower < upper && (t.flat(j) || noisy && t.x.Grad()[j] == 0) {
			flat = append(flat, j)
		}
	}
	if flat == nil {
		return nil
	}
	place := func(j int, v float64) {
		lower, upper := t.oracle.Range(j)
		probe.Edit()[j] = min(max(v, (t.x.X()[j]+lower)/2), (t.x.X()[j]+upper)/2)
	}
	least := math.Float64bits(t.x.F()) == 0 // a sum of penalties can be no lower
	sloping := func(j int) bool { return math.Abs(probe.Grad()[j]) > noSlope }
	for _, share := range []float64{nearProbe, -nearProbe, nearProbe * nearProbe} { // the last is for a distant origin
		for j, v := range t.x.X() {
			place(j, v+share*core.Weight(0, j)*max(math.Abs(v), t.method.Sizes(j)))
		}
		flat = slices.DeleteFunc(flat, func(j int) bool { // a slope too small to show in f may be the plateau's edge
			return sloping(j) && (math.Abs(share) < nearProbe || math.Abs(probe.Grad()[j]*probe.X()[j]) > core.Epsilon*math.Abs(t.x.F()))
		})
	}
	for k := 0; k < 4*farProbes && len(flat) > 0 && variables == nil; k++ {
		// Each variable shrinks or grows, by turns with the others and against them.
		copy(probe.Edit(), t.x.X())
		for _, j := range flat {
			power := float64(1+k/4) * math.Copysign(1, core.Weight(k%4/2*k, j)*float64(k%4/2)) * float64(1-2*(k%2))
			place(j, cmp.Or(t.x.X()[j], t.method.Sizes(j)*math.Copysign(1, core.Weight(k, j)))*math.Pow(probeRatio, power))
		}
		for _, j := range flat {
			if sloping(j) && (!least || probe.F() < 0) {
				variables = append(variables, j)
			}
		}
	}
	if variables != nil || least {
		return variables
	}
	// The probes can miss a narrow feature. But nobody minimises a constant, or a formula that ignores its own variable.
	if len(flat) == t.n && len(t.lambda) == 0 {
		return flat
	}
	return slices.DeleteFunc(flat, func(j int) bool { return t.method.OnlyInF == nil || !t.method.OnlyInF(j) })
}
