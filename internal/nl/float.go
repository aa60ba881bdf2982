package nl

import (
	"errors"
	"math"
	"math/bits"
	"strconv"
)

// fives holds the powers of five that fit in 64 bits.
var fives = [...]uint64{
	1, 5, 25, 125, 625, 3125, 15625, 78125, 390625, 1953125, 9765625, 48828125, 244140625, 1220703125,
	6103515625, 30517578125, 152587890625, 762939453125, 3814697265625, 19073486328125, 95367431640625,
	476837158203125, 2384185791015625, 11920928955078125, 59604644775390625, 298023223876953125,
	1490116119384765625, 7450580596923828125,
}

// parseFloat returns the correctly rounded value of the word with which text
// begins, and its length. The length is 0 if the word is not a number.
//
// Nearly all numbers of a model are plain decimals of up to 17 digits. They take one
// pass and at most one division; the others are left to strconv.
func parseFloat(text []byte) (value float64, length int) {
	pos, sign := 0, 1.0
	if len(text) > 0 && text[0] == '-' {
		pos, sign = 1, -1
	}
	mantissa, end := readDigits(0, text, pos)
	digits, decimals := end-pos, 0
	if end < len(text) && text[end] == '.' {
		pos = end + 1
		mantissa, end = readDigits(mantissa, text, pos)
		decimals = end - pos
	}
	if end < len(text) && endsWord(text[end]) && digits+decimals > 0 && decimals < len(fives) {
		return sign * shiftPoint(mantissa, decimals), end
	}

	end += wordLength(text[end:])
	value, err := strconv.ParseFloat(string(text[:end]), 64)
	if math.IsNaN(value) || err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, 0
	}
	return value, end
}

// readDigits extends a number by the digits from pos on, as far as they fit in 63 bits.
func readDigits(number uint64, text []byte, pos int) (_ uint64, end int) {
	for ; uint(pos) < uint(len(text)) && text[pos]-'0' <= 9 && number < math.MaxInt64/10; pos++ {
		number = 10*number + uint64(text[pos]-'0')
	}
	return number, pos
}

// shiftPoint returns mantissa / 10^decimals, correctly rounded.
func shiftPoint(mantissa uint64, decimals int) float64 {
	if decimals == 0 || mantissa == 0 {
		return float64(int64(mantissa))
	}
	// With both numbers shifted to the top, the quotient has 62 or 63 bits. Its last
	// one then tells the conversion that there was a remainder.
	up, down := bits.LeadingZeros64(mantissa), bits.LeadingZeros64(fives[decimals])
	mantissa <<= up
	quotient, remainder := bits.Div64(mantissa>>2, mantissa<<62, fives[decimals]<<down)
	if remainder != 0 {
		quotient |= 1
	}
	const bias, fractionBits = 1023, 52
	powerOfTwo := math.Float64frombits(uint64(bias+down-up-62-decimals) << fractionBits)
	return float64(int64(quotient)) * powerOfTwo
}
