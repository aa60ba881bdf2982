package scaled

import (
	"cmp"
	"math"
	"slices"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

// The parameters of the probes.
const (
	greatestZoom   = 1e16 // in one round: a variable that is smaller still may be on its way to 0
	nearbyShare    = 0.1  // of a size: far enough for f to vary at a minimum
	FewVariables   = 100  // up to here, probing each variable and a dense BFGS matrix cost little
	mostProbes     = 8    // the most for one variable
	probeLeap      = 1e4  // between probes that have told nothing
	probeAgreement = 16.0 // an estimate within this factor of the probe is believed
	solverError    = 1e-6 // what another solver's answer may have in place of 0
)

// probes reports whether evaluations along single variables are affordable: there are few
// variables, or every derivative costs as many.
func (p *Problem) probes() bool { return p.N <= FewVariables || p.Estimated() }

// Zoom makes the next units those of the point itself, however small its variables are. That suits
// a point which the old units could not resolve.
func (p *Problem) Zoom() { p.zoomed = true }

// measureSizes sets Units.Sizes. A variable's size is its value. But a start is often 0, or
// just off it, whatever the units. Then its size is the distance over which the functions
// change much or, where that cannot be probed, an ordinary one.
func (p *Problem) measureSizes(at *core.Point, least float64) {
	var probe *prober
	greatest := 1.0
	if p.Units.F != 0 { // this is no start, but a point that the run has reached
		greatest = min(1, kernels.MaxAbs(at.X()))
	}
	for _, column := range p.Columns {
		size := max(math.Abs(at.X()[column]), least, p.Units.Sizes[column]/OrdinarySize)
		switch {
		case p.zoomed && at.X()[column] != 0:
			size = max(math.Abs(at.X()[column]), p.Units.Sizes[column]/greatestZoom)
		case size >= 1/OrdinarySize:
		case p.probes():
			if probe == nil {
				probe = p.newProber(at)
			}
			if distance := probe.distance(column, cmp.Or(size, 1)); size == 0 || distance == 0 && p.Units.F == 0 {
				size = distance
			} else if distance > OrdinarySize*size {
				size = min(distance, 1)
			}
		case size > 0:
			size = max(size, greatest/OrdinarySize)
		}
		lower, upper := p.oracle.Range(int(column))
		p.Units.Sizes[column] = min(cmp.Or(size, 1), upper-lower)
	}
}

// prober evaluates f and the constraints, as one vector, along single variables.
type prober struct {
	problem *Problem
	at      *core.Point
	// much is a large change in each function, or 0 if none is known.
	centre, near, far, much []float64
}

func (p *Problem) newProber(at *core.Point) *prober {
	r := &prober{problem: p, at: at}
	kernels.Allocate(1+p.M, &r.centre, &r.near, &r.far, &r.much)
	r.evaluate(r.centre, 0, 0)
	// A start may be another solver's answer, whose tiny values and violations are only its errors.
	inexact := p.Units.F == 0 && slices.ContainsFunc(at.X(), func(v float64) bool { return v != 0 && math.Abs(v) < solverError })
	for i, row := range p.Rows {
		if violation := p.violation(at.C(), row); violation > solverError || !inexact {
			r.much[1+i] = violation
		}
	}
	for _, column := range p.Columns {
		size := math.Abs(at.X()[column])
		if size >= 1/OrdinarySize && r.evaluate(r.near, column, r.within(column, nearbyShare*size)) {
			for i, value := range r.near {
				r.much[i] = max(r.much[i], math.Abs(value-r.centre[i])/nearbyShare)
			}
		}
	}
	return r
}

// within returns a step of at most the given length, of which two fit in the bounds.
func (r *prober) within(column int32, length float64) float64 {
	lower, upper := r.problem.oracle.Range(int(column))
	above, below := upper-r.at.X()[column], r.at.X()[column]-lower
	if above >= min(3*length, below) {
		return min(length, above/3)
	}
	return -min(length, below/3)
}

func (r *prober) evaluate(dst []float64, column int32, step float64) (finite bool) {
	if r.problem.run.Interrupted() != nil {
		return false
	}
	x := r.at.X()[column]
	r.at.Edit()[column] = x + step
	dst[0] = r.at.F()
	for i, row := range r.problem.Rows {
		dst[1+i] = r.at.C()[row]
	}
	r.at.Edit()[column] = x
	return core.Finite(kernels.MaxAbs(dst))
}

// distance searches for the step at which a parabola through the functions' values
// says that they change much. It begins with the given length, and returns 0 if they say nothing.
func (r *prober) distance(column int32, length float64) (estimate float64) {
	for range mostProbes {
		step := r.within(column, length)
		if !r.evaluate(r.near, column, step) || !r.evaluate(r.far, column, 2*step) {
			length = math.Abs(step) / probeLeap
			continue
		}
		steps, changed := r.stepsToChangeMuch()
		cramped := math.Abs(step) < length
		switch {
		case steps > 0:
			estimate, length = steps*math.Abs(step), steps*math.Abs(step)
			if 1/probeAgreement <= steps && (steps <= probeAgreement || cramped) {
				return estimate
			}
		case changed && length >= 1 || cramped || length > probeLeap:
			return estimate
		default:
			length *= probeLeap
		}
	}
	return estimate
}

// stepsToChangeMuch returns a geometric mean over the functions, or 0 if none tells.
func (r *prober) stepsToChangeMuch() (steps float64, changed bool) {
	var sum, count float64
	for i, centre := range r.centre {
		noise := core.Indistinct * max(math.Abs(centre), math.Abs(r.far[i]))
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
		if steps > 0 && core.Finite(steps) {
			sum, count = sum+math.Log(steps), count+1
		}
	}
	if count == 0 {
		return 0, changed
	}
	return math.Exp(sum / count), true
}

// variationNear returns how steep f is a little way from a point, where its gradient
// may be small by chance.
func (p *Problem) variationNear(at, spare *core.Point) float64 {
	x := spare.Edit()
	for j, v := range at.X() {
		lower, upper := p.oracle.Range(j)
		weight := math.Mod(float64(j+1)*math.Phi, 1) - 0.25 // mostly upward, so that a sum changes too
		x[j] = min(max(v+nearbyShare*weight*p.Units.Sizes[j], (v+lower)/2), (v+upper)/2)
	}
	if change := math.Abs(spare.F()-at.F()) / nearbyShare / float64(p.N); core.Finite(change) {
		return change
	}
	return 0
}
