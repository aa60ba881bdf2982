package plots

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// shows reports whether the axis has a place for v.
func (a Axis) shows(v float64) bool {
	return !math.IsNaN(v) && !math.IsInf(v, 0) && (!a.Log || v > 0)
}

// fitted returns the axis with its range set. The range is never empty, nor at or
// below zero on a logarithmic axis, either of which would make gonum panic.
func (a Axis) fitted(values ...[]float64) Axis {
	if a.Names != nil {
		a.Min, a.Max = -0.5, float64(max(1, len(a.Names)))-0.5
	}
	if a.Min < a.Max && a.shows(a.Min) {
		return a
	}
	low, high := math.Inf(1), math.Inf(-1)
	for _, list := range values {
		for _, v := range list {
			if a.shows(v) {
				low, high = min(low, v), max(high, v)
			}
		}
	}
	if low > high {
		low, high = 1, 1
	}
	if !a.Log {
		margin := 0.03 * (high - low)
		if margin == 0 {
			margin = max(0.5, math.Abs(low)/10)
		}
		a.Min, a.Max = low-margin, high+margin
		return a
	}
	low, high = math.Log10(low), math.Log10(high)
	margin := max(0.04*(high-low), (0.7-(high-low))/2)
	a.Min, a.Max = math.Pow(10, max(low-margin, -300)), math.Pow(10, min(high+margin, 300))
	if !(a.Min < a.Max) {
		a.Min, a.Max = 1e-300, 1e300
	}
	return a
}

// configure applies a fitted axis, but for its label, to gonum's.
func (a Axis) configure(axis *plot.Axis) {
	axis.Min, axis.Max, axis.Padding = a.Min, a.Max, 0
	axis.Tick.Label.Font, axis.Tick.Label.Handler = textStyle(8).Font, typesetter
	axis.Tick.Length, axis.Tick.Marker = 4, plot.ConstantTicks(a.ticks())
	if a.Log {
		axis.Scale = plot.LogScale{}
	}
}

func (a Axis) ticks() (ticks []plot.Tick) {
	for i, name := range a.Names {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: name})
	}
	switch {
	case a.Names != nil:
		return ticks
	case a.Log:
		return a.logTicks()
	}
	rough := (a.Max - a.Min) / 6
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{2, 2.5, 2} { // 1, 2, 5, 10
		if step < rough {
			step *= factor
		}
	}
	first := math.Ceil(a.Min/step - 1e-9)
	for i := range 8 {
		if v := (first + float64(i)) * step; v <= a.Max+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: min(v, a.Max), Label: plainNumber(v)})
		}
	}
	return ticks
}

// logTicks labels powers of ten: only some on a long axis, and their doubles and
// fivefolds too on a short one.
func (a Axis) logTicks() (ticks []plot.Tick) {
	low, high := math.Log10(a.Min), math.Log10(a.Max)
	stride := max(1, int(math.Ceil((high-low)/7)))
	short := high-low < 1.8 || math.Floor(high) <= math.Ceil(low) // or it would have one label
	for exponent := int(math.Floor(low)); exponent <= int(math.Ceil(high)); exponent++ {
		for digit := 1; digit <= 9; digit++ {
			tick := plot.Tick{Value: float64(digit) * math.Pow10(exponent)}
			switch {
			case tick.Value < a.Min || tick.Value > a.Max, digit > 1 && high-low > 5, stride > 5 && exponent%stride != 0:
				continue
			case short && (digit == 1 || digit == 2 || digit == 5):
				if tick.Label = plainNumber(tick.Value); low < -2.5 || high > 4 {
					tick.Label = strconv.Itoa(digit) + "×" + powerOfTen(exponent)
				}
			case digit == 1 && exponent%stride == 0:
				tick.Label = powerOfTen(exponent)
			}
			ticks = append(ticks, tick)
		}
	}
	return ticks
}

func powerOfTen(exponent int) string { return "10" + Sup(plainNumber(float64(exponent))) }

// plainNumber writes v without rounding noise, and with a true minus sign.
func plainNumber(v float64) string {
	return strings.ReplaceAll(strconv.FormatFloat(v+0, 'g', 7, 64), "-", "−")
}
