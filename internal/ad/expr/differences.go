package expr

import (
	"cmp"
	"math"

	"gonum.org/v1/gonum/mat"
)

// No one step suits every function: an argument of 1e-9 may be an ordinary one, or as good as
// zero. So steps are tried on a ladder, until two neighbours agree.
const (
	firstStep = 2e-3 // as a share of the argument
	rungRatio = 7.3  // not a round number, so that rounding errors do not repeat
	agreement = 1e-10
	// A change below this share of the function may be noise, which a shorter step magnifies. It
	// is then believed only on close agreement.
	noiseShare, closeAgreement = 1e-4, 1e-5
	// Once two agree roughly, the search turns or ends after so many rungs without a gain.
	roughAgreement, patience = 1e-3, 2
)

// estimate holds the derivatives by one argument. The sign of step is that of a side on
// which the function is defined.
type estimate struct{ step, slope, curvature float64 }

// along estimates the derivatives by argument j.
func (f *Function) along(x []float64, j int, value float64) estimate {
	if math.IsNaN(value - value) {
		return estimate{1, math.NaN(), math.NaN()}
	}
	size := math.Abs(x[j])
	first := f.stencil(x, j, value, firstStep*cmp.Or(size, 1))
	best, least := first, math.Inf(1)
	for _, ratio := range [...]float64{1 / rungRatio, rungRatio} {
		for last, misses, leastHere := first, 0, math.Inf(1); misses < patience; {
			step := math.Abs(last.step) * ratio
			if step > max(size, 1)/4 || step < 1e-13*cmp.Or(size, 1e-30) {
				break
			}
			next := f.stencil(x, j, value, step)
			gap := math.Abs(next.slope-last.slope) / (math.Abs(next.slope) + math.Abs(next.curvature)*step)
			switch {
			case gap <= agreement:
				return estimate{last.step, next.slope, last.curvature}
			case gap < leastHere:
				leastHere, misses = gap, 0
			case leastHere < roughAgreement:
				misses++
			}
			faint := ratio < 1 && math.Abs(next.slope)*step < noiseShare*math.Abs(value)
			if gap < least && (!faint || gap < closeAgreement) {
				best, least = next, gap
			}
			last = next
		}
	}
	return best
}

// stencil takes differences with the steps h and 2h, and extrapolates them. They are central,
// or to one side at an edge of the function's domain.
func (f *Function) stencil(x []float64, j int, value, h float64) estimate {
	h = (x[j] + h) - x[j]
	rise := func(step float64) float64 { return f.shifted(x, j, step) - value }
	a, b, c, d := rise(-2*h), rise(-h), rise(h), rise(2*h)
	switch {
	case !math.IsNaN(a + b + c + d - (a + b + c + d)):
		return estimate{h, (8*(c-b) - (d - a)) / (12 * h), (16*(c+b) - (d + a)) / (12 * h) / h}
	case math.IsNaN(c + d - (c + d)):
		h, c, d = -h, b, a
	}
	e := rise(4 * h)
	return estimate{h, (32*c - 12*d + e) / (12 * h), (10*d - 16*c - e) / (4 * h) / h}
}

// shifted returns f with one argument moved.
func (f *Function) shifted(x []float64, j int, step float64) float64 {
	defer func(was float64) { x[j] = was }(x[j])
	x[j] += step
	return f.At(x)
}

// mixed estimates the second derivative by two arguments.
func (f *Function) mixed(x []float64, i, j int, hi, hj float64) (d float64) {
	defer func(was float64) { x[i] = was }(x[i])
	centre := x[i]
	for _, back := range [...]float64{1, 0} { // central, or else forward
		rise := func(at float64) float64 {
			x[i] = at
			return f.shifted(x, j, hj) - f.shifted(x, j, -back*hj)
		}
		if d = (rise(centre+hi) - rise(centre-back*hi)) / ((1 + back) * hi) / ((1 + back) * hj); !math.IsNaN(d - d) {
			break
		}
	}
	return d
}

// differenceGradient sets some entries of row i of the Hessian from the user's gradient.
func (f *Function) differenceGradient(hess *mat.SymDense, x []float64, i int, step float64, columns []int) {
	defer func(was float64) { x[i] = was }(x[i])
	centre, above, below := x[i], make([]float64, len(x)), make([]float64, len(x))
	for _, back := range [...]float64{1, 0} {
		high, low := centre+step/256, centre-back*step/256 // one difference of it needs a shorter step than two of f
		x[i] = high
		f.Gradient(above, x)
		x[i] = low
		f.Gradient(below, x)
		for _, j := range columns {
			hess.SetSym(i, j, (above[j]-below[j])/(high-low))
		}
		if allFinite(below) {
			return
		}
	}
}
