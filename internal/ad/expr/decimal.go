package expr

import (
	"math"
	"strconv"
)

// mostPlaces is more decimal places, on either side of the point, than tell two floats apart.
const mostPlaces = 400

// roundTo rounds a to a number of decimal places, which may be negative. A tie goes to the even digit.
func roundTo(a, places float64) float64 {
	switch places = math.Trunc(places); {
	case math.IsNaN(places):
		return places
	case places >= 0:
		return throughText(a, 'f', int(min(places, mostPlaces)))
	}
	unit := math.Pow10(int(min(-places, mostPlaces)))
	return TimesOrZero(math.RoundToEven(a/unit), unit)
}

// truncateTo cuts a after a number of decimal places. It keeps 0.29 whole at two places,
// although that float is a little below 29/100.
func truncateTo(a, places float64) float64 {
	rounded := roundTo(a, places)
	if math.Abs(rounded) > math.Abs(a) {
		return roundTo(rounded-math.Copysign(math.Pow(10, -math.Trunc(places)), a), places)
	}
	return rounded
}

// withPrecision rounds a to a number of significant digits. Less than 1 means all of them.
func withPrecision(a, digits float64) float64 {
	switch {
	case math.IsNaN(digits):
		return digits
	case digits < 1:
		return a
	}
	return throughText(a, 'e', int(min(digits, mostPlaces))-1)
}

// throughText rounds in decimal, which scaling by a power of ten would not do exactly.
func throughText(a float64, format byte, places int) float64 {
	var buffer [32]byte
	a, _ = strconv.ParseFloat(string(strconv.AppendFloat(buffer[:0], a, format, places, 64)), 64) // an overflow gives ±Inf
	return a
}
