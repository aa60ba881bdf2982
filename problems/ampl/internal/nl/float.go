package nl

import (
	"errors"
	"math"
	"strconv"
)

// exactPowers holds the powers of ten that a float64 represents exactly.
var exactPowers = [...]float64{
	1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
	1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
}

// parseFloat returns the correctly rounded value of the word with which text
// begins, and its length. The length is 0 if the word is not a number.
//
// Most numbers of a model are short decimals. Their digits and their power of ten
// are both exact, so one division rounds them correctly (Clinger 1990).
func parseFloat(text []byte) (value float64, length int) {
	pos, sign := 0, 1.0
	if len(text) > 0 && text[0] == '-' {
		pos, sign = 1, -1
	}
	var mantissa uint64
	first := pos
	for ; pos < len(text) && text[pos]-'0' <= 9; pos++ {
		mantissa = 10*mantissa + uint64(text[pos]-'0')
	}
	digits, decimals := pos-first, 0
	if pos < len(text) && text[pos] == '.' {
		for pos++; pos < len(text) && text[pos]-'0' <= 9; pos++ {
			mantissa = 10*mantissa + uint64(text[pos]-'0')
			decimals++
		}
		digits += decimals
	}
	if pos < len(text) && endsWord(text[pos]) && digits > 0 && digits < len(exactPowers) && mantissa <= 1<<53 {
		value = sign * float64(int64(mantissa))
		if decimals > 0 {
			value /= exactPowers[decimals]
		}
		return value, pos
	}

	pos += wordLength(text[pos:])
	value, err := strconv.ParseFloat(string(text[:pos]), 64)
	if math.IsNaN(value) || err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, 0
	}
	return value, pos
}
