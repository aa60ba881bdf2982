package core

import (
	"math"
	"slices"
)

const (
	rungRatio  = 4
	firstRung  = 0x1p-13 // times the variable's scale
	maxDescent = 20
	// An estimate is good enough when these errors, relative to the slope, are met.
	// The first is that of the finer rung alone; extrapolation about squares it.
	truncationGoal, roundingGoal = 1e-6, 1e-10
)

// axis is the variable to differentiate by.
type axis struct {
	Index int
	// Scale is a length over which the function may change much. No step exceeds it.
	Scale        float64
	Lower, Upper float64
}

// ladder differentiates one function with values in Rᵐ, by finite differences whose steps suit
// the function, whatever its units, and that stay inside bounds.
//
// Steps are the rungs of a ladder, a factor of 4 apart. Two neighbouring rungs give
// a Richardson extrapolation and a measure of its error. The search goes down while
// truncation is the trouble, and up while rounding is. A function whose values are rounded, as
// to cents, is flat on the low rungs; the size of its jumps then counts as its rounding error.
type ladder struct {
	// Slope and Error are the last derivative, and an estimate of its error.
	Slope, Error []float64

	function        func(dst, x []float64)
	x, centre, a, b []float64
	fine, coarse    rung
	settled         []bool // whether Slope comes from two rungs that agree
	stairs          []stairs
}

// stairs gathers the signs that a value is rounded.
type stairs struct {
	// flat is whether some rung has shown no change, and sloping whether one has shown a rise
	// on one side and a fall on the other. A hinge shows only the first.
	flat, sloping bool
	// jump is the least change seen, or 0.
	jump float64
}

func (s *stairs) observe(a, b float64) {
	s.flat, s.sloping = s.flat || a == 0 && b == 0, s.sloping || a*b < 0
	if change := max(math.Abs(a), math.Abs(b)); change > 0 && (s.jump == 0 || change < s.jump) {
		s.jump = change
	}
}

// noise returns the error in the value, or 0 if it is not seen to be rounded.
func (s *stairs) noise() float64 {
	if s.flat && s.sloping {
		return s.jump
	}
	return 0
}

// rung is a second-order difference at one step.
type rung struct{ slope, curvature, rounding []float64 }

// newLadder returns a ladder for a function from Rⁿ to Rᵐ.
func newLadder(n, m int, function func(dst, x []float64)) *ladder {
	vector := func() []float64 { return make([]float64, m) }
	return &ladder{
		Slope: vector(), Error: vector(), function: function, x: make([]float64, n), centre: vector(), a: vector(), b: vector(),
		fine: rung{vector(), vector(), vector()}, coarse: rung{vector(), vector(), vector()}, settled: make([]bool, m), stairs: make([]stairs, m),
	}
}

// MoveTo sets the point at which to differentiate.
func (l *ladder) MoveTo(x []float64) {
	copy(l.x, x)
	l.function(l.centre, l.x)
}

// Differentiate sets Slope and Error. They are 0 for a fixed variable, and NaN and
// +Inf where the function is not finite on both sides at any step.
func (l *ladder) Differentiate(axis axis) {
	x := l.x[axis.Index]
	room := max(x-axis.Lower, axis.Upper-x) / 2
	if x+room/rungRatio == x {
		clear(l.Slope)
		clear(l.Error)
		return
	}
	for i := range l.Slope {
		l.Slope[i], l.Error[i], l.settled[i], l.stairs[i] = math.NaN(), math.Inf(1), false, stairs{}
	}
	longest := min(axis.Scale, room)
	h := min(firstRung*axis.Scale, longest/rungRatio)
	l.measure(l.fine, axis, h)
	l.measure(l.coarse, axis, rungRatio*h)
	down, up := l.keepBest(x, h)
	for k := 0; down && (k < maxDescent || x != 0 && h > firstRung*math.Abs(x)) && h > 0x1p-40*math.Abs(x); k++ {
		h /= rungRatio
		l.fine, l.coarse = l.coarse, l.fine
		l.measure(l.fine, axis, h)
		down, _ = l.keepBest(x, h)
		up = slices.ContainsFunc(l.stairs, func(s stairs) bool { return s.flat && s.jump > 0 })
	}
	for h *= rungRatio; up && rungRatio*h <= longest; h *= rungRatio {
		l.fine, l.coarse = l.coarse, l.fine
		l.measure(l.coarse, axis, rungRatio*h)
		_, up = l.keepBest(x, h)
	}
}

// measure fits a parabola through three points: central ones if the bounds allow.
func (l *ladder) measure(r rung, axis axis, h float64) {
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
		known := l.stairs[i].noise() > 0
		l.stairs[i].observe(secantS*math.Copysign(s, -1), secantT*math.Abs(t))
		if !known && l.stairs[i].noise() > 0 { // the estimates so far were read off a step
			l.Error[i], l.settled[i] = math.Inf(1), false
		}
	}
}

// keepBest extrapolates from the two rungs, keeps what improves on the estimates so
// far, and says whether some value needs shorter steps, or longer ones.
func (l *ladder) keepBest(x, h float64) (down, up bool) {
	allFlat := true
	for i, fine := range l.fine.slope {
		correction, rounding := (fine-l.coarse.slope[i])/(rungRatio*rungRatio-1), l.fine.rounding[i]+l.stairs[i].noise()/h
		if math.IsNaN(correction - correction) {
			down = down || !l.settled[i]
			continue
		}
		// Steps far longer than the function's features can agree on the slope, but not on the curvature.
		truncation := math.Abs(correction) + math.Abs(l.fine.curvature[i]-l.coarse.curvature[i])*h/(rungRatio*rungRatio-1)
		settled := truncation <= 1e-3*(math.Abs(fine)+math.Abs(l.fine.curvature[i])*h)+4*rounding
		improves := truncation+rounding < l.Error[i] || settled && !l.settled[i] && (fine != 0 || l.fine.curvature[i] != 0)
		if improves {
			l.Slope[i], l.Error[i], l.settled[i] = fine+correction, truncation+rounding, settled
		}
		up = up || l.stairs[i].flat && l.stairs[i].jump > 0 && !l.stairs[i].sloping
		if fine == 0 && l.coarse.slope[i] == 0 && l.fine.curvature[i] == 0 {
			continue // the value does not depend on this variable, or not visibly
		}
		allFlat = false
		size := math.Abs(fine) + math.Abs(l.fine.curvature[i])*min(math.Abs(x), h/firstRung)
		if truncation > 4*rounding {
			down = down || truncation > truncationGoal*size && improves || !l.settled[i]
		} else {
			up = up || rounding > roundingGoal*size
		}
	}
	return down, up || allFlat
}
