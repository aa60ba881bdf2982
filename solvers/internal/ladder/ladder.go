// Package ladder differentiates by finite differences whose steps suit the function,
// whatever its units, and that stay inside bounds.
//
// Steps are the rungs of a ladder, a factor of 4 apart. Two neighbouring rungs give
// a Richardson extrapolation and a measure of its error. The search goes down while
// truncation is the trouble, and up while rounding is.
package ladder

import "math"

const (
	ratio      = 4
	firstRung  = 0x1p-13 // times the variable's scale
	maxDescent = 20
	// An estimate is good enough when these errors, relative to the slope, are met.
	// The first is that of the finer rung alone; extrapolation about squares it.
	truncationGoal, roundingGoal = 1e-6, 1e-10
)

// Axis is the variable to differentiate by.
type Axis struct {
	Index int
	// Scale is a length over which the function may change much. No step exceeds it.
	Scale        float64
	Lower, Upper float64
}

// Ladder differentiates one function with values in Rᵐ.
type Ladder struct {
	// Slope and Error are the last derivative, and an estimate of its error.
	Slope, Error []float64

	function        func(dst, x []float64)
	x, centre, a, b []float64
	fine, coarse    rung
	settled         []bool // whether Slope comes from two rungs that agree
}

// rung is a second-order difference at one step.
type rung struct{ slope, curvature, rounding []float64 }

// New returns a ladder for a function from Rⁿ to Rᵐ.
func New(n, m int, function func(dst, x []float64)) *Ladder {
	vector := func() []float64 { return make([]float64, m) }
	return &Ladder{
		Slope: vector(), Error: vector(), function: function, x: make([]float64, n), centre: vector(), a: vector(), b: vector(),
		fine: rung{vector(), vector(), vector()}, coarse: rung{vector(), vector(), vector()}, settled: make([]bool, m),
	}
}

// MoveTo sets the point at which to differentiate.
func (l *Ladder) MoveTo(x []float64) {
	copy(l.x, x)
	l.function(l.centre, l.x)
}

// Differentiate sets Slope and Error. They are 0 for a fixed variable, and NaN and
// +Inf where the function is not finite on both sides at any step.
func (l *Ladder) Differentiate(axis Axis) {
	x := l.x[axis.Index]
	room := max(x-axis.Lower, axis.Upper-x) / 2
	if x+room/ratio == x {
		clear(l.Slope)
		clear(l.Error)
		return
	}
	for i := range l.Slope {
		l.Slope[i], l.Error[i], l.settled[i] = math.NaN(), math.Inf(1), false
	}
	longest := min(axis.Scale, room)
	h := min(firstRung*axis.Scale, longest/ratio)
	l.measure(l.fine, axis, h)
	l.measure(l.coarse, axis, ratio*h)
	down, up := l.keepBest(x)
	if down {
		for k := 0; down && k < maxDescent && h > 0x1p-40*math.Abs(x); k++ {
			h /= ratio
			l.fine, l.coarse = l.coarse, l.fine
			l.measure(l.fine, axis, h)
			down, _ = l.keepBest(x)
		}
		return
	}
	for h *= ratio; up && ratio*h <= longest; h *= ratio {
		l.fine, l.coarse = l.coarse, l.fine
		l.measure(l.coarse, axis, ratio*h)
		_, up = l.keepBest(x)
	}
}

// measure fits a parabola through three points: central ones if the bounds allow.
func (l *Ladder) measure(r rung, axis Axis, h float64) {
	x := l.x[axis.Index]
	s, t := -h, h
	if x-h < axis.Lower {
		s = 2 * h
	} else if x+h > axis.Upper {
		t = -2 * h
	}
	at := func(dst []float64, step float64) (taken float64) {
		moved := min(max(x+step, axis.Lower), axis.Upper)
		l.x[axis.Index] = moved
		l.function(dst, l.x)
		l.x[axis.Index] = x
		return moved - x
	}
	s, t = at(l.a, s), at(l.b, t)
	for i, centre := range l.centre {
		secantS, secantT := (l.a[i]-centre)/s, (l.b[i]-centre)/t
		r.curvature[i] = 2 * (secantT - secantS) / (t - s)
		r.slope[i] = secantT - r.curvature[i]*t/2
		r.rounding[i] = 0x1p-52 * (max(math.Abs(l.a[i]), math.Abs(l.b[i])) + math.Abs(r.slope[i]*x)) / h
	}
}

// keepBest extrapolates from the two rungs, keeps what improves on the estimates so
// far, and says whether some value needs shorter steps, or longer ones.
func (l *Ladder) keepBest(x float64) (down, up bool) {
	allFlat := true
	for i, fine := range l.fine.slope {
		correction, rounding := (fine-l.coarse.slope[i])/(ratio*ratio-1), l.fine.rounding[i]
		if math.IsNaN(correction - correction) {
			down = down || !l.settled[i]
			continue
		}
		truncation := math.Abs(correction)
		settled := truncation <= 1e-3*math.Abs(fine)+4*rounding
		improves := truncation+rounding < l.Error[i] || settled && !l.settled[i] && fine != 0
		if improves {
			l.Slope[i], l.Error[i], l.settled[i] = fine+correction, truncation+rounding, settled
		}
		if fine == 0 && l.coarse.slope[i] == 0 && l.fine.curvature[i] == 0 {
			continue // the value does not depend on this variable, or not visibly
		}
		allFlat = false
		size := math.Abs(fine) + math.Abs(l.fine.curvature[i]*x)
		if truncation > 4*rounding {
			down = down || truncation > truncationGoal*size && (improves || !l.settled[i])
		} else {
			up = up || rounding > roundingGoal*size
		}
	}
	return down, up || allFlat
}
