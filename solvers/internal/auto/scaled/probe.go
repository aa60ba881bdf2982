package scaled

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// probes reports whether evaluations along single variables are affordable: there are few
// variables, or every derivative costs as many.
func (p *Problem) probes() bool { return p.N <= 100 || p.Estimated() }

// measureSizes sets Typical, in the user's units. A variable's size is its value. But a
// start is often 0, or just off it, whatever the units. Then its size is the distance over
// which the functions change much or, where that cannot be probed, an ordinary one.
func (p *Problem) measureSizes(at host.Point, least float64) {
	var probe *prober
	greatest := 1.0
	if p.FUnit != 0 { // this is no start, but a point that the run has reached
		greatest = min(1, host.MaxAbs(at.X()))
	}
	for j, column := range p.columns {
		size := max(math.Abs(at.X()[column]), least, p.Typical[j]*p.xUnit[j]/ordinarySize)
		switch {
		case size >= 1/ordinarySize:
		case p.probes():
			if probe == nil {
				probe = p.newProber(at)
			}
			if distance := probe.distance(column, cmp.Or(size, 1)); size == 0 {
				size = distance
			} else if distance > ordinarySize*size {
				size = min(distance, 1)
			}
		case size > 0:
			size = max(size, greatest/ordinarySize)
		}
		p.Typical[j] = min(cmp.Or(size, 1), p.shape.Upper[column]-p.shape.Lower[column])
	}
}

// prober evaluates f and the constraints, as one vector, along single variables.
type prober struct {
	problem *Problem
	at      host.Point
	// much is a large change in each function, or 0 if none is known.
	centre, near, far, much []float64
}

func (p *Problem) newProber(at host.Point) *prober {
	vector := func() []float64 { return make([]float64, 1+p.M) }
	r := &prober{p, at, vector(), vector(), vector(), vector()}
	r.evaluate(r.centre, 0, 0)
	for i, row := range p.rows {
		r.much[1+i] = p.violation(at.C(), row)
	}
	const share = 0.1
	for _, column := range p.columns {
		size := math.Abs(at.X()[column])
		if step := r.within(column, share*size); size >= 1/ordinarySize && r.evaluate(r.near, column, step) {
			for i, value := range r.near {
				r.much[i] = max(r.much[i], math.Abs(value-r.centre[i])/share)
			}
		}
	}
	return r
}

// within returns a step of at most the given length, of which two fit in the bounds.
func (r *prober) within(column int32, length float64) float64 {
	x := r.at.X()[column]
	above, below := r.problem.shape.Upper[column]-x, x-r.problem.shape.Lower[column]
	if above >= min(3*length, below) {
		return min(length, above/3)
	}
	return -min(length, below/3)
}

func (r *prober) evaluate(dst []float64, column int32, step float64) (finite bool) {
	x := r.at.X()[column]
	r.at.Edit()[column] = x + step
	dst[0] = r.at.F()
	for i, row := range r.problem.rows {
		dst[1+i] = r.at.C()[row]
	}
	r.at.Edit()[column] = x
	return host.Finite(host.MaxAbs(dst))
}

// distance searches for the step at which a parabola through the functions' values
// says that they change much. It begins with the given length, and returns 0 if they say nothing.
func (r *prober) distance(column int32, length float64) (estimate float64) {
	const leap, agreement = 1e4, 16
	for range 8 {
		step := r.within(column, length)
		if !r.evaluate(r.near, column, step) || !r.evaluate(r.far, column, 2*step) {
			length = math.Abs(step) / leap
			continue
		}
		steps, changed := r.stepsToChangeMuch()
		cramped := math.Abs(step) < length
		switch {
		case steps > 0:
			estimate = steps * math.Abs(step)
			if 1./agreement <= steps && (steps <= agreement || cramped) {
				return estimate
			}
			length = estimate
		case changed && length >= 1 || cramped || length > leap:
			return estimate
		default:
			length *= leap
		}
	}
	return estimate
}

// stepsToChangeMuch returns a geometric mean over the functions, or 0 if none tells.
func (r *prober) stepsToChangeMuch() (steps float64, changed bool) {
	var sum, count float64
	for i, centre := range r.centre {
		noise := 1e-13 * max(math.Abs(centre), math.Abs(r.far[i]))
		resolved := func(v float64) float64 {
			if math.Abs(v) <= noise {
				return 0
			}
			return math.Abs(v)
		}
		slope, curvature := resolved(2*r.near[i]-r.far[i]/2-1.5*centre), resolved(r.far[i]-2*r.near[i]+centre)
		changed = changed || slope+curvature > 0
		steps := slope / curvature
		if r.much[i] > noise {
			steps = min(r.much[i]/slope, math.Sqrt(r.much[i]/curvature))
		}
		if steps > 0 && host.Finite(steps) {
			sum, count = sum+math.Log(steps), count+1
		}
	}
	if count == 0 {
		return 0, changed
	}
	return math.Exp(sum / count), true
}

// variationOfF returns how steep f is a little way from a point, where its gradient
// may be small by chance.
func (p *Problem) variationOfF(at *Point) float64 {
	const share = 0.1
	spare := p.spare
	x := spare.Edit()
	copy(x, at.User.X())
	for j, column := range p.columns {
		wobble := math.Mod(float64(j+1)*math.Phi, 1) - 0.25
		moved := x[column] + share*wobble*p.Typical[j]*p.xUnit[j]
		x[column] = min(max(moved, (x[column]+p.shape.Lower[column])/2), (x[column]+p.shape.Upper[column])/2)
	}
	if change := math.Abs(spare.F()-at.User.F()) / share / float64(p.N); host.Finite(change) {
		return change
	}
	return 0
}

// Jump moves the user's x at random, by about a distance relative to each variable's size.
func (p *Problem) Jump(x []float64, rng *rand.Rand, distance float64) {
	for j, column := range p.columns {
		lower, upper := p.shape.Lower[column], p.shape.Upper[column]
		length := distance * max(math.Abs(x[column]), p.xUnit[j])
		low, high := max(lower, x[column]-length), min(upper, x[column]+length)
		x[column] = low + rng.Float64()*(high-low)
	}
}
