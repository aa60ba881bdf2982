package datasets

import (
	"bytes"
	"errors"
	"math"
	"strconv"
	"strings"
)

var exactPowersOfTen = [...]float64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15}

// digits appends the decimal digits that start at text[i] to value, and returns
// where they end.
func digits(text []byte, i int, value uint64) (uint64, int) {
	for ; i < len(text) && text[i]-'0' <= 9; i++ {
		value = 10*value + uint64(text[i]-'0')
	}
	return value, i
}

// cutNumber reads the number in the first field of text.
//
// A plain decimal of at most 15 digits is an exact integer over an exact power of
// ten, so one division rounds it correctly (Clinger, 1990). That covers nearly all
// of a LIBSVM file at several times the speed of strconv, which takes the rest.
func cutNumber(text []byte) (value float64, rest []byte, err error) {
	first := 0
	if len(text) > 0 && text[0] == '-' {
		first = 1
	}
	mantissa, end := digits(text, first, 0)
	count, decimals := end-first, 0
	if end < len(text) && text[end] == '.' {
		point := end + 1
		mantissa, end = digits(text, point, mantissa)
		decimals = end - point
	}
	if count += decimals; count == 0 || count >= len(exactPowersOfTen) || end < len(text) && !isSpace(text[end]) {
		field, rest := cutField(text)
		value, err = parseNumber(field)
		return value, rest, err
	}
	return float64(int64(mantissa)) / exactPowersOfTen[decimals] * float64(1-2*first), text[end:], nil
}

func parseNumber(field []byte) (float64, error) {
	// Text that has been through a word processor has typographic minus signs.
	value, err := strconv.ParseFloat(strings.ReplaceAll(string(field), "−", "-"), 64)
	switch {
	case math.IsNaN(value) || math.IsInf(value, 0):
		return 0, errors.New("is not finite: NaN and Inf cannot be used")
	case err == nil:
		return value, nil
	case len(field) == 0:
		return 0, errors.New("is missing")
	case bytes.HasSuffix(field, []byte(",")) || bytes.ContainsAny(field, ":;"):
		return 0, errors.New("is not a number: separate the fields with spaces")
	case bytes.Contains(field, []byte(",")):
		return 0, errors.New("has a decimal comma: write a point")
	}
	return 0, errors.New("is not a number")
}
