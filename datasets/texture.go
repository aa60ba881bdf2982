package datasets

import (
	"math"
	"math/rand/v2"
)

// Texture shapes the stand-in of a sparse binary set after statistics of its real rows.
type Texture struct {
	// LargerClass is the share of the rows that are in the larger class.
	LargerClass float64
	// Within a field, a column's rank x ≥ 0 has a density in proportion to
	// (x + Offset)^−Exponent, which is the Zipf–Mandelbrot law.
	Exponent, Offset float64
	// Spread makes fields unlike, as where a few words are in most documents. They
	// take turns at seven tiers, and each tier has 2^Spread times the last one's Offset.
	Spread int
}

// textures give stand-ins the class balance, the share of columns touched and the
// share of nonzeros in the 100 busiest columns that testdata/real-rows.csv records.
// `go test ./datasets -run Refit -refit -v` derives them from that file alone.
var textures = map[string]Texture{
	"avazu-app":  {0.897, 2.039, 1.276, 0},
	"avazu-site": {0.811, 2.112, 1.287, 0},
	"criteo":     {0.782, 1.305, 0.3302, 0},
	"news20":     {0.517, 2.311, 1.585, 2},
	"rcv1":       {0.505, 2.117, 5.059, 0},
	"real-sim":   {0.500, 1.865, 7.729, 0},
	"url":        {0.690, 1.264, 0.001334, 0},
}

// quantiles tabulates the inverse of a distribution function, at even steps.
type quantiles [1<<12 + 1]float64

// rankQuantiles tabulates the Zipf–Mandelbrot law in a field of the given width.
func rankQuantiles(exponent, offset, width float64) *quantiles {
	var q quantiles
	power, logSpan := 1-exponent, math.Log1p(width/offset)
	for i := range q {
		u := float64(i) / float64(len(q)-1)
		logRatio := u * logSpan // of x + offset to offset; this is the limit at exponent 1
		if power != 0 {
			logRatio = math.Log1p(u*math.Expm1(power*logSpan)) / power
		}
		q[i] = min(offset*math.Expm1(logRatio), width)
	}
	return &q
}

// at interpolates at 0 ≤ u < 1.
func (q *quantiles) at(u float64) float64 {
	position := u * float64(len(q)-1)
	i := int(position)
	return q[i] + (position-float64(i))*(q[i+1]-q[i])
}

// texturedLaw draws the rows of a stand-in that has a Texture. Class 1 is the smaller.
type texturedLaw struct {
	smaller float64
	tiers   [7]*quantiles
	// lean is how much more often than not each class takes the more popular half of
	// a field's draws. It averages to zero, so it leaves the law of the columns alone.
	lean [2]float64
}

func newTexturedLaw(entry Entry) *texturedLaw {
	const smallerLean = 0.5
	t := entry.Texture
	smaller := 1 - t.LargerClass
	l := &texturedLaw{smaller: smaller, lean: [2]float64{-smallerLean * smaller / t.LargerClass, smallerLean}}
	for tier := range l.tiers {
		l.tiers[tier] = rankQuantiles(t.Exponent, math.Ldexp(t.Offset, t.Spread*tier), float64(entry.Dim/entry.PerRow))
	}
	return l
}

func (l *texturedLaw) class(row int) int {
	return int(float64(row+1)*l.smaller) - int(float64(row)*l.smaller)
}

func (l *texturedLaw) anyClass(rng *rand.Rand) int {
	if rng.Float64() < l.smaller {
		return 1
	}
	return 0
}

func (l *texturedLaw) draw(field, class int, bits uint64) (rank uint64, value float64) {
	lean := l.lean[class]
	if field%2 == 1 {
		lean = -lean
	}
	u := float64(bits>>40) / (1 << 25)
	if float64(bits&0xffff)/(1<<16) >= (1+lean)/2 {
		u += 0.5
	}
	return uint64(l.tiers[field%len(l.tiers)].at(u)), unit24(bits >> 16)
}
