package matrixfree

import (
	"math"

	"github.com/nrlalm/nrlalm/internal/kernels"
	"github.com/nrlalm/nrlalm/solvers/internal/core"
)

const (
	radiusSlack    = 1.2  // by which the normal part may exceed it (Moré, 1978)
	mostRejections = 60   // enough to shrink any radius to rounding
	leastGain      = 1e-6 // of ‖c‖²: a normal step that promises less finds ‖c‖ stationary
)

// normal is the normal part of a step, v = −Jᵀw, where w = (JJᵀ + shift·I)⁻¹c.
type normal struct {
	shift, length float64
	// sigmaSq is ‖Jv‖²/‖v‖², which converts between lengths in x and in c.
	sigmaSq float64
	// gain is the share of ‖c‖² that v removes, to first order.
	gain  float64
	w, jv []float64
}

// fit damps v, as Levenberg and Marquardt do, until it is about within the radius.
func (v *normal) fit(x *core.Point, radius float64) error {
	c := x.C()
	v.shift, v.length, v.gain = 0, 0, 0
	for range mostRejections {
		if err := x.SolveRidged(v.w, c, v.shift); err != nil {
			return err
		}
		lengthSq := x.GramTimes(v.jv, v.w)
		if lengthSq == 0 {
			v.length, v.gain, v.sigmaSq = 0, 0, v.typicalSigmaSq(x)
			break
		}
		v.length, v.sigmaSq = math.Sqrt(lengthSq), kernels.NormSq(v.jv)/lengthSq
		v.gain = (2*kernels.Dot(c, v.jv) - kernels.NormSq(v.jv)) / kernels.NormSq(c)
		if !(v.length > radiusSlack*radius) {
			break
		}
		v.shift = (v.shift+v.sigmaSq)*v.length/radius - v.sigmaSq
	}
	return nil
}

// typicalSigmaSq stands in for sigmaSq where there is no v to measure.
func (v *normal) typicalSigmaSq(x *core.Point) float64 {
	for i := range v.w {
		v.w[i] = 1 / float64(i+1)
	}
	if size := x.GramTimes(v.jv, v.w); size > 0 {
		return kernels.NormSq(v.jv) / size
	}
	return 1
}

// isFlat reports whether no move of an ordinary length can reduce ‖c‖, to first order. A
// failed search is evidence in itself, so then less is asked.
func (v *normal) isFlat(x *core.Point, length float64, failed bool) bool {
	flat := leastGain
	if failed {
		flat = math.Sqrt(flat)
	}
	return v.gain <= flat && (v.shift == 0 || math.Sqrt(x.GramTimes(v.jv, x.C()))*length <= flat*kernels.NormSq(x.C()))
}
