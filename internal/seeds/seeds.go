// Package seeds derives independent random streams from one seed. It also has the seeds
// that the paper's authors froze, and the generator that they gave them to.
package seeds

import (
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"math/rand/v2"
)

// Derive returns the seed for one purpose. Streams are named, so that drawing
// more from one, or adding another, changes no other.
func Derive(seed uint64, purpose string, index int) uint64 {
	sum := sha256.Sum256(fmt.Appendf(nil, "%d/%s/%d", seed, purpose, index))
	return binary.LittleEndian.Uint64(sum[:])
}

// Stream returns the random numbers for one purpose.
func Stream(seed uint64, purpose string) *rand.Rand {
	return rand.New(rand.NewPCG(Derive(seed, purpose, 0), Derive(seed, purpose, 1)))
}

// FillNormal fills dst with standard Gaussian numbers and returns it.
func FillNormal(dst []float64, rng *rand.Rand) []float64 {
	for i := range dst {
		dst[i] = rng.NormFloat64()
	}
	return dst
}
