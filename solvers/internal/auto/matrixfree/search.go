package matrixfree

import (
	"errors"
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/auto/host"
)

// trial describes a step p = t + v. The tangent part t lowers f, and the normal
// part v = −Jᵀ(JJᵀ + shift·I)⁻¹c lowers ‖c‖.
type trial struct {
	tangent  float64 // ‖t‖
	share    float64 // of the quasi-Newton step that t is
	normal   normalPart
	rejected int
	// jumped is set when next was not reached by a step at all.
	jumped bool
}

type normalPart struct {
	shift, length float64
	// sigmaSq is ‖Jv‖²/‖v‖², which converts between lengths in x and in c.
	sigmaSq float64
	// gain is the share of ‖c‖² that v removes, to first order.
	gain float64
}

// A trial that achieves these shares of the predicted fall is accepted, and is
// reason to trust the model further.
const sufficient, good = 1e-4, 0.5

var errNoStep = errors.New("no step makes progress")

// search shrinks the radius until a trial is accepted, and leaves it in a.next.
func (a *Solver) search() (t trial, err error) {
	const maxRejections = 60
	direction, err := a.curvature.direction(a.step, a.x, a.lambda)
	if err != nil {
		return t, err
	}
	for ; t.rejected <= maxRejections; t.rejected++ {
		if t.normal, err = a.normalWithin(a.radius); err != nil {
			return t, err
		}
		t.share = min(1, a.radius/direction.length)
		t.tangent = t.share * direction.length
		beta := direction.beta / t.share
		if err := a.step.Take(a.next, beta, t.normal.shift); err != nil {
			return t, err
		}
		if kernels.Identical(a.next.X(), a.x.X()) {
			break
		}
		a.correct()

		length := max(t.tangent, t.normal.length)
		ratio := a.judge(t, direction)
		if ratio >= sufficient {
			if ratio >= good && t.rejected == 0 {
				a.radius = max(a.radius, 3*length)
			}
			a.run.NoteStep(a.curvature.beta/t.share, t.rejected)
			return t, nil
		}
		if err := a.run.Interrupted(); err != nil {
			return t, err
		}
		// This is where a parabola through the outcome would have its minimum.
		a.radius = length * max(0.1, 1/(2+2*math.Abs(ratio)))
	}
	return t, errNoStep
}

// normalWithin damps the normal part, as Levenberg and Marquardt do, until it fits.
func (a *Solver) normalWithin(radius float64) (v normalPart, err error) {
	c := a.x.C()
	for range 100 {
		if err := a.x.SolveRidged(a.w, c, v.shift); err != nil {
			return v, err
		}
		lengthSq := a.x.GramTimes(a.jv, a.w)
		if lengthSq == 0 {
			return normalPart{shift: v.shift, sigmaSq: a.typicalSigmaSq()}, nil
		}
		v.length, v.sigmaSq = math.Sqrt(lengthSq), kernels.NormSq(a.jv)/lengthSq
		v.gain = (2*kernels.Dot(c, a.jv) - kernels.NormSq(a.jv)) / kernels.NormSq(c)
		if tooLong := v.length > 1.2*radius; !tooLong {
			break
		}
		v.shift = (v.shift+v.sigmaSq)*v.length/radius - v.sigmaSq
	}
	return v, nil
}

// typicalSigmaSq stands in for sigmaSq where there is no normal part to measure.
func (a *Solver) typicalSigmaSq() float64 {
	for i := range a.w {
		a.w[i] = 1 / float64(i+1)
	}
	if size := a.x.GramTimes(a.jv, a.w); size > 0 {
		return kernels.NormSq(a.jv) / size
	}
	return 1
}

// correct repeats the second-order correction while it converges and still matters.
func (a *Solver) correct() {
	const negligible = 1e-4
	most := 3
	if a.frugal() {
		most = 1
	}
	stepSq, model := a.step.Taken()
	kernels.Mix(a.remainder, 1, a.next.C(), -1, model)
	lastSq := stepSq
	for range most {
		lengthSq, err := a.step.PlanCorrection(a.next)
		if err != nil || !(negligible*negligible*stepSq < lengthSq && lengthSq < lastSq) {
			return
		}
		a.step.ApplyCorrection(a.next)
		lastSq = lengthSq
	}
}

// judge returns the actual fall in the augmented Lagrangian over the predicted one.
func (a *Solver) judge(t trial, d direction) float64 {
	cSq := kernels.NormSq(a.x.C())
	// With this ρ, a normal move weighs a hundred times a tangent one of its length.
	rho := 100 * a.curvature.beta / t.share / t.normal.sigmaSq
	predicted := t.share*(1-t.share/2)*d.descent + rho/2*t.normal.gain*cSq
	actual := a.x.Lagrangian(a.lambda, rho) - a.next.Lagrangian(a.lambda, rho)
	if !host.Finite(actual) || !(predicted > 0) {
		return math.Inf(-1)
	}
	ratio := actual / predicted
	if t.normal.length >= t.tangent && ratio < good {
		// The step is mainly towards feasibility; if it got there, ρ was too small.
		ratio = max(ratio, (1-kernels.NormSq(a.next.C())/cSq)/t.normal.gain)
	}
	// f may be a small difference of terms as large as it was at the start.
	size := math.Abs(a.x.F())
	noise := 1e3 * host.Epsilon * (size + min(a.fUnit, 1e4*max(1, size)))
	if ratio < good && predicted <= noise && actual >= -noise {
		// The values are lost in rounding, but the gradients are not.
		copy(a.w, a.lambda)
		if a.next.FitMultiplier(a.w) == nil && rSq(a.next.Errors(a.w)) < rSq(a.run.Errors()) {
			return 1
		}
		return -1
	}
	if ratio > 0 && !host.Finite(a.next.SlopeNormSq(a.guess())) { // as at the edge of f's domain
		return math.Inf(-1)
	}
	return ratio
}
