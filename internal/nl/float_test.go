package nl

import (
	"math"
	"math/big"
	"math/rand/v2"
	"strconv"
	"testing"
)

func TestParseFloatRoundsLikeStrconv(t *testing.T) {
	words := []string{"0", "-0", ".5", "5.", "9007199254740993", "9007199254740992.5", "4503599627370496.5", "4503599627370497.5",
		"9223372036854775807", "0.000000000000000000000000001", "0.0000000000000000000000000001", "1e400", "-Infinity"}
	r := rand.New(rand.NewPCG(1, 2))
	for range 20_000 {
		// The hardest numbers lie next to the middle between two floats.
		v := r.NormFloat64() * math.Pow(10, float64(r.IntN(32)-14))
		middle := new(big.Float).SetPrec(54).SetFloat64(v)
		middle.Add(middle, big.NewFloat((math.Nextafter(v, 0)-v)/2))
		words = append(words, strconv.FormatFloat(v, 'f', -1, 64), middle.Text('f', r.IntN(30)))
	}
	for _, word := range words {
		want, _ := strconv.ParseFloat(word, 64) // an overflow is infinite
		if got, length := parseFloat([]byte(word + "\n")); math.Float64bits(got) != math.Float64bits(want) || length != len(word) {
			t.Fatalf("%s gives %v and the length %d, want %v", word, got, length, want)
		}
	}
}

func TestParseFloatRefusesOtherWords(t *testing.T) {
	for _, word := range []string{"", "-", ".", "-.", "1.2.3", "1x", "1e", "nan", "--1"} {
		if value, length := parseFloat([]byte(word + "\n")); length != 0 {
			t.Errorf("%q gives %v", word, value)
		}
	}
}
