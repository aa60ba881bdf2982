package seeds

import (
	"math"
	"math/bits"
)

// Generator draws the same numbers as NumPy's default_rng, which the paper's authors used.
// The generator and its seeding are O'Neill's, bounded integers Lemire's, samples without
// repeats Floyd's, and normal numbers Marsaglia and Tsang's.
//
// It is PCG64 with the XSL-RR output, which is not the PCG of math/rand/v2. A
// copy goes on with the same numbers as the original.
type Generator struct {
	state, increment uint128
	// half is the upper half of a word whose lower half Uint32 has returned.
	half    uint32
	hasHalf bool
}

// NumPy returns the generator of default_rng(seed).
func NumPy(seed uint64) *Generator {
	w := expand(seed)
	g := &Generator{increment: uint128{w[2]<<1 | w[3]>>63, w[3]<<1 | 1}}
	g.state = g.increment.plus(uint128{w[0], w[1]})
	g.Uint64()
	return g
}

type uint128 struct{ high, low uint64 }

func (a uint128) plus(b uint128) uint128 {
	low, carry := bits.Add64(a.low, b.low, 0)
	return uint128{a.high + b.high + carry, low}
}

// expand spreads a seed over four words, as NumPy's SeedSequence does.
func expand(seed uint64) (words [4]uint64) {
	fold := func(v uint32) uint32 { return v ^ v>>16 }
	hasher := func(h, factor uint32) func(uint32) uint32 {
		return func(v uint32) uint32 {
			v ^= h
			h *= factor
			return fold(v * h)
		}
	}
	hash := hasher(0x43b0d7e5, 0x931e8875)
	pool := [4]uint32{hash(uint32(seed)), hash(uint32(seed >> 32)), hash(0), hash(0)}
	for from := range pool {
		for to := range pool {
			if to != from {
				pool[to] = fold(0xca01f9dd*pool[to] - 0x4973f715*hash(pool[from]))
			}
		}
	}
	hash = hasher(0x8b51f9dd, 0x58f38ded)
	for i := range 8 {
		words[i/2] |= uint64(hash(pool[i%4])) << (32 * (i % 2))
	}
	return words
}

// Uint64 returns the next word.
func (g *Generator) Uint64() uint64 {
	const factorHigh, factorLow = 0x2360ed051fc65da4, 0x4385df649fccf645
	high, low := bits.Mul64(g.state.low, factorLow)
	g.state = uint128{high + g.state.high*factorLow + g.state.low*factorHigh, low}.plus(g.increment)
	return bits.RotateLeft64(g.state.high^g.state.low, -int(g.state.high>>58))
}

// Uint32 returns the lower half of a new word, and at the next call its upper half.
func (g *Generator) Uint32() uint32 {
	if g.hasHalf {
		g.hasHalf = false
		return g.half
	}
	word := g.Uint64()
	g.half, g.hasHalf = uint32(word>>32), true
	return uint32(word)
}

// Float64 is random(): a uniform number in [0, 1).
func (g *Generator) Float64() float64 { return float64(g.Uint64()>>11) * 0x1p-53 }

// IntN is integers(n): a uniform number in [0, n). n must be positive.
func (g *Generator) IntN(n int) int {
	bound := uint64(n)
	switch {
	case n == 1:
		return 0
	case bound <= 1<<32:
		for {
			// The first test spares nearly every draw the division.
			if m := uint64(g.Uint32()) * bound; m&math.MaxUint32 >= bound || m&math.MaxUint32 >= (1<<32)%bound {
				return int(m >> 32)
			}
		}
	}
	for {
		if high, low := bits.Mul64(g.Uint64(), bound); low >= -bound%bound {
			return int(high)
		}
	}
}
