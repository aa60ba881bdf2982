package dense

import "math"

const (
	// roundoff, times the magnitude of what was summed into an entry, is the
	// size below which the entry has no correct digit.
	roundoff = 0x1p-48
	// tiny is the smallest pivot. Its reciprocal is far from overflow.
	tiny = 0x1p-960
)

// Acceptable reports whether d is a 1 × 1 pivot for a column whose other entries
// are at most largest. It is false if either is not finite.
func Acceptable(d, largest, magnitude, threshold float64) bool {
	size := math.Abs(d) // an infinite largest makes the product infinite, or NaN
	return size >= threshold*largest && size > roundoff*magnitude+tiny && size <= math.MaxFloat64
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// pivotBlock is the 2 × 2 pivot [a b; b c], with b ≠ 0.
type pivotBlock struct{ a, b, c float64 }

// invert returns the inverse of p, and whether p is a pivot for two columns with
// the given largest other entries and magnitudes.
func (p pivotBlock) invert(largest, magnitude [2]float64, threshold float64) (pivotBlock, bool) {
	// Everything is divided by b², to stay clear of overflow.
	r := 1 / p.b
	a, c := p.a*r, p.c*r
	det := a*c - 1
	m0, m1 := magnitude[0]*math.Abs(r), magnitude[1]*math.Abs(r)
	noise := roundoff * (1 + math.Abs(a*c) + math.Abs(a)*m1 + math.Abs(c)*m0 + 2*math.Sqrt(m0*m1))
	s := r / det
	inv := pivotBlock{c * s, -s, a * s}
	return inv, r != 0 && math.Abs(det) > noise &&
		threshold*(math.Abs(inv.a)*largest[0]+math.Abs(inv.b)*largest[1]) <= 1 &&
		threshold*(math.Abs(inv.b)*largest[0]+math.Abs(inv.c)*largest[1]) <= 1
}

// negatives counts the negative eigenvalues of a nonsingular p.
func (p pivotBlock) negatives() int {
	switch {
	case (p.a/p.b)*(p.c/p.b) < 1:
		return 1
	case p.a < 0:
		return 2
	}
	return 0
}

// pair returns p for the kernels. Its P and Q are a diagonal matrix that bounds p,
// and share b in the way that adds least to a large a or c.
func (p pivotBlock) pair(inv pivotBlock) Pair {
	a, b, c := math.Abs(p.a), math.Abs(p.b), math.Abs(p.c)
	share := 1.0
	if a > b {
		share = a / b
	} else if c > b {
		share = b / c
	}
	return Pair{A: inv.a, B: inv.b, C: inv.c, P: a + b*share, Q: c + b/share}
}

// SignBit is 1 for a negative pivot, and 0 for a positive one.
func SignBit(d float64) int { return int(math.Float64bits(d) >> 63) }

// strongest returns the index of the largest |x[i]|, or −1 if all are zero.
func strongest(x []float64) int {
	index, largest := -1, tiny
	for i, v := range x {
		if math.Abs(v) > largest {
			index, largest = i, math.Abs(v)
		}
	}
	return index
}
