package matrixfree

import (
	"cmp"
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	armijo               = 1e-4 // the usual share of the predicted fall
	lostInNoise          = 1e3  // a predicted fall under so many rounding errors cannot be checked
	stuckInARow          = 6    // steps at a stationary point of ‖c‖, for that to be believed
	endlessFall          = 1e15 // times the first variation of f: all its digits have gone
	goodRatio            = 0.5  // of the predicted fall, for the radius to grow
	radiusGrowth         = 3.0  // after such a step
	radiusCut            = 0.1  // the most that one rejection shrinks it to
	normalWeight         = 1e2  // of a normal move over a tangent one of its length, which sets ρ
	cancellation         = 1e4  // by how much the terms of f may exceed it
	mostJumps            = 3    // off a stationary point of ‖c‖
	negligibleCorrection = 1e-8 // of the squared step
	mostCorrections      = 3    // of one step
)

// Phase names these steps in the log.
const Phase = "trust-region"

var errNoStep = core.Fail(core.Stalled, "no step makes progress")

// Stepper takes composite steps p = t + v in a trust region (Byrd and Omojokun). The tangent
// part t lowers f, and the normal part v lowers ‖c‖.
type Stepper struct {
	// Lambda is the least-squares multiplier at the latest point.
	Lambda []float64

	run       core.Privileged
	step      *core.Step
	curvature curvature
	normal    normal
	radius    float64 // on each of the two parts
	// unit is the length, and fUnit the change in f, that count as ordinary.
	unit, fUnit, startF float64
	// stuck counts the latest steps in a row at a stationary point of ‖c‖, and jumps the moves off one.
	stuck, jumps int

	remainder, fitted, zeros []float64 // length m
}

// trial describes a step that was tried.
type trial struct {
	from, to *core.Point
	// share is how much of the full tangent part it takes, and tangent the length of that.
	share, tangent float64
	rejected       int
}

// NewStepper returns a stepper that begins at x, with at most memory BFGS pairs.
func NewStepper(run core.Privileged, x *core.Point, memory int) *Stepper {
	s := &Stepper{run: run, step: core.NewStep(run.Oracle()), unit: max(1, kernels.Norm(x.X())/2), startF: x.F()}
	kernels.Allocate(len(x.C()), &s.Lambda, &s.remainder, &s.fitted, &s.zeros, &s.normal.w, &s.normal.jv)
	slope := kernels.Norm(x.GradHead())
	s.fUnit, s.curvature = math.Abs(s.startF)+slope*s.unit, newCurvature(x, memory, cmp.Or(slope/s.unit, 1))
	s.restart(x)
	return s
}

// restart forgets the steps so far, at a point that none has led to.
func (s *Stepper) restart(x *core.Point) {
	s.radius, s.stuck = s.unit, 0
	s.curvature.inverse.Reset()
	clear(s.Lambda)
	if core.Finite(s.fUnit) && x.FitMultiplier(s.Lambda) != nil { // the evaluator will say what is not finite
		clear(s.Lambda)
	}
}

// Step sets next to the iterate after x.
func (s *Stepper) Step(next, x *core.Point) (core.Note, error) {
	t, err := s.search(next, x)
	if err != nil && !errors.Is(err, errNoStep) {
		return core.Note{}, err
	}
	failed, moving := err != nil, err == nil && t.rejected == 0 && s.normal.shift > 0
	s.stuck++
	if goal, _ := s.run.Tolerance(); moving || kernels.NormSq(x.C()) <= max(0, goal/2) || !s.normal.isFlat(x, s.unit, failed) {
		s.stuck = 0
	}
	switch {
	case s.stuck >= stuckInARow || s.stuck > 0 && failed:
		return core.Note{Phase: Phase, Remark: "the violation has a stationary point"}, s.jump(next, x)
	case failed:
		return core.Note{}, err
	case x.F() < s.startF-endlessFall*max(1, s.fUnit) && s.normal.length <= t.tangent:
		return core.Note{}, core.Fail(core.Unbounded, "f has fallen to %.3g along the constraints, and is still falling", x.F())
	}
	note := core.Note{Beta: s.curvature.beta / t.share, StepLength: t.share, Rejected: t.rejected, Phase: Phase}
	slope := x.Slope(s.Lambda).NormSq()
	copy(s.Lambda, s.guess())
	if err := next.FitMultiplier(s.Lambda); err != nil {
		return note, err
	}
	return note, s.curvature.update(secant{t, s.Lambda, slope, s.step.NormSq, s.normal.length, kernels.Dot(s.Lambda, s.remainder)})
}

// jump moves off a stationary point of ‖c‖, each time further. First derivatives cannot tell
// a minimum from a saddle, such as the centre of a sphere.
func (s *Stepper) jump(next, x *core.Point) error {
	for s.jumps < mostJumps {
		s.jumps++
		moved, distance := next.Edit(), math.Pow(10, float64(s.jumps-mostJumps))
		for j, v := range x.X() {
			moved[j] = v + distance*max(1, math.Abs(v))*core.Weight(s.jumps, j)
		}
		if core.Finite(next.F() + next.Residual(s.zeros).Squared()) {
			s.restart(next)
			return nil
		}
	}
	return core.Fail(core.Infeasible, "‖c‖ has a local minimum of %.3g: the constraints may have no solution", kernels.Norm(x.C()))
}

// guess returns the multiplier from which the next is fitted. The last one gives the more
// accurate fit, but 0 needs only J∇f, which can skip the zeros of ∇f.
func (s *Stepper) guess() []float64 {
	if s.curvature.memoryBound() {
		return s.zeros
	}
	return s.Lambda
}

// search shrinks the radius until a trial is accepted, and leaves it in next.
func (s *Stepper) search(next, x *core.Point) (trial, error) {
	t := trial{from: x, to: next}
	d, err := s.curvature.direction(x, s.Lambda, s.zeros)
	for ; err == nil && t.rejected <= mostRejections; t.rejected++ {
		t.share = min(1, s.radius/d.length)
		t.tangent = t.share * d.length
		if err := s.normal.fit(x, s.radius); err != nil {
			return t, err
		}
		if err := s.step.TakeRidged(next, d.slope, d.beta/t.share, s.normal.shift); err != nil || kernels.Identical(next.X(), x.X()) {
			return t, cmp.Or(err, errNoStep)
		}
		s.correct(next)
		length, ratio := max(t.tangent, s.normal.length), s.ratio(t, d)
		if ratio >= goodRatio && t.rejected == 0 {
			s.radius = max(s.radius, radiusGrowth*length)
		}
		if ratio >= armijo {
			return t, nil
		}
		// This is where a parabola through the outcome would have its minimum.
		s.radius, err = length*max(radiusCut, 1/(2+2*math.Abs(ratio))), s.run.Interrupted()
	}
	return t, cmp.Or(err, errNoStep)
}

// correct repeats the second-order correction while it converges and still matters.
func (s *Stepper) correct(next *core.Point) {
	most := mostCorrections
	if s.curvature.memoryBound() {
		most = 1
	}
	stepSq := s.step.NormSq
	kernels.Mix(s.remainder, 1, next.C(), -1, s.step.Model)
	for lastSq := stepSq; most > 0; most-- {
		lengthSq, err := s.step.PlanCorrection(next)
		if err != nil || !(negligibleCorrection*stepSq < lengthSq && lengthSq < lastSq) {
			return
		}
		s.step.ApplyCorrection(next)
		lastSq = lengthSq
	}
}

// ratio returns the actual fall in the augmented Lagrangian over the predicted one.
func (s *Stepper) ratio(t trial, d direction) float64 {
	cSq, v := kernels.NormSq(t.from.C()), &s.normal
	rho := normalWeight * s.curvature.beta / t.share / v.sigmaSq
	predicted := t.share*(1-t.share/2)*d.descent + rho/2*v.gain*cSq
	actual := t.from.Lagrangian(s.Lambda, rho) - t.to.Lagrangian(s.Lambda, rho)
	if !core.Finite(actual) || !(predicted > 0) {
		return math.Inf(-1)
	}
	ratio := actual / predicted
	if v.length >= t.tangent && ratio < goodRatio {
		// The step is mainly towards feasibility; if it got there, ρ was too small.
		ratio = max(ratio, (1-kernels.NormSq(t.to.C())/cSq)/v.gain)
	}
	// f may be a small difference of terms as large as it was at the start.
	size := math.Abs(t.from.F())
	noise := lostInNoise * core.Epsilon * (size + min(s.fUnit, cancellation*max(1, size)))
	if ratio < goodRatio && predicted <= noise && actual >= -noise {
		// The values are lost in rounding, but the gradients are not.
		copy(s.fitted, s.Lambda)
		if t.to.FitMultiplier(s.fitted) == nil && t.to.Residual(s.fitted).Squared() < t.from.Residual(s.Lambda).Squared() {
			return 1
		}
		return -1
	}
	if ratio > 0 && !core.Finite(t.to.Slope(s.guess()).NormSq()) { // as at the edge of f's domain
		return math.Inf(-1)
	}
	return ratio
}
